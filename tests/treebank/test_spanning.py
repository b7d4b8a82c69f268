from itertools import product

import numpy as np
import pytest

from treebank import Tree
from treebank.spanning import spanning_tree


@pytest.mark.parametrize("single_root", [True, False])
def test_equals_brute_force_on_sparse_graphs_with_ties_and_parallel_arcs(single_root):
    solvable = set()
    for seed in range(300):
        random = np.random.default_rng(seed)
        words = 1 + seed % 6
        dependents = np.arange(1, words + 1, dtype=np.int32).repeat(3)
        heads = random.integers(0, words + 1, len(dependents)).astype(np.int32)
        scores = random.integers(-9, 9, len(heads)) + (seed % 2) * random.random(len(heads))
        scores[random.random(len(heads)) < 0.1] = -np.inf

        def lawful(choice, heads=heads, words=words):
            tree = Tree(tuple(heads[list(choice)].tolist()), ("_",) * words)
            return not tree.fault() and (tree.heads.count(0) == 1 or not single_root)

        choices = filter(lawful, product(*np.arange(len(heads)).reshape(words, 3).tolist()))
        best = max((scores[list(choice)].sum() for choice in choices), default=-np.inf)
        found = spanning_tree(words, dependents, heads, scores, single_root)
        solvable.add(len(found) > 0)
        if best == -np.inf:
            assert len(found) == 0
        else:
            assert dependents[found].tolist() == list(range(1, words + 1))
            assert lawful(found)
            assert scores[found].sum() == pytest.approx(best)
    assert solvable == {True, False}
