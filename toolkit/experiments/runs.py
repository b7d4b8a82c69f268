"""One run of an experiment: a task that holds all its data, so that any machine can perform it."""

import platform
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from toolkit import __version__
from toolkit.ensemble.ensemble import Ensemble
from toolkit.ensemble.fitting import TrainingSettings, train_model
from toolkit.experiments.design import Scoring
from toolkit.inputs.held_out import HeldOut
from toolkit.inputs.reader import Batch
from toolkit.rendering.html import Report
from toolkit.studies.ablation import ablation_rows
from toolkit.studies.gold import gold_of
from toolkit.studies.proposals import ProposalCache
from toolkit.studies.reporting import report_of
from toolkit.studies.study import Study
from toolkit.studies.variants import member_variants
from treebank.record import Record

_LIBRARIES = ("numpy", "scipy", "numba", "torch", "pulp", "highspy")


@dataclass(frozen=True)
class Run:
    """`texts` holds the content of the plan's `grammar` and `constraint_file`, if they are files.

    `outside` has the outside parsers' arcs for `dev`. A `reported` run gives full reports too.
    """

    name: str
    plan: TrainingSettings
    texts: Mapping[str, str]
    train: Sequence[Record]
    dev: Sequence[Record]
    outside: HeldOut
    tests: Mapping[str, Sequence[Batch]]
    scoring: Scoring
    reported: bool


class Outcome(NamedTuple):
    """What to record of a run, as JSON, and any reports by the name of their test set."""

    record: dict[str, Any]
    reports: dict[str, Report]


def perform(run: Run) -> Outcome:
    """Train, then score the combination, each member alone and each left out, on every test set."""
    start, (metric, punctuation, subtypes) = time.process_time(), run.scoring
    rows, reports = {}, {}
    with TemporaryDirectory(prefix="arcweave-") as scratch:
        files: dict[str, Any] = {field: str(Path(scratch, field)) for field in run.texts}
        for field, text in run.texts.items():
            Path(files[field]).write_text(text, encoding="utf-8")
        plan = replace(run.plan, **files)
        model = train_model(run.train, run.dev, Path(scratch, "model"), plan, run.outside)
        backends = {name: model.member(name) for name in model.backends}
        ensemble = Ensemble(backends, dict.fromkeys(model.systems, ""), model.combination)
        for test, text_batches in run.tests.items():
            cache = ProposalCache.parse(ensemble, text_batches)
            gold = gold_of(cache.records, test, punctuation, subtypes)
            study = Study(
                f"{run.name}: {test}",
                cache,
                gold,
                metric,
                subtypes,
                rule_based=ensemble.rule_based,
                seen=model.fitted_share([record.sentence for record in cache.records]),
            )
            rows[test] = ablation_rows(cache, list(member_variants(study.full)), gold, metric)
            if run.reported and len(cache.members) > 1:
                reports[test] = report_of(study)
    seconds = time.process_time() - start
    return Outcome({"versions": _versions(), "seconds": seconds, "tests": rows}, reports)


def _versions() -> dict[str, str]:
    own = {"arcweave": __version__, "python": platform.python_version()}
    return own | {name: version(name) for name in _LIBRARIES} | {"platform": platform.platform()}
