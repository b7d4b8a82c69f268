"""Marginals and decoding against the enumeration of all trees."""

from itertools import product

import numpy as np
import pytest
import torch

from parsers.graph.crossing import arc_contexts
from parsers.graph.matrix_tree import arc_marginals
from parsers.neural.kbest import _are_trees, likeliest_heads
from tests.parsers.neural.samples import all_trees
from treebank import Tree


@pytest.mark.parametrize("single_root", [True, False])
@pytest.mark.parametrize("spread", [1, 4])
def test_marginals_and_best_trees_equal_brute_force(single_root, spread):
    lengths = [1, 2, 3, 4, 5]
    scores = spread * np.random.default_rng(0).normal(size=(5, 6, 6)).astype(np.float32)
    real = np.array([[0 < word <= words for word in range(6)] for words in lengths])
    found = arc_marginals(torch.tensor(scores), torch.tensor(real), single_root).numpy()
    for words, square, marginals in zip(lengths, scores, found, strict=True):
        trees, rows = np.array(all_trees(words, single_root)), np.arange(1, words + 1)
        weights = np.exp(square[rows, trees].sum(1, dtype=np.float64))
        expected = np.zeros((6, 6))
        np.add.at(expected, (rows, trees), (weights / weights.sum())[:, None])
        assert np.allclose(marginals, expected, atol=1e-4)
        best = likeliest_heads(marginals[rows, : words + 1], single_root)
        assert best.tolist() == trees[expected[rows, trees].sum(1).argmax()].tolist()


def test_scores_that_insist_on_a_cycle_still_give_probabilities():
    scores = torch.tensor([[[0.0, 0, 0], [0, -1e9, 500], [0, 500, -1e9]]])
    marginals = arc_marginals(scores, torch.tensor([[False, True, True]]), True)
    assert np.allclose(marginals[0, 1:], [[0.5, 0, 0.5], [0.5, 0.5, 0]], atol=1e-4)


def test_arc_contexts_equal_sums_over_pairs_of_arcs():
    words, heads = 6, np.random.default_rng(0).dirichlet(np.ones(7), 7).astype(np.float32)
    padded = np.pad(heads, (0, 2), constant_values=0.5)[None]
    found, expected = arc_contexts(padded, np.array([words]))[:, 0], np.zeros((3, 9, 9))
    for (word, head), (other, its_head) in product(product(range(1, 7), range(7)), repeat=2):
        left, right = sorted((word, head))
        leaves = left < other < right and not left <= its_head <= right
        enters = left < its_head < right and not left <= other <= right
        sister = left < other < right and its_head == head
        expected[:, word, head] += heads[other, its_head] * np.array([leaves, enters, sister])
    assert np.allclose(found, expected, atol=1e-5)


@pytest.mark.parametrize("single_root", [False, True])
def test_the_best_heads_are_taken_as_they_are_only_if_they_make_a_tree(single_root):
    random = np.random.default_rng(1)
    lengths = random.integers(1, 7, 500)
    heads = random.integers(0, lengths[:, None] + 1, (500, 7))
    trees = [Tree(tuple(own[1 : n + 1]), ("_",) * n) for own, n in zip(heads, lengths, strict=True)]
    sound = [not t.fault() and (t.heads.count(0) == 1 or not single_root) for t in trees]
    assert _are_trees(heads, lengths, single_root).tolist() == sound
