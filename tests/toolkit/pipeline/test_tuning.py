"""Training with `--tune-encoder`, on a real pretrained encoder."""

import pickle
import shutil

import numpy as np
import pytest

from tests.parsers.pretrained.fixtures import SMALL_ENCODER, small_encoder  # noqa: F401
from toolkit import api
from toolkit.ensemble.encoding import ModelEncoder
from toolkit.ensemble.ensemble import Ensemble
from toolkit.ensemble.model import ADAPTERS, Model
from toolkit.pipeline.parsing import Job
from treebank import Sentence

QUICK = {"graph.epochs": 2, "transition.epochs": 2, "tagger.iterations": 2, "tokeniser.epochs": 0}
BACKENDS = ["transition", "graph", "lingpars"]


@pytest.fixture(scope="module")
def models(small_encoder, demo, tmp_path_factory):  # noqa: F811
    """One model with the encoder frozen, and the same with it tuned."""
    folder, data = tmp_path_factory.mktemp("tuning"), (demo / "dev.conllu", demo / "test.conllu")
    for name, more in {"frozen": {}, "tuned": {"tuning.epochs": 6}}.items():
        options = {"backends": BACKENDS, "settings": QUICK | more, "encoder": SMALL_ENCODER}
        api.train(*data, model=folder / name, tune_encoder=bool(more), **options)
    return folder / "frozen", folder / "tuned"


def states(folder):
    return ModelEncoder.of(Model.load(folder)).encode([Sentence.untagged(("Birds", "sing"))])[0]


def test_every_network_gains_on_new_text_with_either_kind_of_tags(models, demo):
    new = demo / "train.conllu"
    for name, retag in (("joint", True), ("graph", True), ("graph", False), ("transition", True)):
        parses = (api.parse(new, own, backends=[name], retag=retag) for own in models)
        frozen, tuned = (api.evaluate(new, own).las for own in parses)
        assert tuned > frozen + 2, (name, retag)
    assert abs(states(models[0]) - states(models[1])).mean() > 0.02


def test_the_weights_come_from_the_frozen_encoder_and_only_the_change_is_stored(models):
    frozen, tuned = (Model.load(own).checksums for own in models)
    assert tuned.keys() - frozen.keys() == {ADAPTERS}
    assert tuned["combination.json"] == frozen["combination.json"]
    assert (models[1] / ADAPTERS).stat().st_size < 1e6


def test_the_adapters_travel_with_the_model(models, demo, run, tmp_path):
    copy = shutil.copytree(models[1], tmp_path / "copy")
    flags = demo / "test.conllu", "--model", copy, "--retag"
    expected, ensemble = run("combine", *flags).out, Ensemble.assemble(copy, retag=True)
    pickled, [batch] = pickle.dumps(Job(ensemble.portable())), ensemble.reader().read(flags[0])
    (copy / ADAPTERS).unlink()
    result = run("combine", *flags)
    assert result.status == 1 and ADAPTERS in result.err and not result.out
    states(models[0])
    assert pickle.loads(pickled)(batch).text == expected


def test_going_on_keeps_the_adapters_or_tunes_them_further(models, demo, run, tmp_path):
    def trained(name, *flags):
        given = "--init", models[1], "--dev", demo / "test.conllu", "--model", tmp_path / name
        assert run("train", *given, *flags).status == 0
        return tmp_path / name

    learning = ["--train", demo / "dev.conllu", "--backends", "joint", "--set=tagger.epochs=0"]
    learning += ["--set=tagger.iterations=1"]
    for kept in (trained("refitted"), trained("frozen", *learning, "--jobs", 1)):
        assert np.array_equal(states(kept), states(models[1]))
    learning += ["--tune-encoder", "--set=tuning.epochs=1"]
    one, two = (trained(f"jobs{jobs}", *learning, "--jobs", jobs) for jobs in (1, 2))
    assert Model.load(one).checksums == Model.load(two).checksums
    further, frozen, tuned = map(states, (one, *models))
    assert 0 < abs(further - tuned).mean() < abs(further - frozen).mean()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--train DEV --tune-encoder", "--tune-encoder needs --encoder"),
        ("--train DEV --init english --tune-encoder", "--init that has one"),
        ("--dev DEV --init multilingual --tune-encoder", "nothing is trained"),
        ("--train DEV --init multilingual --set tuning.epochs=2", "need --tune-encoder"),
        ("--train DEV --set tuning.epochs=2", "need --tune-encoder"),
        ("--train DEV --init multilingual --tune-encoder --set tuning.epochs=0", "1 or more"),
        ("--train DEV --init multilingual --tune-encoder --set tuning.rank=2", "'rank'"),
    ],
)
def test_what_cannot_be_tuned_is_refused_at_once(flags, cause, demo, run, tmp_path):
    words = [demo / "dev.conllu" if word == "DEV" else word for word in flags.split()]
    result = run("train", *words, "--model", tmp_path / "m")
    assert result.status == 2 and cause in result.err and not list(tmp_path.iterdir())
