"""From a treebank's design to its runs: one for each size, seed, fold and training."""

import hashlib
import json
import logging
import random
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import is_dataclass
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from combiners.constraints.definitions import Constraints
from combiners.constraints.files import read_constraints
from toolkit import __version__
from toolkit.ensemble.backends import JOINT
from toolkit.ensemble.model import fingerprints
from toolkit.ensemble.settings import TAGGING_PREFIXES, TrainingSettings
from toolkit.ensemble.treebanks import read_trees
from toolkit.experiments.design import CROSS_VALIDATION, Design, Scoring
from toolkit.experiments.keys import DEV
from toolkit.experiments.runs import Run
from toolkit.experiments.variants import ParsingChoices, Variant, by_training
from toolkit.inputs.held_out import align_held_out
from toolkit.inputs.merging import MergeSettings
from toolkit.inputs.reader import Batch, InputReader
from toolkit.studies.gold import gold_of
from treebank import ArcweaveError, Training
from treebank.record import Record
from treebank.textfiles import read_text

log = logging.getLogger("arcweave")

_LEARNED_GRAMMARS = ("best", "induced")


class Scheduled(NamedTuple):
    """A run, and all that decides its result."""

    run: Run
    identity: Mapping[str, Any]

    @property
    def key(self) -> str:
        """A name that changes whenever the result could."""
        digest = hashlib.sha256(json.dumps(self.identity, sort_keys=True).encode())
        return f"{self.run.name}-{digest.hexdigest()[:10]}"


def schedule(design: Design, scoring: Scoring) -> Iterator[Scheduled]:
    """The runs, smallest first. The first at the largest size is the one that is reported."""
    train, dev = (
        read_trees(p, design.encoding, strict=design.strict) for p in (design.train, design.dev)
    )
    if design.folds > len(train):
        raise ArcweaveError(f"{design.train}: {len(train)} sentences make no {design.folds} folds")
    systems = _systems(design, DEV)
    outside = align_held_out(dev, systems, design.encoding, strict=design.strict, keep_words=True)
    tests = {name: _test_set(design, name, scoring, [*train, *dev]) for name in design.tests}
    groups = by_training(design.variants)
    texts = [_texts(design, group[0].training.grammar) for group in groups]
    digests = {role: _sha256(path.read_bytes()) for role, path in _files(design)}
    splits = list(_folds(train, design.folds)) if design.folds else [(None, train, [])]
    available = min(len(rest) for _, rest, _ in splits)
    sizes = sorted({available if isinstance(s, str) else min(s, available) for s in design.sizes})
    if any(isinstance(size, int) and size > available for size in design.sizes):
        log.warning("warning: %s has just %d sentences to train on", design.name, available)
    for size, seed, (fold, rest, held) in product(sizes, design.seeds, splits):
        name = f"{design.name}-size{size}-seed{seed}" + (f"-fold{fold}" if fold else "")
        scored = ({CROSS_VALIDATION: list(InputReader().batches(held))} if held else {}) | tests
        first = (size, seed, fold) == (sizes[-1], design.seeds[0], splits[0][0])
        for at, group in enumerate(groups):
            run = Run(
                name + (f"-training{at + 1}" if at else ""),
                _plan(design, group, seed),
                group,
                texts[at],
                rest if size == available else sample(rest, size, seed),
                dev,
                outside,
                scored,
                design.seen_words,
                scoring,
                reported=first and not at,
            )
            place = {"treebank": design.name, "size": size, "seed": seed, "fold": fold}
            yield Scheduled(run, place | _identity(design, run, digests))


def _plan(design: Design, variants: Sequence[Variant], seed: int) -> TrainingSettings:
    training, tagger = variants[0].training, any(variant.needs_tagger for variant in variants)
    if tagger or JOINT in design.backends:
        # Gold words are scored, so the tokeniser need not learn.
        settings = {"tagger.epochs": "0", **training.settings}
    else:
        settings = {
            k: value for k, value in training.settings.items() if not k.startswith(TAGGING_PREFIXES)
        }
    return TrainingSettings(
        design.backends,
        training.grammar,
        settings,
        Training(seed),
        tagger=tagger,
        encoder=training.encoder,
        init=training.init,
    )


