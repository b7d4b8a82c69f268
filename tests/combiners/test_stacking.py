"""The tagger's arcs as features."""

from dataclasses import replace

import numpy as np
import pytest

from combiners.pool import pool_arcs
from combiners.weighting.stacking import tagger_probabilities, with_tagger
from tests.parsers.neural.samples import sentence_of
from treebank import Arc, KBestArcs
from treebank.sentence import TaggerArcs


def pooled(members):
    guess = KBestArcs.from_lists(
        [[Arc(2, "obj", 0.5), Arc(2, "odd", 0.3), Arc(0, "obj", 0.1)], [Arc(0, "root", 0.9)]]
    )
    arcs = TaggerArcs(guess.heads, guess.labels, guess.probabilities, guess.deprels)
    given = sentence_of("NOUN VERB")
    own = KBestArcs.from_lists([[Arc(2, "nsubj", 0.6), Arc(2, "obj", 0.4)], [Arc(0, "root", 1)]])
    sentences = [given, replace(given, tagger_arcs=arcs), given]
    return pool_arcs(sentences, {name: [own] * 3 for name in members})


def test_each_candidate_gets_the_taggers_probabilities():
    found = tagger_probabilities(pooled("abc"))
    expected = {"arc": [0, 0.5, 0.9], "head": [0.8, 0.8, 0.9], "label": [0, 0.6, 0.9]}
    for part, values in expected.items():
        assert found[part].tolist() == pytest.approx([0] * 3 + values + [0] * 3)


def test_sentences_with_given_tags_keep_their_mixture():
    mixed = with_tagger(pooled("abc"), np.ones(9), np.zeros(9, np.float32))
    assert mixed.tolist() == [1] * 3 + [0.75] * 3 + [1] * 3


def test_two_members_get_no_help():
    assert tagger_probabilities(pooled("ab")) == {}
