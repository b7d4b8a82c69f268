"""A real spaCy pipeline as a backend, through the commands."""

from pathlib import Path

import pytest

PIPELINE = "en_core_web_sm"


@pytest.fixture
def pipeline():
    """The folder of the installed pipeline."""
    package = pytest.importorskip(PIPELINE, reason=f"needs spaCy's {PIPELINE}")
    return next(Path(package.__file__).parent.glob(f"{PIPELINE}-*"))


def test_it_parses_untagged_words_with_no_model_of_ours(pipeline, run, write):
    given = write("in.conllu", "She/_/_/_ slept/_/_/_ in/_/_/_ barns/_/_/_")
    flags = "--backends", "spacy", "--set", f"spacy.model={PIPELINE}", "--jobs", 1
    assert run("combine", given, *flags).arcs == [
        [(2, "nsubj"), (0, "root"), (2, "prep"), (3, "pobj")]
    ]


def test_a_model_loads_neither_it_nor_its_folder_unless_named(pipeline, run, demo, tmp_path):
    model, members = ("--model", tmp_path / "model", "--jobs", 1), ("--backends", "lingpars,spacy")
    setting = "--set", f"spacy.model={pipeline}"
    data = "--train", demo / "train.conllu", "--dev", demo / "dev.conllu"
    assert run("train", *data, *model, *members, *setting).status == 0
    parse = "combine", demo / "test.conllu", *model
    assert "name it again" in run(*parse).err
    assert "name it with the setting spacy.model" in run(*parse, *members).err
    labels = {deprel for arcs in run(*parse, *members, *setting).arcs for _, deprel in arcs}
    assert "obj" in labels and not labels & {"dobj", "pobj", "prep"}
