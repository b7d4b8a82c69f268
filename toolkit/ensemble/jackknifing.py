"""Training a model's tagger, and giving the treebank the errors that it will make on new text."""

import logging
import operator
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from toolkit.ensemble.model import TAGGER, TOKENISER
from toolkit.ensemble.settings import TaggerSettings, TrainingSettings
from toolkit.ensemble.training_data import TrainingData, words
from toolkit.parallel.workers import mapped
from toolkit.runtime.limits import free_memory
from toolkit.tagging import Tokeniser
from toolkit.tagging.udpipe_training import TokeniserSettings
from treebank import ArcweaveError, Example, Sentence, Training
from treebank.batching import batches
from treebank.record import Record
from treebank.sentence import BLANK

log = logging.getLogger("arcweave")

_SAMPLED_WORDS = 100_000


def fit_tagger(data: TrainingData, settings: TrainingSettings, folder: Path) -> TrainingData:
    """Store a tagger in a model's folder, and return the data with `jackknifed` tags.

    Dev gets the tags of that tagger, and each fold of train those of one trained without it.
    """
    own, gold = settings.tagger_settings, len(data.train)
    # A sample of the silver shows the errors as well as all of it, in less time.
    step = -(-words(data.silver) // max(words(data.train), _SAMPLED_WORDS)) or 1
    sample = [*data.train, *data.silver[::step]]
    places = [*range(gold), *range(gold + len(data.dev), len(data.sentences), step)]
    fit = partial(_fit_and_tag, dev=data.dev, training=settings.training, settings=own)
    tasks = [partial(fit, data.epoch, data.dev, folder / TAGGER, arcs=True)]
    tagged = [list(range(gold, gold + len(data.dev)))]
    for fold in range(own.folds):
        rest = [example for at, example in enumerate(sample) if at % own.folds != fold]
        if any(map(has_upos, rest)) and any(max(tree.heads) >= 0 for _, tree in rest):
            # The tagger's arcs serve only where the combiner's weights are fitted.
            held_out, weighed = sample[fold :: own.folds], bool(settings.folds)
            tasks.append(partial(fit, rest, held_out, None, arcs=weighed))
            tagged.append(places[fold :: own.folds])
    sentences = data.sentences
    results = mapped(operator.call, tasks, min(settings.jobs, len(tasks)))
    for numbers, predicted in zip(tagged, results, strict=True):
        for at, sentence in zip(numbers, predicted, strict=True):
            jackknifed = replace(sentence, forms=sentences[at].forms, states=sentences[at].states)
            sentences[at] = replace(sentences[at], jackknifed=jackknifed)
    return data.with_sentences(sentences)


def has_upos(example: Example) -> bool:
    """Whether a tagger can learn from the sentence."""
    return set(example.sentence.upos) != {BLANK}


def fit_tokeniser(
    train: Sequence[Record], dev: Sequence[Record], settings: TaggerSettings, folder: Path
) -> None:
    """Store a tokeniser in a model's folder. If UDPipe fails, the model gets its fixed rules."""
    start = time.monotonic()
    try:
        tokeniser = Tokeniser.fit(train, dev, settings)
    except ArcweaveError as error:
        log.warning("warning: %s; the model will tokenise by fixed rules", error)
        tokeniser = Tokeniser.fit(train[:1], (), TokeniserSettings(epochs=0))
    tokeniser.save(folder / TOKENISER)
    log.info("tokeniser: trained in %.0f s", time.monotonic() - start)


def _fit_and_tag(
    train: Sequence[Example],
    held_out: Sequence[Example],
    folder: Path | None,
    *,
    arcs: bool,
    dev: Sequence[Example],
    training: Training,
    settings: TaggerSettings,
) -> list[Sentence]:
    from parsers.tagger.tagger import NeuralTagger

    start = time.monotonic()
    tagger = NeuralTagger.fit(train, dev, training, settings.network())
    log.info(
        "tagger: trained%s in %.0f s", "" if folder else " for a fold", time.monotonic() - start
    )
    free_memory()
    if folder:
        folder.mkdir()
        tagger.save(folder)
    return [own for batch in batches(s for s, _ in held_out) for own in tagger.tag(batch, arcs)]
