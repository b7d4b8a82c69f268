import json
import shutil

import pytest

from tests.toolkit.pipeline.conftest import QUICK
from toolkit.ensemble import fitting
from toolkit.ensemble.model import Model
from treebank.reading import read_records

PLUGIN = """
from treebank import Arc, KBestArcs

class Chain:
    def parse(self, sentences):
        return [
            KBestArcs.from_lists([[Arc(at, "dep" if at else "root", 1.0)] for at in range(len(s))])
            for s in sentences
        ]

class Broken:
    def parse(self, sentences):
        return [KBestArcs.from_lists([[Arc(99, "dep", 1.0)]] * len(s)) for s in sentences]
"""


@pytest.fixture
def train(run, demo, tmp_path):
    def train(*flags, dev=True, jobs=1):
        data = ["--train", demo / "train.conllu", *["--dev", demo / "dev.conllu"] * dev]
        return run("train", *data, "--model", tmp_path / "m", "--jobs", jobs, *flags)

    return train


def files_of(folder):
    return {
        path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


def test_the_same_seed_gives_the_same_model_on_any_number_of_cores(train, model, tmp_path):
    result = train(*QUICK, jobs=2)
    assert "unique label groups: subject, object" in result.err
    assert files_of(tmp_path / "m") == files_of(model)


def test_seeds_of_one_backend_are_different_members(train, tmp_path):
    assert train("--backends", "graph,graph@2", "--set", "graph.epochs=1").status == 0
    assert Model.load(tmp_path / "m").backends == ("graph", "graph@2")
    assert files_of(tmp_path / "m" / "graph") != files_of(tmp_path / "m" / "graph@2")


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("graph.epoch=1", "unknown setting 'epoch'"),
        ("transition.beam=0", "'beam' is from 1 to 64"),
        ("lingpars.barier=off", "unknown setting 'barier'"),
        ("compression.gramar=english", "unknown setting 'gramar'"),
    ],
)
def test_a_bad_setting_is_refused_before_any_training(train, monkeypatch, setting, message):
    monkeypatch.setattr(
        "toolkit.ensemble.members.Member.fit", lambda self, *_: pytest.fail(f"trained {self.name}")
    )
    result = train("--set", setting)
    assert result.status == 2
    assert message in result.err


@pytest.mark.parametrize(("flags", "share"), [([], 0.1), (["--jackknife", 2], 1)])
def test_without_dev_a_large_treebank_holds_out_a_tenth(
    train, demo, tmp_path, monkeypatch, flags, share
):
    monkeypatch.setattr(fitting, "_TWO_FOLDS", 1000)
    assert train("--backends", "compression", "--grammar", "english", *flags, dev=False).status == 0
    sentences = [record.sentence for record in read_records(demo / "train.conllu")]
    assert Model.load(tmp_path / "m").fitted_share(sentences) == pytest.approx(share, abs=0.03)


def test_fitted_weights_let_one_good_file_beat_two_bad_ones(run, write, tmp_path):
    good, bad = "Dogs/NOUN/2/nsubj bark/VERB/0/root", "Dogs/NOUN/2/obj bark/VERB/0/root"
    trees = {"x": bad, "y": bad, "z": good}
    dev = [f for name, tree in trees.items() for f in ("--system", write(name, *[tree] * 30))]
    assert run("train", *dev, "--dev", tmp_path / "z", "--model", tmp_path / "m").status == 0
    new = [f for name, tree in trees.items() for f in ("--system", write(name * 2, tree))]
    assert run("combine", *new).arcs[0][0] == (2, "obj")
    command = "combine", "--model", tmp_path / "m"
    assert run(*command, *new).arcs[0][0] == (2, "nsubj")
    assert run(*command, *new, "--without", "z").arcs[0][0] == (2, "obj")
    assert run(*command, *new[2:], "--without", "x").arcs[0][0] == (2, "nsubj")
    assert "weights for 3 outside parsers" in run(*command, *new[2:]).err


def test_a_treebank_with_several_roots_keeps_them(run, write, tmp_path):
    gold = write("gold", *["Go/VERB/0/ROOT home/NOUN/1/OBJ stop/VERB/0/ROOT"] * 20)
    files = "--system", gold, "--system", gold, "--model", tmp_path / "m"
    assert run("train", "--dev", gold, *files).status == 0
    assert run("combine", *files).arcs[0] == [(0, "ROOT"), (1, "OBJ"), (0, "ROOT")]


