"""Training the backends, and having them parse the sentences that the weights are fitted on."""

import logging
import operator
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from parsers.neural.examples import TrainingExample, inputs_of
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
    folds: int,
    settings: TrainingSettings,
    folder: Path,
    chores: Sequence[Callable[[], None]],
) -> tuple[list[Example], dict[str, list[KBestArcs]]]:
    """Store the backends, and return the held-out sentences with each backend's arcs for them.

    Those are dev and then each fold, first with their own tags and then with any predicted ones.
    `records` are train and dev as they were read. The `chores` share the processes.
    """
    # Rules and counts are quick and go first: a grammar's faults show before a long wait, and their
    # memory is free again when the networks need theirs.
    ordered = sorted(members, key=lambda own: ("grammar" not in own.options, not own.gold_only))
    stored = [replace(member, folder=member_folder(folder, member.name)) for member in ordered]
    train, dev = records
    learned = data
    if not settings.tagging.folds:
        learned = data.mapped(lambda own: replace(own, jackknifed=None))
    runs = [(stored, learned, dev, data.dev)]
    for fold in range(folds):
        held_out = train[fold::folds], data.train[fold::folds]
        runs.append((ordered, learned.without_fold(fold, folds), *held_out))
    tasks: list[Callable[[], Any]] = [
        partial(_fit_and_parse, member, learned, read, _taggings(examples), settings.training)
        for fitted, learned, read, examples in runs
        for member in fitted
    ]
    # The tokeniser takes long, and should not be left to run alone at the end.
    tasks = [*chores, *tasks]
    results = list(mapped(operator.call, tasks, max(1, min(settings.jobs, len(tasks)))))
    proposals: dict[str, list[KBestArcs]] = {member.name: [] for member in ordered}
    for member, arcs in zip(ordered * len(runs), results[len(chores) :], strict=True):
        proposals[member.name] += arcs
    gold = [own.example for *_, examples in runs for part in _taggings(examples) for own in part]
    return gold, proposals


def _taggings(examples: Sequence[TrainingExample]) -> list[Sequence[TrainingExample]]:
    """The examples with their own tags, and then once more with any predicted ones."""
    predicted = [replace(own, sentence=own.jackknifed) for own in examples if own.jackknifed]
    return [examples, predicted] if predicted else [examples]


def _fit_and_parse(
    member: Member,
    data: TrainingData,
    records: Sequence[Record],
    taggings: Sequence[Sequence[TrainingExample]],
    training: Training,
) -> list[KBestArcs]:
    start = time.monotonic()
    backend = member.fit(data.train if member.gold_only else data.epoch, data.dev, training)
    if member.trainable and not member.kept:
        fold = "" if member.folder else " for a fold"
        log.info("%s: trained%s in %.0f s", member.name, fold, time.monotonic() - start)
    free_memory()
    found = []
    for examples in taggings:
        arcs = [a for part in batches(examples) for a in member.parse(*inputs_of(part), backend)]
        check_proposal(member.name, arcs, records)
        found += arcs
    return found