def _identity(design: Design, run: Run, digests: Mapping[str, str]) -> dict[str, Any]:
    variants = [
        {"name": variant.name, **_changed(variant.parsing)}
        for variant in run.variants
        if (variant.name, variant.parsing) != (None, ParsingChoices())
    ]
    further = {
        "variants": variants,
        "encoder": run.plan.encoder,
        "init": run.plan.first and _sha256(json.dumps(run.plan.first.checksums).encode()),
        "words": run.variants[0].training.words,
        "seen_words": run.seen_words,
    }
    return {
        "arcweave": __version__,
        "backends": design.backends,
        "grammar": None if "grammar" in run.texts else run.plan.grammar,
        "settings": run.plan.settings,
        "folds": design.folds,
        "encoding": design.encoding,
        **run.scoring._asdict(),
        "sha256": {**digests, **{role: _sha256(text.encode()) for role, text in run.texts.items()}},
        # Left out where unused, so that the finished runs of a format 1 file keep their names.
        **{key: value for key, value in further.items() if value},
    }


def _changed(settings: Any) -> dict[str, Any]:
    """A dataclass's fields that are not at their defaults, so that a new one renames no run."""
    default = vars(type(settings)())
    return {
        key: _changed(value) if is_dataclass(value) else value
        for key, value in vars(settings).items()
        if value != default[key]
    }


def sample(records: Sequence[Record], size: int, seed: int) -> list[Record]:
    """Random sentences in their own order. With one seed, a larger sample holds every smaller."""
    chance = random.Random(seed)
    order = sorted(range(len(records)), key=lambda _: chance.random())
    return [records[at] for at in sorted(order[:size])]


def _folds(
    train: list[Record], folds: int
) -> Iterator[tuple[int | None, list[Record], list[Record]]]:
    """Each fold's number, the rest, and the fold. Unbroken stretches keep documents together."""
    for fold in range(folds):
        start, end = (len(train) * edge // folds for edge in (fold, fold + 1))
        yield fold + 1, train[:start] + train[end:], train[start:end]


def _systems(design: Design, part: str) -> dict[str, Path]:
    return {name: files[part] for name, files in design.systems.items()}


def _test_set(design: Design, name: str, scoring: Scoring, seen: Sequence[Record]) -> list[Batch]:
    path = design.tests[name]
    records = read_trees(path, design.encoding)
    gold_of(records, str(path), scoring.punctuation, scoring.subtypes)
    fresh, known = (fingerprints([record.sentence for record in part]) for part in (records, seen))
    if 4 * len(fresh & known) > len(fresh):
        log.warning("warning: %s: %d sentences are in train or dev too", path, len(fresh & known))
    reader = InputReader(
        _systems(design, name),
        sorted({deprel for record in seen for deprel in record.tree.deprels}),
        encoding=design.encoding,
        max_words=sys.maxsize,
        merging=MergeSettings(design.strict),
    )
    return list(reader.batches(records))


def _texts(design: Design, grammar: str | None) -> dict[str, str]:
    texts = {}
    if grammar is not None and grammar not in _LEARNED_GRAMMARS:
        from parsers.compression.reading import WRITTEN, read_grammar

        if grammar not in WRITTEN:
            texts["grammar"] = read_grammar(grammar).text
    if design.constraint_file is not None:
        # Checked here, where an error can name the user's own file.
        read_constraints(design.constraint_file, Constraints())
        texts["constraint_file"] = read_text(design.constraint_file)
    return texts


def _files(design: Design) -> Iterator[tuple[str, Path]]:
    yield from ((role, p) for role, p in (("train", design.train), (DEV, design.dev)) if p)
    yield from ((f"tests.{name}", path) for name, path in design.tests.items())
    for system, files in design.systems.items():
        yield from ((f"systems.{system}.{part}", path) for part, path in files.items())


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
