"""Whole models with all four backends and a tagger, trained once and kept in the cache."""

import argparse
import json
import logging
import resource
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from benchmarks.corpora import CACHE
from benchmarks.languages import own_path
from toolkit.cli.options import whole_numbers
from toolkit.ensemble.ensemble import Ensemble
from toolkit.ensemble.fitting import train_from, train_model
from toolkit.ensemble.settings import TrainingSettings
from toolkit.experiments.runs import first_words
from toolkit.studies.proposals import ProposalCache
from treebank import Training
from treebank.reading import read_treebank

ENCODER = "FacebookAI/xlm-roberta-base"
# These models are scored on gold words, so their tokenisers need no training.
NO_TOKENISER = {"tokeniser.epochs": "0"}
# What a model without a dev set starts from, as settings of training.
STARTS: Mapping[str, Mapping[str, Any]] = {
    "plain": {"tagger": True},
    "encoder": {"encoder": ENCODER},
    "large": {"encoder": "FacebookAI/xlm-roberta-large"},
    "going-on": {"init": "multilingual"},
}


def folder_of(treebank: str, encoder: str | None, seed: int = 1) -> Path:
    """Where a treebank's model is kept."""
    parts = ["model", encoder and Path(encoder).name, seed > 1 and seed]
    return CACHE / treebank / "-".join(map(str, filter(None, parts)))


def model_of(treebank: str, *, encoder: str | None = None, seed: int = 1) -> Path:
    """A treebank's model, trained first if absent."""
    if not (folder := folder_of(treebank, encoder, seed)).exists():
        settings = TrainingSettings(
            settings=NO_TOKENISER, training=Training(seed), tagger=True, encoder=encoder
        )
        with measured(folder):
            train_from(own_path(treebank, "train"), own_path(treebank, "dev"), [], folder, settings)
    return folder


def folder_without_dev(
    treebank: str, start: str, words: int | None, grammar: str | None = None
) -> Path:
    """Where `without_dev` keeps a model."""
    parts = [start, grammar and Path(grammar).name, words and f"{words}w"]
    return CACHE / treebank / "-".join(map(str, filter(None, parts)))


def without_dev(treebank: str, start: str, words: int | None, grammar: str | None = None) -> Path:
    """A model that has seen only the first `words` of train, or all, trained first if absent."""
    if not (folder := folder_without_dev(treebank, start, words, grammar)).exists():
        train = read_treebank(own_path(treebank, "train"))
        settings = TrainingSettings(grammar=grammar, settings=NO_TOKENISER, **STARTS[start])
        with measured(folder):
            train_model(first_words(train, words) if words else train, [], folder, settings)
    return folder


def add_encoder(parser: argparse.ArgumentParser) -> None:
    """Add the flag that chooses the models with an encoder."""
    parser.add_argument("--encoder", nargs="?", const=ENCODER, help=f"(alone: {ENCODER})")


def add_seeds(parser: argparse.ArgumentParser, default: Sequence[int] = (1,)) -> None:
    """Add the flag that chooses the seeds of the models."""
    shown = f"(default: {','.join(map(str, default))})"
    parser.add_argument("--seeds", type=whole_numbers, default=default, metavar="M,N", help=shown)


@contextmanager
def measured(model: Path) -> Iterator[None]:
    """Show the progress of a training run, and keep its cost beside the model."""
    logging.basicConfig(format="%(message)s")
    logging.getLogger("arcweave").setLevel(logging.INFO)

    def usage() -> tuple[float, int]:
        both = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
        return sum(own.ru_utime + own.ru_stime for own in both), max(own.ru_maxrss for own in both)

    (before, _), start = usage(), time.monotonic()
    yield
    after, peak = usage()
    keep_cost(model, after - before, time.monotonic() - start, peak // 1024)


def keep_cost(model: Path, cpu_seconds: float, seconds: float, peak_megabytes: int) -> None:
    """Write what training took beside the model."""
    cost = {"cpu_seconds": cpu_seconds, "seconds": seconds, "peak_megabytes": peak_megabytes}
    _cost_file(model).write_text(json.dumps({key: round(cost[key]) for key in cost}))


def cost_of(model: Path) -> Mapping[str, int]:
    """What `keep_cost` wrote."""
    cost: dict[str, int] = json.loads(_cost_file(model).read_text())
    return cost


def proposals_of(model: Path, treebank: str, *, retag: bool) -> ProposalCache:
    """The backends' arcs for dev, each half with weights that were fitted on the other."""
    ensemble = Ensemble.assemble(model, retag=retag)
    text = list(ensemble.reader().batches(read_treebank(own_path(treebank, "dev"))))
    cache = ProposalCache.parse(ensemble, text)
    return cache.cross_fitted([cache.members])


def _cost_file(model: Path) -> Path:
    return model.with_name(f"{model.name}.cost.json")
