"""Whole models, put together from the cached backends as `train` would have made them."""

import shutil
from functools import cache
from pathlib import Path

from benchmarks.corpora import CACHE, examples, parsed, trained
from combiners.combination import Combination
from toolkit.ensemble.backends import BUILT_IN, backend_class
from toolkit.ensemble.model import TAGGER, Model, fingerprints, new_model_folder
from toolkit.inputs.coverage import Coverage


def assemble(treebank: str, folder: Path) -> None:
    """Write a model of all four backends, with weights fitted on the whole of dev."""
    train, dev = examples(treebank, "train"), examples(treebank, "dev")
    arcs = {name: parsed(trained(backend_class(name), treebank, name), dev) for name in BUILT_IN}
    combination = Combination.learn_constraints(train).fit_weights(dev, arcs)
    coverage = Coverage.learn([sentence for sentence, _ in train])
    seen = fingerprints([sentence for sentence, _ in dev])
    with new_model_folder(folder) as draft:
        for name in BUILT_IN:
            shutil.copytree(CACHE / treebank / name, draft / name)
        if (CACHE / treebank / TAGGER).exists():
            shutil.copy(CACHE / treebank / TAGGER, draft)
        Model(draft, list(BUILT_IN), [], combination, coverage, seen).save()


@cache
def model_of(treebank: str) -> Path:
    """A treebank's model, put together afresh in each run, in case the combiner has changed."""
    assemble(treebank, CACHE / treebank / "model")
    return CACHE / treebank / "model"
