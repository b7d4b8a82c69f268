"""Training a model: the backends on train, then the weights on sentences that they did not see."""

import logging
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from combiners.combination import Combination
from combiners.constraints.definitions import HARD, Constraints
from combiners.constraints.files import read_constraints
from combiners.pool import Proposals
from toolkit.ensemble.backends import (
    BUILT_IN,
    Options,
    backend_class,
    options_by_member,
    split_name,
)
from toolkit.ensemble.model import TAGGER, Model, fingerprints, new_model_folder
from toolkit.inputs.coverage import Coverage
from toolkit.inputs.reader import MAX_WORDS, InputReader, too_long
from toolkit.inputs.systems import System, check_proposal
from toolkit.parallel.workers import mapped
from treebank import NO_HEAD, ArcweaveError, KBestArcs, TrainableBackend, Training, UsageError
from treebank.batching import batches
from treebank.reading import read_treebank
from treebank.record import Record
from treebank.settings import with_options
from treebank.textfiles import source_name

log = logging.getLogger("arcweave")

# Without a dev set, every tenth sentence is held out, or fewer if that would pass this many words.
_HELD_OUT_WORDS = 20_000
_SEED_STRIDE = 1009


@dataclass(frozen=True)
class TrainingSettings:
    """What to train. `settings` maps `NAME.KEY` to a value, and `folds` asks for jackknifing."""

    backends: Sequence[str] = tuple(BUILT_IN)
    grammar: str | None = None
    settings: Options = field(default_factory=dict)
    training: Training = field(default_factory=Training)
    constraint_file: str | Path | None = None
    folds: int = 0
    tagger: bool = False
    jobs: int = 1


class _Task(NamedTuple):
    """Fit one member, save it if there is a folder, and parse `held_out` with it."""

    name: str
    options: Options
    training: Training
    train: Sequence[Record]
    dev: Sequence[Record]
    held_out: Sequence[Record]
    folder: Path | None


def read_trees(
    path: str | Path, encoding: str | None = None, max_words: int = MAX_WORDS
) -> list[Record]:
    """Read a treebank to learn from."""
    records = read_treebank(path, encoding)
    if not records:
        raise ArcweaveError(f"{source_name(path)}: the file has no sentences")
    for record in records:
        if len(record) > max_words:
            raise record.error(too_long(len(record), max_words))
    return records


def outside_arcs(
    dev: Sequence[Record], systems: Mapping[str, System], encoding: str | None = None
) -> Proposals:
    """The arcs in the outside parsers' files, checked against the sentences of `dev`."""
    labels = sorted({deprel for record in dev for deprel in record.tree.deprels})
    reader = InputReader(systems, labels=labels, encoding=encoding, max_words=sys.maxsize)
    read = list(reader.batches(dev))
    return {name: [arcs for batch in read for arcs in batch.outside[name]] for name in systems}


def train_model(
    train: Sequence[Record],
    dev: Sequence[Record],
    folder: str | Path,
    plan: TrainingSettings,
    outside: Proposals | None = None,
) -> Model:
    """Train and store a model. `outside` holds the outside parsers' arcs for `dev`."""
    outside = outside or {}
    options = _options(plan)
    if not 0 <= plan.training.seed < 2**31:
        raise UsageError(f"the seed is a whole number from 0 to {2**31 - 1}")
    if not plan.backends and not outside:
        raise UsageError("there is nothing to train; give --train, or --system with --dev")
    if plan.folds and (outside or not 2 <= plan.folds <= len(train)):
        raise UsageError("jackknifing needs from 2 folds to one a sentence, and no --system")
    if not dev and not plan.folds:
        train, dev = _hold_out(train)
    _check(train, dev, plan)

    treebank = [record.example for record in train or dev]
    combination = Combination.learn_constraints(treebank)
    if plan.constraint_file is not None:
        constraints = read_constraints(plan.constraint_file, combination.constraints)
        combination = replace(combination, constraints=constraints)
    for line in _describe(combination.constraints):
        log.info("%s", line)

    with new_model_folder(Path(folder)) as draft:
        tasks = [_Task(n, own, plan.training, train, dev, dev, draft) for n, own in options.items()]
        held_out = list(dev)
        for fold in range(plan.folds):
            rest = [record for at, record in enumerate(train) if at % plan.folds != fold]
            part = train[fold :: plan.folds]
            held_out += part
            tasks += [
                _Task(n, options[n], plan.training, rest, dev, part, None) for n in plan.backends
            ]
        proposals: dict[str, list[KBestArcs]] = {name: [] for name in options}
        for task, arcs in zip(
            tasks, mapped(_fit, tasks, max(1, min(plan.jobs, len(tasks)))), strict=True
        ):
            proposals[task.name] += arcs
        members = {**{name: proposals[name] for name in plan.backends}, **outside}
        examples = [record.example for record in held_out]
        combination = combination.fit_weights(examples, members)
        for name, accuracy in combination.weights.accuracies.items():
            log.info("%s: %.1f%% of its held-out arcs are right", name, 100 * accuracy.overall)
        coverage = Coverage.learn([sentence for sentence, _ in treebank])
        seen = fingerprints([sentence for sentence, _ in examples])
        Model(draft, list(plan.backends), list(outside), combination, coverage, seen).save()
    return Model.load(folder)


