"""Training a model's tagger, and giving the treebank the errors that it will make on new text."""

import logging
import operator
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple, cast

from parsers.neural.examples import TrainingExample, inputs_of
from toolkit.ensemble.members import Member
from toolkit.ensemble.preparation import TaggingNetwork, no_arcs
from toolkit.ensemble.settings import TrainingSettings
from toolkit.ensemble.training_data import TrainingData, without_fold, words
from toolkit.parallel.workers import mapped
from toolkit.runtime.limits import free_memory
from treebank import KBestArcs, Sentence, Training
from treebank.batching import batches
from treebank.sentence import has_upos

log = logging.getLogger("arcweave")

_SAMPLED_WORDS = 100_000


class Predicted(NamedTuple):
    """What a tagger made of sentences that it did not learn from."""

    sentences: list[Sentence]
    arcs: list[KBestArcs]


def fit_tagger(
    joint: Member, data: TrainingData, folds: int, settings: TrainingSettings
) -> tuple[TrainingData, list[Predicted]]:
    """Store the tagger, and train one more without each fold of the treebank.

    Returns the data with jackknifed tags, and the predictions for dev and then for each fold.
    """
    # A sample of the silver shows the errors as well as all of it, in less time.
    step = -(-words(data.silver) // max(words(data.train), _SAMPLED_WORDS)) or 1
    sample = data.silver[::step]
    fit = partial(_fit_and_predict, dev=data.dev, training=settings.training)
    tasks = [partial(fit, joint, data.epoch, [data.dev])]
    for fold in range(folds):
        rest = without_fold(data.train, fold, folds) + without_fold(sample, fold, folds)
        held_out = [data.train[fold::folds], sample[fold::folds]]
        tasks.append(partial(fit, replace(joint, folder=None), rest, held_out))
    [of_dev], *of_folds = mapped(operator.call, tasks, min(settings.jobs, len(tasks)))

    train, silver = list(data.train), list(data.silver)
    for fold, (of_train, of_sample) in enumerate(of_folds):
        train[fold::folds] = _jackknifed(train[fold::folds], of_train)
        sampled = slice(fold * step, None, folds * step)
        silver[sampled] = _jackknifed(silver[sampled], of_sample)
    tagged = TrainingData(train, _jackknifed(data.dev, of_dev), silver)
    return tagged, [of_dev, *(of_train for of_train, _ in of_folds)]


def _jackknifed(examples: Sequence[TrainingExample], found: Predicted) -> list[TrainingExample]:
    pairs = zip(examples, found.sentences, strict=True)
    # The forms are shared again, after their trip to another process.
    return [replace(own, jackknifed=replace(new, forms=own.sentence.forms)) for own, new in pairs]


def _fit_and_predict(
    joint: Member,
    train: Sequence[TrainingExample],
    held_out: Sequence[Sequence[TrainingExample]],
    *,
    dev: Sequence[TrainingExample],
    training: Training,
) -> list[Predicted]:
    tags = joint.init or any(has_upos(own.sentence) for own in train)
    if not (joint.folder or (tags and any(max(own.tree.heads) >= 0 for own in train))):
        # All of a tiny treebank's annotation may lie in the one fold.
        return [Predicted(inputs_of(part)[0], [no_arcs(len(e)) for e in part]) for part in held_out]
    start = time.monotonic()
    tagger = cast(TaggingNetwork, joint.fit(train, dev, training))
    fold = "" if joint.folder else " for a fold"
    log.info("tagger: trained%s in %.0f s", fold, time.monotonic() - start)
    free_memory()
    predictions = [Predicted([], []) for _ in held_out]
    for part, predicted in zip(held_out, predictions, strict=True):
        for batch in batches(part):
            sentences, arcs = tagger.analyse(*inputs_of(batch), True, "tree")
            predicted.sentences.extend(sentences)
            predicted.arcs.extend(arcs)
    return predictions
