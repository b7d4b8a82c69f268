"""The tagger's arcs as features."""

from dataclasses import replace

import numpy as np
import pytest

from combiners.combination import Combination
from combiners.pool import TAGGER_VOTE, pool_arcs
from combiners.settings import CombinerSettings
from combiners.weighting.stacking import tagger_probabilities, with_tagger
from tests.combiners.cases import noisy_members
from tests.parsers.neural.samples import sentence_of
from treebank import Arc, KBestArcs
from treebank.arcs import arcs_of_trees


def pooled(members):
    guess = KBestArcs.from_lists(
        [[Arc(2, "obj", 0.5), Arc(2, "odd", 0.3), Arc(0, "obj", 0.1)], [Arc(0, "root", 0.9)]]
    )
    silent = KBestArcs.from_lists([[], []])
    given = sentence_of("NOUN VERB")
    own = KBestArcs.from_lists([[Arc(2, "nsubj", 0.6), Arc(2, "obj", 0.4)], [Arc(0, "root", 1)]])
    proposals = {name: [own] * 3 for name in members}
    return pool_arcs([given] * 3, {**proposals, TAGGER_VOTE: [silent, guess, silent]})


def test_each_candidate_gets_the_taggers_probabilities():
    found = tagger_probabilities(pooled("abc"))
    expected = {"arc": [0, 0.5, 0.9], "head": [0.8, 0.8, 0.9], "label": [0, 0.6, 0.9]}
    for part, values in expected.items():
        assert found[part].tolist() == pytest.approx([0] * 3 + values + [0] * 3)


def test_sentences_with_given_tags_keep_their_mixture():
    mixed = with_tagger(pooled("abc"), np.ones(9), np.zeros(9, np.float32))
    assert mixed.tolist() == [1] * 3 + [0.75] * 3 + [1] * 3


def test_the_tagger_is_no_member_and_proposes_nothing():
    pool = pooled("a")
    assert (pool.members, pool.deprels) == (("a",), ("nsubj", "obj", "root"))


def test_a_pair_without_weights_for_the_tagger_borrows_those_of_the_largest_set():
    gold, proposals = noisy_members({"a": 0.7, "b": 0.7, "c": 0.7})
    vote = {TAGGER_VOTE: arcs_of_trees([example.tree for example in gold])}
    deaf = Combination().fit_weights(gold, proposals, [("a", "b")])
    whole = Combination().fit_weights(gold, proposals | vote, [("a", "b", "c")]).weights
    assert whole.hears_tagger and not deaf.weights.hears_tagger
    assert set(whole.accuracies) == set(proposals)
    stored = Combination(
        given_weights=replace(whole, models={**deaf.weights.models, **whole.models})
    )

    def right(combination, arcs):
        decisions = combination.decode([e.sentence for e in gold], arcs, CombinerSettings())
        return sum(d.tree == e.tree for d, e in zip(decisions, gold, strict=True))

    pair = {"a": proposals["a"], "b": proposals["b"]}
    assert right(stored, pair | vote) >= right(deaf, pair | vote) > right(stored, pair)
    sentences, settings = [gold[0].sentence], CombinerSettings()
    first = {name: own[:1] for name, own in (pair | vote).items()}
    [borrowed], [plain] = (own.decode(sentences, first, settings) for own in (stored, deaf))
    assert borrowed.confidence.tolist() != plain.confidence.tolist()
