"""The warnings about another language, and about a model that is out of its depth."""

import numpy as np
import pytest

from toolkit.ensemble.model import Model
from toolkit.inputs.coverage import Coverage
from treebank import Sentence


@pytest.mark.parametrize(
    ("text", "foreign"),
    [
        ("Der Hund schläft .", True),
        ("Nuestros vecinos compraron una casa muy grande cerca del puerto", True),
        ("Собака спит .", True),
        ("Alvaro Quintela , Xiana Mosquera and Brais Otero", False),
        ("Mitochondria oxidise pyruvate", False),
        ("We met at a café .", False),
        ("José 's brother owns the café 's terrace .", False),
        ("1 + 2 = 3", False),
    ],
)
def test_another_language_is_told_on_evidence(text, foreign):
    sentences = [Sentence.untagged(tuple(text.split()))]
    warning = Model.load("english").coverage.warnings(sentences).get("language", "")
    assert ("multilingual" in warning) == foreign


def test_only_enough_doubtful_arcs_show_a_model_out_of_its_depth():
    coverage = Coverage(least_confidence=0.6)
    assert "out of its depth" in coverage.out_of_depth([np.full(50, 0.4)])
    assert not coverage.out_of_depth([np.full(50, 0.8)])
    assert not coverage.out_of_depth([np.full(5, 0.4)])
    assert not Coverage().out_of_depth([np.full(50, 0.1)])
