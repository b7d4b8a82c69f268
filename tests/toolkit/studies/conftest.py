import json
import random
import shutil

import pytest

from toolkit.cli.command import main
from treebank import NO_HEAD, Tree
from treebank.reading import read_treebank
from treebank.writing import format_record


@pytest.fixture
def run(capsys):
    """Run a command, check its exit status, and return what it printed."""

    def run(name, *argv, status=0):
        found = main(name, [str(word) for word in argv])
        printed = capsys.readouterr()
        assert found == status, printed.err
        return printed

    return run


@pytest.fixture
def results(run):
    """Run a command, and return its JSON."""
    return lambda *argv: json.loads(run(*argv, "--json").out)


@pytest.fixture(scope="session")
def spoil():
    """Write a copy of gold trees with some heads and labels changed, and some left out."""

    def spoil(gold, path, errors, gaps=0.0):
        chance, texts = random.Random(path.name), []
        for record in read_treebank(gold):
            arcs = []
            for head, label in zip(record.tree.heads, record.tree.deprels, strict=True):
                head = chance.randint(0, len(record)) if chance.random() < errors else head
                # A reader mends a word that heads itself.
                head = 0 if head == len(arcs) + 1 else head
                label = chance.choice(["nsubj", "obj"]) if chance.random() < errors else label
                arcs.append((NO_HEAD, "_") if chance.random() < gaps else (head, label))
            texts.append(format_record(record, Tree(*zip(*arcs, strict=True))))
        path.write_text("".join(texts), encoding="utf-8")
        return path

    return spoil


@pytest.fixture(scope="session")
def systems(demo, spoil, tmp_path_factory):
    """The flags for three outside parsers on the demo's dev set. The last one abstains."""
    folder = tmp_path_factory.mktemp("systems")
    kinds = {"good": (0.1,), "fair": (0.2,), "rules": (0.2, 0.2)}
    files = [spoil(demo / "dev.conllu", folder / f"{name}.conllu", *kinds[name]) for name in kinds]
    return [word for file in files for word in ("--system", str(file))]


@pytest.fixture(scope="session")
def weights(demo, systems, tmp_path_factory):
    """A model with weights for `systems`, and constraints learned from the same sentences."""
    model = tmp_path_factory.mktemp("weights") / "model"
    assert main("train", [*systems, "--dev", str(demo / "dev.conllu"), "--model", str(model)]) == 0
    return model


@pytest.fixture
def design(demo, spoil, tmp_path):
    """Write an experiment's file beside the demo treebank and two outside parsers' output."""
    for part in ("train", "dev", "test"):
        shutil.copy(demo / f"{part}.conllu", tmp_path)
        for name, errors in (("a", 0.1), ("b", 0.2)):
            spoil(demo / f"{part}.conllu", tmp_path / f"{name}.{part}", errors)

    def design(text):
        (tmp_path / "e.toml").write_text(text)
        return tmp_path / "e.toml"

    return design


@pytest.fixture
def no_figures(monkeypatch):
    """Drawing takes most of a small experiment's time."""
    monkeypatch.setattr("toolkit.rendering.figures.draw_figures", lambda results, kind: [])
