import numpy as np
import pytest

from combiners.pool import pool_arcs
from combiners.weighting.dawid_skene import dawid_skene, estimate_reliability
from combiners.weighting.weights import Weights
from tests.combiners.cases import sentence_of
from treebank import Tree
from treebank.arcs import arcs_of_trees


def labellers(accuracies, words=4000, seed=0):
    """Each member's labels for two-word sentences. The right one is always 0."""
    random = np.random.default_rng(seed)
    return [
        np.where(random.random(words) < accuracy, 0, random.integers(1, 30, words))
        for accuracy in accuracies
    ]


def pool_of(members):
    proposals = {
        str(at): arcs_of_trees([Tree((2, 0), (f"l{label}", "root")) for label in labels])
        for at, labels in enumerate(members)
    }
    return pool_arcs([sentence_of(["NOUN", "VERB"])] * len(members[0]), proposals)


def accuracy(pool, weighing):
    probability = Weights().probabilities(pool, weighing) + 1e-9 * (pool.rank[0] == 0)
    order = np.lexsort((-probability, pool.word))
    best = order[np.diff(pool.word[order], prepend=-1) > 0]
    return np.mean(pool.label[best[::2]] == pool.deprels.index("l0"))


def test_independent_members_are_ranked_by_their_accuracy():
    true = np.array([0.7, 0.9, 0.6, 0.8, 0.85])
    found = estimate_reliability(np.outer(true, true))
    assert found.accuracy.argsort().tolist() == true.argsort().tolist()
    assert np.corrcoef(found.accuracy, true)[0, 1] > 0.9


def test_a_copy_is_told_from_a_good_member():
    agreement = np.full((5, 5), 0.64)
    agreement[1, 2] = agreement[2, 1] = 1
    copying = estimate_reliability(agreement).copying
    assert copying[1, 2] > 0.95
    assert np.sort(copying[np.triu_indices(5, 1)])[-2] < 0.1


def test_it_beats_equal_votes_when_the_first_member_is_poor():
    pool = pool_of(labellers([0.3, 0.4, 0.9, 0.8, 0.4]))
    assert accuracy(pool, "dawid-skene") > accuracy(pool, "equal") + 0.02


def test_copies_do_not_outvote_independent_members():
    *good, poor = labellers([0.85, 0.85, 0.85, 0.6])
    pool = pool_of([*good, poor, poor, poor])
    assert accuracy(pool, "dawid-skene") > accuracy(pool, "equal") + 0.02


@pytest.mark.parametrize("words", [1, 80, 2000])
@pytest.mark.parametrize("others", [1, 2])
def test_two_members_that_are_always_right_outvote_the_first(words, others):
    pool = pool_of(labellers([0.7] * others + [1, 1], words, seed=4))
    assert accuracy(pool, "dawid-skene") > 0.99


def test_it_is_the_default_without_weights_and_shares_out_each_word():
    pool = pool_of(labellers([0.5, 0.6, 0.7], 200))
    shares = Weights().probabilities(pool, "fitted")
    assert shares.tolist() == dawid_skene(pool, "0").tolist()
    assert np.bincount(pool.word, shares) == pytest.approx(1)
