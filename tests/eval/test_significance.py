import numpy as np
import pytest
from scipy import stats

from eval.comparison import Gold
from eval.significance import differences, holm, mcnemar
from treebank import Tree


def marked(sizes, *counts):
    """Marks of systems that get the given numbers of words right in sentences of given sizes."""
    gold = Gold.of([Tree((0,) * size, ("a",) * size) for size in sizes])
    return [
        gold.compare([
            Tree((0,) * size, ("a",) * right + ("b",) * (size - right))
            for size, right in zip(sizes, own, strict=True)
        ])
        for own in counts
    ]  # fmt: skip


def draw(sentences, seed):
    random = np.random.default_rng(seed)
    sizes = random.integers(3, 30, sentences)
    return sizes, random.binomial(sizes, 0.8), random.binomial(sizes, 0.76)


@pytest.mark.parametrize("seed", range(3))
def test_the_interval_is_scipys_paired_bootstrap(seed):
    sizes, first, second = draw(80, seed)
    ours, theirs = marked(sizes, first, second)
    (found,) = differences([ours], theirs)

    def gain(sizes, first, second, axis):
        return 100 * (first - second).sum(axis) / sizes.sum(axis)

    interval = stats.bootstrap(
        (sizes, first, second), gain, paired=True, method="percentile", rng=7
    )
    assert found.delta == pytest.approx(gain(sizes, first, second, 0))
    assert (found.low, found.high) == pytest.approx(interval.confidence_interval, abs=0.15)


@pytest.mark.parametrize("seed", range(3))
def test_the_p_value_is_scipys_exact_permutation_test(seed):
    sizes, first, second = draw(12, seed)
    ours, theirs = marked(sizes, first, second)
    exact = stats.permutation_test(
        (first, second), lambda a, b, axis: (a - b).sum(axis), permutation_type="samples"
    )
    assert differences([ours], theirs)[0].p == pytest.approx(exact.pvalue, abs=0.015)


def test_a_system_does_not_differ_from_itself_and_company_changes_only_the_correction():
    sizes, first, second = draw(200, 0)
    ours, theirs = marked(sizes, first, second)
    same, other = differences([theirs, ours], theirs)
    (alone,) = differences([ours], theirs)
    assert (same.delta, same.low, same.high, same.p, same.p_holm) == (0, 0, 0, 1, 1)
    assert (other.low, other.high, other.p) == (alone.low, alone.high, alone.p)
    assert 0 < other.p_holm == 2 * alone.p_holm


def test_holm_rejects_what_the_step_down_procedure_rejects():
    p_values = (np.random.default_rng(0).random(12) ** 4).tolist()
    for level in (0.001, 0.01, 0.05, 0.2, 0.9):
        rejected = set()
        for p in sorted(p_values):
            if p > level / (len(p_values) - len(rejected)):
                break
            rejected.add(p)
        assert rejected == {p for p, q in zip(p_values, holm(p_values), strict=True) if q <= level}


@pytest.mark.parametrize("counts", [(0, 1), (3, 3), (2, 9), (510, 440), (4, 5), (0, 2000)])
def test_mcnemar_is_the_exact_binomial_test(counts):
    assert mcnemar(*counts) == pytest.approx(stats.binomtest(counts[0], sum(counts)).pvalue)
