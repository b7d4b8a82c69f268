"""One run of an experiment: a task that holds all its data, so that any machine can perform it."""

import logging
import platform
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from importlib.metadata import version
from itertools import accumulate
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from toolkit import __version__
from toolkit.ensemble.backends import JOINT, options_by_member
from toolkit.ensemble.ensemble import Ensemble
from toolkit.ensemble.fitting import train_model
from toolkit.ensemble.model import CHANCE_OVERLAP, Model
from toolkit.ensemble.settings import TrainingSettings
from toolkit.experiments.design import SEEN, Scoring
from toolkit.experiments.measures import measures
from toolkit.experiments.variants import ParsingChoices, Variant
from toolkit.inputs.held_out import HeldOut
from toolkit.inputs.reader import Batch, InputReader
from toolkit.rendering.html import Report
from toolkit.studies.gold import gold_of
from toolkit.studies.proposals import ProposalCache
from toolkit.studies.provenance import provenance_of
from toolkit.studies.reporting import report_of
from toolkit.studies.study import Study
from treebank.record import Record

log = logging.getLogger("arcweave")

_LIBRARIES = ("numpy", "scipy", "numba", "torch", "pulp", "highspy")


@dataclass(frozen=True)
class Run:
    """One training, and the `variants` that parse with it.

    `texts` holds the content of the plan's `grammar` and `constraint_file`, if they are files.
    `outside` has the outside parsers' arcs for `dev`. A `reported` run gives full reports too.
    """

    name: str
    plan: TrainingSettings
    variants: Sequence[Variant]
    texts: Mapping[str, str]
    train: Sequence[Record]
    dev: Sequence[Record]
    outside: HeldOut
    tests: Mapping[str, Sequence[Batch]]
    seen_words: int
    scoring: Scoring
    reported: bool


class Outcome(NamedTuple):
    """What to record of a run, as JSON, and any reports by the name of their test set."""

    record: dict[str, Any]
    reports: dict[str, Report]


def perform(run: Run) -> Outcome:
    """Train once, and measure every variant on every test set."""
    start, tests = time.thread_time(), dict(run.tests)
    train, dev = run.train, run.dev
    if words := run.variants[0].training.words:
        train = first_words(train, words)
    if run.seen_words:
        tests[SEEN] = list(InputReader().batches(first_words(train, run.seen_words)))
    record: dict[str, Any] = {"versions": _versions(), "training_words": sum(map(len, train))}
    reports = {}
    with TemporaryDirectory(prefix="arcweave-") as scratch:
        files: dict[str, Any] = {field: str(Path(scratch, field)) for field in run.texts}
        for field, text in run.texts.items():
            Path(files[field]).write_text(text, encoding="utf-8")
        plan = replace(run.plan, **files)
        model = train_model(train, dev, Path(scratch, "model"), plan, run.outside)
        for test, batches in tests.items():
            for variant, study in _studies(run, model, test, batches):
                for kind, rows in measures(study, variant.name).items():
                    record.setdefault(kind, {}).setdefault(test, []).extend(rows)
                parsed_with = record.setdefault("parsed_with", {}).setdefault(test, [])
                parsed_with.append({"variant": variant.name, **study.provenance})
                wanted = run.reported and test != SEEN and test not in reports
                if wanted and len(study.cache.members) > 1:
                    reports[test] = report_of(study)
    return Outcome(record | {"seconds": time.thread_time() - start}, reports)


def first_words(records: Sequence[Record], words: int) -> Sequence[Record]:
    """The first sentences that have at most so many words together, and one at least."""
    return records[: max(1, sum(total <= words for total in accumulate(map(len, records))))]


def _studies(
    run: Run, model: Model, test: str, text: Sequence[Batch]
) -> Iterator[tuple[Variant, Study]]:
    """Variants that differ only in combining share the members' arcs."""
    metric, punctuation, subtypes = run.scoring
    records = [record for batch in text for record in batch.records]
    gold = gold_of(records, test, punctuation, subtypes)
    seen = model.fitted_share([record.sentence for record in records])
    first = run.plan.first
    learned = first.learned_share([record.sentence for record in records]) if first else 0.0
    if learned > CHANCE_OVERLAP:
        log.warning("warning: the model of init has learned from %.0f%% of %s", 100 * learned, test)
    caches: dict[object, ProposalCache] = {}
    for variant in run.variants:
        parsing = variant.parsing
        ensemble = _ensemble(model, parsing, run.plan).for_text(text)
        key = ensemble.members, parsing.retag, frozenset(parsing.settings.items())
        if key not in caches:
            # Loading and the first, slower pass are kept off the clock.
            if not caches and len(run.variants) > 1:
                ensemble.parse(text[0], parsing.combiner_settings)
            caches[key] = ProposalCache.parse(ensemble, text)
        title = ": ".join(filter(None, (run.name, test, variant.name)))
        choices = parsing.combiner_settings, ensemble.rule_based
        # The model's folder is a temporary one.
        provenance = provenance_of(ensemble, text) | {"model": run.name}
        study = Study(title, caches[key], gold, metric, subtypes, *choices, seen)
        yield variant, replace(study, provenance=provenance, learned=learned)


def _ensemble(model: Model, parsing: ParsingChoices, plan: TrainingSettings) -> Ensemble:
    chosen = parsing.members or (*model.backends, *model.systems)
    options = options_by_member(parsing.settings, model.backends)
    named = JOINT in (parsing.members or plan.backends or ())
    return replace(
        Ensemble.trained(model, coverage=None, retag=parsing.retag, joint_on_demand=not named),
        backends={name: model.member(name, options[name]) for name in options if name in chosen},
        # The outside parsers' arcs are in the batches already.
        systems={name: "" for name in model.systems if name in chosen},
    )


def _versions() -> dict[str, str]:
    own = {"arcweave": __version__, "python": platform.python_version()}
    return own | {name: version(name) for name in _LIBRARIES} | {"platform": platform.platform()}
