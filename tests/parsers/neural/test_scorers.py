"""The compiled shortcuts of parsing give what plain enumeration gives."""

from types import SimpleNamespace

import numpy as np
import pytest
import torch

from parsers.neural.kbest import best_arcs
from parsers.neural.pairs import PAIR_VALUES
from parsers.neural.scorers import pair_scores


@pytest.mark.parametrize("learning", [False, True])
def test_pair_scores_sum_both_words_weights(learning):
    random = np.random.default_rng(0)
    pairs = np.stack([random.integers(n, size=(2, 6, 6), dtype=np.uint8) for n in PAIR_VALUES])
    weights = random.normal(size=(2, 2, 6, sum(PAIR_VALUES))).astype(np.float32)
    one_hot = np.concatenate([np.eye(n)[v] for n, v in zip(PAIR_VALUES, pairs, strict=True)], 3)
    expected = (one_hot * (weights[0, :, :, None] + weights[1, :, None])).sum(3)
    found = pair_scores(torch.from_numpy(pairs), *torch.tensor(weights, requires_grad=learning))
    assert found.requires_grad == learning
    assert found.detach().numpy() == pytest.approx(expected, abs=1e-5)


def likeliest(probabilities, first, k):
    ranked = sorted(probabilities, key=probabilities.get, reverse=True)
    return [first, *(key for key in ranked if key != first and probabilities[key] >= 0.002)][:k]


@pytest.mark.parametrize("deprels", ["a", "ab", "abcdefg"])
@pytest.mark.parametrize("words", [1, 2, 9])
def test_the_best_arcs_are_the_trees_own_and_then_the_likeliest(words, deprels):
    random = np.random.default_rng(words)
    size = words + 1
    marginals = random.dirichlet([0.3] * size, (1, size)).astype(np.float32)
    labels = random.dirichlet([0.3] * len(deprels), (size, size)).astype(np.float32)
    tree = random.integers(size, size=words)
    real = torch.arange(size)[None] > 0
    batch = SimpleNamespace(members=np.array([7]), lengths=np.array([words]), real=real)
    found = best_arcs(
        batch, tree, marginals, lambda _, *arcs: torch.from_numpy(labels)[arcs], tuple(deprels)
    )
    for word, row in enumerate(found[7].to_lists(), 1):
        joint = {
            (head, deprels[label]): marginals[0, word, head] * of_arc[label]
            for head in likeliest(dict(enumerate(marginals[0, word])), tree[word - 1], 4)
            for of_arc in [labels[word, head]]
            for label in likeliest(dict(enumerate(of_arc)), of_arc.argmax(), 3)
        }
        expected = likeliest(joint, next(iter(joint)), 8)
        assert [(arc.head, arc.deprel) for arc in row] == expected
        chances = [joint[arc] for arc in expected]
        assert [arc.probability for arc in row] == pytest.approx(chances, abs=2e-6)
