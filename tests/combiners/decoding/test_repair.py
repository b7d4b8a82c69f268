"""Ambati's examples 2a (raama seba khaatha hai) and 2b (seba raama khaatha hai)."""

import pytest

from combiners.combination import Combination
from combiners.constraints.definitions import Constraints, Unique
from combiners.decoding.repair import repair_labels
from combiners.settings import CombinerSettings
from tests.combiners.cases import arcs_of, sentence_of
from treebank.labels import LabelGroup

RAAMA = [(3, "k1", 0.9), (3, "k2", 0.1)]
SEBA = [(3, "k1", 0.6), (3, "k2", 0.4)]
UNSURE_RAAMA = [(3, "k1", 0.54), (4, "k1", 0.4), (3, "k2", 0.06)]
KARAKAS = Constraints(tuple(Unique(LabelGroup(name, (name,))) for name in ("k1", "k2")))


@pytest.mark.parametrize(
    ("nouns", "combiner", "repair", "labels"),
    [
        ((RAAMA, SEBA), "mst", "naive", ("k1", "k2")),
        ((RAAMA, SEBA), "mst", "probabilistic", ("k1", "k2")),
        ((SEBA, RAAMA), "mst", "naive", ("k1", "k2")),  # the paper's failure of the naive method
        ((SEBA, RAAMA), "mst", "probabilistic", ("k2", "k1")),
        ((RAAMA, SEBA), "mst", "label-probability", ("k1", "k2")),
        ((SEBA, RAAMA), "mst", "label-probability", ("k2", "k1")),
        # A doubt about the head counts against a word, except in the paper's own method.
        ((SEBA, UNSURE_RAAMA), "mst", "probabilistic", ("k1", "k2")),
        ((SEBA, UNSURE_RAAMA), "mst", "label-probability", ("k2", "k1")),
        ((SEBA, RAAMA), "ilp", "naive", ("k2", "k1")),
    ],
)
def test_the_papers_examples(nouns, combiner, repair, labels):
    proposals = {"a": arcs_of(*nouns, [(0, "main", 1)], [(3, "aux", 1)])}
    settings = CombinerSettings(combiner, constraints=("unique",), repair=repair)
    [decision] = Combination(KARAKAS).decode([sentence_of("NNVV")], proposals, settings)
    assert decision.tree.deprels == (*labels, "main", "aux")


def test_a_demoted_word_is_checked_again():
    ranked = [
        [("s", 0.9)],
        [("s", 0.5), ("o", 0.3), ("x", 0.2)],
        [("o", 0.8), ("y", 0.2)],
        [("r", 1)],
    ]
    assert repair_labels([4, 4, 4, 0], ranked, str.__eq__, "probabilistic") == [0, 2, 0, 0]
    assert repair_labels([4, 4, 4, 0], ranked, str.__eq__, "naive") == [0, 1, 1, 0]
