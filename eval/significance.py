"""Whether systems differ by more than the choice of sentences would explain."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from eval.comparison import Comparison, Integers, Metric

RESAMPLES = 10_000
_LEVEL = 0.95
_CELLS_AT_ONCE = 1 << 20


@dataclass(frozen=True)
class Difference:
    """A score minus the reference's, in points, with its 95% interval and two-sided p-values.

    `p_holm` is corrected for all the comparisons that were made together.
    """

    delta: float
    low: float
    high: float
    p: float
    p_holm: float


def differences(
    systems: Sequence[Comparison],
    reference: Comparison,
    metric: Metric = "las",
    resamples: int = RESAMPLES,
    seed: int = 1,
) -> list[Difference]:
    """Compare each system with `reference`, with sentences as the units that are resampled.

    The interval is a paired percentile bootstrap and the p-value a paired permutation test.
    All systems see the same draws, so that only `p_holm` depends on a system's company.
    """
    if not systems:
        return []
    gold = reference.gold
    correct = np.stack([gold.by_sentence(system.right(metric)) for system in systems], axis=1)
    gains = correct - gold.by_sentence(reference.right(metric))[:, None]
    return differences_of_counts(gains, gold.by_sentence(), resamples, seed)


def differences_of_counts(
    gains: Integers, sizes: Integers, resamples: int = RESAMPLES, seed: int = 1
) -> list[Difference]:
    """The same from `[sentences, systems]` words gained, out of `[sentences]` words scored.

    Where several seeds parsed one sentence, its counts are summed, since they are not independent.
    """
    gains, sizes = gains[sizes > 0], sizes[sizes > 0]
    low, high = bootstrap_interval(gains, sizes, resamples, seed).tolist()
    p = permutation_p(gains, resamples, seed).tolist()
    delta = (100 * gains.sum(axis=0) / sizes.sum()).tolist()
    return [Difference(*row) for row in zip(delta, low, high, p, holm(p), strict=True)]


def bootstrap_interval(
    gains: Integers, sizes: Integers, resamples: int, seed: int
) -> NDArray[np.float64]:
    """The ends `[2, systems]` of the interval of `100 * sum(gains) / sum(sizes)`.

    `gains` is `[sentences, systems]`, and `sizes` is `[sentences]`.
    """
    totals = resampled_sums(np.column_stack([sizes, gains]), resamples, seed)
    return interval(100 * totals[:, 1:] / totals[:, :1])


def resampled_sums(counts: Integers, resamples: int, seed: int = 1) -> NDArray[np.float64]:
    """The sums `[resamples, columns]` of `[sentences, columns]` drawn with replacement."""
    random, count, columns = np.random.default_rng(seed), len(counts), counts.astype(np.float64)
    sums = []
    for rows in _blocks(resamples, count):
        drawn = random.integers(count, size=(rows, count)) + count * np.arange(rows)[:, None]
        times = np.bincount(drawn.ravel(), minlength=rows * count).reshape(rows, count)
        sums.append(times @ columns)
    return np.concatenate(sums)


def interval(draws: NDArray[np.float64]) -> NDArray[np.float64]:
    """The ends of the middle 95% of each column."""
    tail = (1 - _LEVEL) / 2
    return np.quantile(draws, [tail, 1 - tail], axis=0)


def permutation_p(gains: Integers, resamples: int, seed: int) -> NDArray[np.float64]:
    """How often swapping the two systems' sentences at random gives as large a total gain.

    `gains` is `[sentences, systems]`. The observed order counts as one draw, so p is never 0.
    """
    random, columns = np.random.default_rng(seed), gains.astype(np.float64)
    total = columns.sum(axis=0)
    extreme = np.ones(len(total))
    for rows in _blocks(resamples, len(gains)):
        swapped = random.integers(2, size=(rows, len(gains)), dtype=np.bool_)
        extreme += (np.abs(total - 2 * (swapped @ columns)) >= np.abs(total)).sum(axis=0)
    return extreme / (resamples + 1)


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's (1979) step-down correction, which bounds the chance of any false finding.

    >>> holm([0.04, 0.01, 0.03])
    [0.06, 0.03, 0.06]
    """
    corrected, highest = [0.0] * len(p_values), 0.0
    for rank, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        highest = max(highest, (len(p_values) - rank) * p_values[index])
        corrected[index] = min(highest, 1.0)
    return corrected


def mcnemar(only_first: int, only_second: int) -> float:
    """The exact two-sided p-value, from the numbers of words that just one system gets right.

    >>> round(mcnemar(1, 7), 4)
    0.0703
    """
    from scipy.special import bdtr

    if only_first == only_second:
        return 1.0
    return min(1.0, 2 * float(bdtr(min(only_first, only_second), only_first + only_second, 0.5)))


def _blocks(resamples: int, width: int) -> Iterator[int]:
    step = max(1, _CELLS_AT_ONCE // width)
    return (min(step, resamples - start) for start in range(0, resamples, step))
