"""A user's own parser as a member: by import path, as a class, and as an object."""

import subprocess
import sys

import pytest

from tests.conftest import ROOT
from toolkit import api
from toolkit.ensemble.ensemble import Ensemble

MODULE = """
from dataclasses import dataclass
from pathlib import Path

from neighbour import chain

Path("imported").touch()

@dataclass(frozen=True)
class Settings:
    label: str = "dep"

class Plain:
    def parse(self, sentences):
        return chain(sentences, "dep")

class Tuned:
    defaults = Settings()
    rule_based = True

    def __init__(self, settings=defaults):
        self.label = settings.label

    def parse(self, sentences):
        return chain(sentences, self.label)

class Learner:
    def __init__(self, label="dep"):
        self.label = label

    @classmethod
    def fit(cls, train, dev, training, options):
        return cls(options.get("label", "obj"))

    def save(self, folder):
        (folder / "label").write_text(self.label)

    @classmethod
    def load(cls, folder, options):
        return cls((folder / "label").read_text())

    def parse(self, sentences):
        return chain(sentences, self.label)

class Needy(Plain):
    def __init__(self, size):
        pass
"""
NEIGHBOUR = """
from treebank import Arc, KBestArcs

def chain(sentences, label):
    return [
        KBestArcs.from_lists([[Arc(at, label if at else "root", 1.0)] for at in range(len(s))])
        for s in sentences
    ]
"""


def write_modules(folder, monkeypatch):
    (folder / "mine.py").write_text(MODULE)
    (folder / "neighbour.py").write_text(NEIGHBOUR)
    monkeypatch.chdir(folder)
    monkeypatch.setattr(sys, "path", [place for place in sys.path if place])
    for name in ("mine", "neighbour"):
        sys.modules.pop(name, None)


@pytest.fixture(autouse=True)
def modules(tmp_path, monkeypatch):
    write_modules(tmp_path, monkeypatch)


@pytest.fixture
def train(run, demo):
    return lambda *flags: run(
        "train", "--train", demo / "dev.conllu", "--model", "m", "--jobs", 1, *flags
    )


def second_label(sentences):
    return sentences[0].filter(id=2)[0]["deprel"]


def test_a_class_in_the_working_folder_runs_here_and_in_workers(run, demo):
    command = "combine", demo / "test.conllu", "--backends", "mine:Tuned"
    here = run(*command, "--set", "mine:Tuned.label=obl")
    assert here.arcs[0][:2] == [(0, "root"), (1, "obl")]
    assert run(*command, "--set", "Tuned.label=obl", "--jobs", 2).out == here.out


def test_a_model_imports_nothing_until_the_user_names_it(train, demo, tmp_path):
    assert train("--backends", "mine:Learner,compression", "--grammar", "english").status == 0
    (tmp_path / "imported").unlink()

    def combine(*flags):
        code = f"import sys; sys.path[0] = {str(ROOT)!r}; from toolkit.__main__ import main; "
        command = ["-c", code + "sys.exit(main())", "combine", demo / "test.conllu", "--model", "m"]
        return subprocess.run([sys.executable, *command, *flags], capture_output=True, text=True)

    refused = combine()
    assert refused.returncode == 2
    assert "--backends mine:Learner,compression" in refused.stderr
    assert combine("--without", "mine:Learner").returncode == 0
    assert not (tmp_path / "imported").exists()
    assert "\t1\tobj\t" in combine("--backends", "mine:Learner").stdout


@pytest.mark.parametrize("name", ["Tuned", "Learner"])
def test_settings_given_in_training_are_kept(run, train, demo, name):
    assert train("--backends", f"mine:{name}", "--set", f"{name}.label=obl").status == 0
    parsed = run("combine", demo / "test.conllu", "--model", "m", "--backends", f"mine:{name}")
    assert second_label(parsed.sentences) == "obl"


@pytest.mark.parametrize("name", ["Plain", "Tuned", "Learner"])
def test_an_unknown_setting_is_refused(run, train, demo, name):
    chosen, wrong = ["--backends", f"mine:{name}"], ["--set", f"mine:{name}.colour=red"]
    assert train(*chosen).status == 0
    for result in (
        train(*chosen, *wrong),
        run("combine", demo / "test.conllu", "--model", "m", *chosen, *wrong),
    ):
        assert result.status == 2
        assert "unknown setting 'colour'" in result.err


@pytest.mark.parametrize(
    ("name", "status", "cause"),
    [
        ("absent:Plain", 2, "no module absent"),
        ("mine.py:Plain", 2, "without its .py"),
        ("mine:Absent", 2, "has no Absent"),
        ("mine:Settings", 2, "no method parse"),
        ("mine:Needy", 2, "cannot be built with no arguments"),
        ("mine:Learner", 2, "must be trained first; pass --model"),
        ("faulty:Plain", 1, "SyntaxError"),
    ],
)
def test_a_wrong_import_path_gets_one_line(run, demo, tmp_path, name, status, cause):
    (tmp_path / "faulty.py").write_text("def")
    result = run("combine", demo / "test.conllu", "--backends", name)
    assert (result.status, result.err.count("\n")) == (status, 1)
    assert cause in result.err


def test_the_api_takes_classes_and_objects(demo, tmp_path):
    assert Ensemble.assemble(backends=["mine:Plain", "mine:Tuned"]).rule_based == ["mine:Tuned"]
    mine, text = sys.modules["mine"], demo / "test.conllu"
    assert second_label(api.load(backends=[mine.Learner("obl")]).parse(text)) == "obl"
    assert api.load(backends=[mine.Plain, mine.Plain()]).members == ("mine:Plain", "mine:Plain@2")
    for given in (mine.Learner, mine.Learner()):
        trained = api.train(demo / "dev.conllu", model="m", backends=[given])
        assert second_label(trained.parse(text)) == "obj"
    assert second_label(api.load("m", backends=[mine.Learner]).parse(text)) == "obj"
    with pytest.raises(api.ArcweaveError, match='`backends="mine:Learner"`'):
        api.load("m")
    with pytest.raises(api.ArcweaveError, match="no method parse"):
        api.load(backends=[object()])
