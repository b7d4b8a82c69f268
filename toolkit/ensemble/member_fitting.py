"""Training the backends, and having them parse the sentences that the weights are fitted on."""

import logging
import operator
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from combiners.pool import Proposals
from toolkit.ensemble.members import Member
from toolkit.ensemble.model import member_folder
from toolkit.ensemble.settings import TrainingSettings
from toolkit.ensemble.training_data import TrainingData
from toolkit.inputs.systems import check_proposal
from toolkit.parallel.workers import mapped
from toolkit.runtime.limits import free_memory
from treebank import Example, KBestArcs, Training
from treebank.batching import batches
from treebank.record import Record

log = logging.getLogger("arcweave")

_TRIED_SENTENCES = 20


def try_grammars(members: Iterable[Member], data: TrainingData, training: Training) -> None:
    """Let a grammar's faults show before a long wait."""
    for member in members:
        if member.grammar is not None or "grammar" in member.options:
            member.fit(data.train[:_TRIED_SENTENCES], [], training)


def fit_members(
    members: Iterable[Member],
    data: TrainingData,
    records: tuple[Sequence[Record], Sequence[Record]],
    settings: TrainingSettings,
    folder: Path,
    chores: Sequence[Callable[[], None]],
) -> list[tuple[list[Record], Proposals]]:
    """Store the backends, and return their arcs for dev and for each fold that was held out.

    `records` are train and dev as they were read. The `chores` share the processes.
    """
    # Rules and counts are quick and go first: a grammar's faults show before a long wait, and their
    # memory is free again when the networks need theirs.
    ordered = sorted(members, key=lambda own: ("grammar" not in own.options, not own.gold_only))
    stored = [replace(member, folder=member_folder(folder, member.name)) for member in ordered]
    train, dev = records
    runs = [(stored, data, _both_taggings(dev, data.dev))]
    for fold in range(folds := settings.folds):
        held_out = _both_taggings(train[fold::folds], data.train[fold::folds])
        runs.append((ordered, data.without_fold(fold, folds), held_out))
    tasks: list[Callable[[], Any]] = [
        partial(_fit_backend, member, learned, held_out, settings.training)
        for fitted, learned, held_out in runs
        for member in fitted
    ]
    # The tokeniser takes long, and should not be left to run alone at the end.
    tasks = [*chores, *tasks]
    results = list(mapped(operator.call, tasks, max(1, min(settings.jobs, len(tasks)))))
    arcs = iter(results[len(chores) :])
    return [(part, {member.name: next(arcs) for member in fitted}) for fitted, _, part in runs]


def _both_taggings(records: Sequence[Record], examples: Sequence[Example]) -> list[Record]:
    """The records with their own tags, and then once more with any predicted ones."""
    given = [replace(own, sentence=s) for own, (s, _) in zip(records, examples, strict=True)]
    return given + [replace(r, sentence=s) for r in given if (s := r.sentence.jackknifed)]


def _fit_backend(
    member: Member, data: TrainingData, held_out: Sequence[Record], training: Training
) -> list[KBestArcs]:
    """Fit one member, and parse `held_out` with it."""
    start = time.monotonic()
    backend = member.fit(data.train if member.gold_only else data.epoch, data.dev, training)
    if member.trainable:
        fold = "" if member.folder else " for a fold"
        log.info("%s: trained%s in %.0f s", member.name, fold, time.monotonic() - start)
    free_memory()
    arcs = [own for batch in batches(r.sentence for r in held_out) for own in backend.parse(batch)]
    check_proposal(member.name, arcs, held_out)
    return arcs