def test_a_plugged_in_class_is_a_member(run, train, demo, tmp_path, monkeypatch):
    (tmp_path / "chains.py").write_text(PLUGIN)
    (info := tmp_path / "chains-1.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: chains\nVersion: 1\n")
    (info / "entry_points.txt").write_text(
        "[arcweave.backends]\nchain = chains:Chain\nbroken = chains:Broken\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    source = demo / "test.conllu"
    assert run("combine", source, "--backends", "chain").arcs[0][:2] == [(0, "root"), (1, "dep")]
    assert (
        "broken gave a head that is out of range"
        in run("combine", source, "--backends", "broken").err
    )
    assert train("--backends", "chain,compression", "--grammar", "english").status == 0
    assert run("combine", source, "--model", tmp_path / "m").status == 0
    accuracies = Model.load(tmp_path / "m").combination.weights.accuracies
    assert accuracies["chain"].overall < 0.3 < accuracies["compression"].overall


def test_a_folder_that_is_no_model_is_left_alone(train, tmp_path):
    (tmp_path / "m").mkdir()
    (tmp_path / "m" / "model.json").write_text('{"mine": 1}')
    result = train("--backends", "lingpars")
    assert result.status == 1
    assert "is not a model" in result.err
    assert (tmp_path / "m" / "model.json").read_text() == '{"mine": 1}'


def test_training_again_replaces_a_model_whole_or_not_at_all(train, model, tmp_path):
    shutil.copytree(model, tmp_path / "m")
    (tmp_path / "m" / "notes.txt").write_text("mine")
    before = files_of(tmp_path / "m")
    assert train("--backends", "compression", "--grammar", tmp_path / "absent").status != 0
    assert files_of(tmp_path / "m") == before
    assert train("--backends", "compression", "--grammar", "english").status == 0
    assert (tmp_path / "m" / "notes.txt").read_text() == "mine"
    assert not (tmp_path / "m" / "graph").exists()
    assert [path.name for path in tmp_path.iterdir()] == ["m"]


def test_any_truncated_file_of_a_model_is_named(run, model, demo, tmp_path):
    shutil.copytree(model, tmp_path / "m")
    for name, content in files_of(model).items():
        (tmp_path / "m" / name).write_bytes(content[: len(content) // 2])
        result = run("combine", demo / "test.conllu", "--model", tmp_path / "m")
        assert result.status == 1
        assert f"{name}: missing, truncated or damaged" in result.err
        (tmp_path / "m" / name).write_bytes(content)


def test_a_newer_model_asks_for_an_upgrade(run, demo, tmp_path):
    (tmp_path / "model.json").write_text(json.dumps({"format": 99}))
    assert "format 99 is newer" in run("combine", demo / "test.conllu", "--model", tmp_path).err


def test_bad_training_data_is_reported_by_sentence(run, write, tmp_path):
    bad = write("bad", "a/X/0/root", "a/X/2/dep b/X/1/dep", "a/X/7/dep")
    result = run("train", "--train", bad, "--model", tmp_path / "m")
    assert result.status == 1
    assert "bad:3: word 1 is its own ancestor" in result.err
    assert "bad:6: HEAD 7 is out of range" in result.err
    unannotated = run("train", "--train", write("raw", "a/X", "b/X"), "--model", tmp_path / "m")
    assert "no word in this set has both HEAD and DEPREL" in unannotated.err
    assert not (tmp_path / "m").exists()


@pytest.mark.parametrize("form", ["_", "word"])
def test_withheld_text_is_warned_of_in_training_and_in_parsing(run, write, tmp_path, form):
    trees = write("trees", *[f"{form}/NOUN/2/nsubj {form}/VERB/0/root"] * 10)
    rules = "--backends", "compression", "--grammar", "english"
    for result in (
        run("train", "--train", trees, "--model", tmp_path / "m", *rules, "--jobs", 1),
        run("combine", trees, *rules),
    ):
        assert result.status == 0
        assert result.err.count("trees:1: every FORM is _") == (form == "_")
