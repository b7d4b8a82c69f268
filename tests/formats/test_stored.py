"""What a released format stored must open in every later release. Never rewrite these files."""

from pathlib import Path

import pytest

from toolkit import api
from toolkit.ensemble.model import Model
from toolkit.inputs.systems import read_system
from treebank.reading import read_treebank

STORED = Path(__file__).parent / "1"
INPUT = STORED / "input.conllu"


def text_of(sentences):
    return "".join(sentence.serialize() for sentence in sentences)


@pytest.mark.parametrize("name", ["transition", "graph", "compression", "lingpars"])
def test_each_backend_gives_the_arcs_that_it_gave(name):
    sentences = [record.sentence for record in read_treebank(INPUT)]
    found = Model.load(STORED / "model").backend(name).parse(sentences)
    for arcs, stored in zip(found, read_system(STORED / f"{name}.jsonl"), strict=True):
        assert arcs.tree() == stored.arcs.tree()
        assert arcs.probabilities[:, 0] == pytest.approx(stored.arcs.probabilities[:, 0], abs=1e-3)


def test_the_model_gives_the_trees_that_it_gave():
    assert text_of(api.parse(INPUT, STORED / "model")) == (STORED / "parsed.conllu").read_text()


def test_the_models_tagger_opens():
    [sentence] = api.parse("My brother is a careful driver.", STORED / "model")
    assert [word["upos"] for word in sentence][:3] == ["PRON", "NOUN", "AUX"]


def test_the_arc_file_holds_the_trees():
    trees = [record.tree for record in read_treebank(STORED / "parsed.conllu")]
    assert [line.arcs.tree() for line in read_system(STORED / "arcs.jsonl")] == trees


def test_the_grammar_and_the_constraint_file_open():
    parser = api.load(grammar=STORED / "tiny.grammar", constraint_file=STORED / "constraints.toml")
    first = parser.parse(INPUT, constraints=["unique", "barrier", "projective"])[0]
    assert [word["head"] for word in first] == [2, 3, 0, 5, 3, 3]