def cross_fitted(
    combination: Combination,
    gold: Sequence[Record],
    proposals: Proposals,
    subsets: Sequence[Sequence[str]] | None = None,
) -> Iterator[tuple[slice, Combination]]:
    """Each half of `gold`, with the combination refitted on the other half."""
    if len(gold) < 2:
        raise ArcweaveError("cross-fitting needs at least two sentences")
    halves = slice(0, len(gold) // 2), slice(len(gold) // 2, len(gold))
    for scored, fitted in (halves, halves[::-1]):
        arcs = {name: own[fitted] for name, own in proposals.items()}
        yield (
            scored,
            combination.fit_weights([record.example for record in gold[fitted]], arcs, subsets),
        )


def _options(plan: TrainingSettings) -> dict[str, dict[str, str]]:
    """The settings of all that is to be fitted, all checked before any work starts."""
    if len(set(plan.backends)) < len(plan.backends):
        raise UsageError("a backend is named twice; write NAME@2 for a second seed")
    for name in plan.backends:
        if split_name(name)[0] not in BUILT_IN:
            backend_class(name)
    options = options_by_member(plan.settings, [*plan.backends, *["tagger"] * plan.tagger])
    for name in plan.backends:
        if options[name] and split_name(name)[0] in BUILT_IN:
            with_options(backend_class(name).defaults, options[name])
    if plan.tagger:
        from toolkit.tagging.udpipe_training import TaggerSettings

        with_options(TaggerSettings(), options["tagger"])
    if plan.training.vectors is not None and not plan.training.vectors.exists():
        raise ArcweaveError(f"{plan.training.vectors}: there is no such file of vectors")
    if plan.grammar is not None:
        takers = [name for name in plan.backends if split_name(name)[0] == "compression"]
        for name in takers:
            options[name].setdefault("grammar", plan.grammar)
        if not takers:
            log.warning("warning: the grammar is unused, since compression is not a member")
    # The quick ones go first, so that a fault in a grammar shows before a long wait.
    return dict(sorted(options.items(), key=lambda item: not item[0].startswith("compression")))


def _hold_out(train: Sequence[Record]) -> tuple[list[Record], list[Record]]:
    if len(train) < 2:
        raise ArcweaveError("without --dev, training needs at least two sentences")
    step = min(len(train), max(10, sum(map(len, train)) // _HELD_OUT_WORDS))
    log.info("no dev set: holding out one training sentence in %d for the weights", step)
    return [r for at, r in enumerate(train, 1) if at % step], list(train[step - 1 :: step])


def _check(train: Sequence[Record], dev: Sequence[Record], plan: TrainingSettings) -> None:
    if plan.backends and not train:
        raise ArcweaveError("the training set has no sentences")
    for records in filter(None, (train, dev)):
        arcs = (zip(r.tree.heads, r.tree.deprels, strict=True) for r in records)
        if not any(head != NO_HEAD and deprel != "_" for own in arcs for head, deprel in own):
            raise records[0].error("no word in this set has both HEAD and DEPREL to learn from")
    known, fresh = (fingerprints([record.sentence for record in part]) for part in (train, dev))
    if 4 * len(known & fresh) > len(fresh):
        log.warning(
            "warning: %d dev sentences are in train too, so the weights will trust whichever "
            "backend memorises best",
            len(known & fresh),
        )


def _fit(task: _Task) -> list[KBestArcs]:
    start = time.monotonic()
    if task.name == "tagger" and task.folder:
        from toolkit.tagging import Tagger

        Tagger.fit(task.train, task.dev, task.options).save(task.folder / TAGGER)
        log.info("tagger: trained in %.0f s", time.monotonic() - start)
        return []
    kind = backend_class(task.name)
    if issubclass(kind, TrainableBackend):
        seed = task.training.seed + _SEED_STRIDE * (split_name(task.name)[1] - 1)
        train, dev = ([record.example for record in part] for part in (task.train, task.dev))
        backend = kind.fit(train, dev, replace(task.training, seed=seed), task.options)
        if task.folder:
            (task.folder / task.name).mkdir()
            backend.save(task.folder / task.name)
            # The weights must be fitted to the backend as it is stored, rounding and all.
            backend = kind.load(task.folder / task.name, {})
        fold = "" if task.folder else " for a fold"
        log.info("%s: trained%s in %.0f s", task.name, fold, time.monotonic() - start)
    else:
        backend = kind()
    arcs = [a for batch in batches(r.sentence for r in task.held_out) for a in backend.parse(batch)]
    check_proposal(task.name, arcs, task.held_out)
    return arcs


def _describe(constraints: Constraints) -> Iterator[str]:
    groups = [
        f"{unique.group.name}{'' if unique.penalty == HARD else ' (soft)'}"
        for unique in constraints.unique
    ]
    yield f"unique label groups: {', '.join(groups) or 'none'}"
    sizes: Mapping[bool, int] = {
        hard: sum(
            len(barrier.tags) + len(barrier.functions)
            for barrier in constraints.barriers
            if (barrier.penalty == HARD) == hard
        )
        for hard in (True, False)
    }
    yield f"barriers: {sizes[True]:,} hard, {sizes[False]:,} soft"
    if not constraints.single_root:
        yield "a sentence may have several roots"
