from typing import NamedTuple

import conllu
import pytest

from toolkit.cli.command import main
from toolkit.inputs import excerpts
from toolkit.inputs.reader import InputReader

QUICK = ["--set", "graph.epochs=2", "--set", "transition.epochs=2", "--grammar", "english"]
QUICK_TAGGER = ["--set", "tagger.epochs=0", "--set", "tagger.iterations=8"]


class Result(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def sentences(self):
        assert self.status == 0, self.err
        return conllu.parse(self.out)

    @property
    def arcs(self):
        return [
            [(t["head"], t["deprel"]) for t in s if type(t["id"]) is int] for s in self.sentences
        ]


@pytest.fixture
def run(capsys):
    def run(command, *arguments):
        capsys.readouterr()
        try:
            status = main(command, list(map(str, arguments)))
        except SystemExit as exit:
            status = exit.code
        return Result(status, *capsys.readouterr())

    return run


def trained(demo, folder, *flags):
    data = ["--train", demo / "train.conllu", "--dev", demo / "dev.conllu", "--model", folder]
    assert main("train", list(map(str, [*data, *QUICK, "--jobs", 1, *flags]))) == 0
    return folder


@pytest.fixture(scope="session")
def model(demo, tmp_path_factory):
    return trained(demo, tmp_path_factory.mktemp("model"))


@pytest.fixture(scope="session")
def tagging_model(demo, tmp_path_factory):
    return trained(demo, tmp_path_factory.mktemp("tagging"), "--tagger", *QUICK_TAGGER)


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(InputReader.batches, "__defaults__", (60,))
    monkeypatch.setattr(excerpts, "BATCH_WORDS", 60)
    monkeypatch.setattr(excerpts, "BATCH_CHARACTERS", 60)


@pytest.fixture
def write(tmp_path):
    """Write sentences given as `form/TAG/head/label` words, and return the file."""

    def write(name, *sentences):
        lines = []
        for sentence in sentences:
            for at, word in enumerate(sentence.split(), 1):
                form, tag, head, deprel = [*word.split("/"), "_", "_", "_"][:4]
                lines.append(f"{at}\t{form}\t_\t{tag}\t_\t_\t{head}\t{deprel}\t_\t_\n")
            lines.append("\n")
        (tmp_path / name).write_text("".join(lines), "utf-8")
        return tmp_path / name

    return write
