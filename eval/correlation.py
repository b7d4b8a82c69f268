"""Whether systems are right about the same words (Gamallo 2015, section 5.2)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from eval.comparison import Comparison, Gold, Mask, Metric, percent
from eval.significance import RESAMPLES, interval, mcnemar, resampled_sums
from treebank import KBestArcs, Tree


@dataclass(frozen=True, eq=False)
class Outcomes:
    """Over the counted words: which were attached, which rightly, and which had a right candidate.

    A word that is attached and not right is an error. One that is not attached is an abstention.
    """

    attached: Mask
    right: Mask
    reachable: Mask

    @classmethod
    def of(cls, compared: Comparison, arcs: Sequence[KBestArcs], metric: Metric = "las") -> Self:
        """Those of the system that proposed `arcs`, whose own trees are those `compared`."""
        right = compared.right(metric)
        return cls(compared.attached, right, right | _reachable(compared.gold, arcs, metric))

    @classmethod
    def best_of(cls, systems: Sequence[Self]) -> Self:
        """Those of an oracle that picks the best of the systems for each word."""
        columns = zip(*((s.attached, s.right, s.reachable) for s in systems), strict=True)
        return cls(*(np.logical_or.reduce(column) for column in columns))


@dataclass(frozen=True)
class Correlation:
    """Two systems compared. The four counts cover the words that both attach, as `pearson` does.

    The rest cover all words, with an abstention as a word not got right. `shared` is the
    percentage of the words right in either that are right in both. The oracles are the
    percentages with the gold arc among their first choices, and among all their candidates.
    """

    both_right: int
    only_first: int
    only_second: int
    both_wrong: int
    abstained: int
    pearson: float | None
    pearson_all_words: float | None
    shared: float | None
    p_mcnemar: float
    oracle_at_1: float | None
    oracle_at_k: float | None


def correlation(first: Outcomes, second: Outcomes) -> Correlation:
    """Compare two systems word by word."""
    decided = first.attached & second.attached
    counts = _contingency(first.right[decided], second.right[decided])
    both, only_first, only_second, neither = _contingency(first.right, second.right)
    either = both + only_first + only_second
    return Correlation(
        *counts,
        abstained=int((~decided).sum()),
        pearson=phi(*counts),
        pearson_all_words=phi(both, only_first, only_second, neither),
        shared=percent(both, either),
        p_mcnemar=mcnemar(only_first, only_second),
        oracle_at_1=percent(either, len(decided)),
        oracle_at_k=percent(int((first.reachable | second.reachable).sum()), len(decided)),
    )


def mean_pearson_interval(
    pairs: Sequence[tuple[Outcomes, Outcomes]], gold: Gold, resamples: int = RESAMPLES
) -> tuple[float, float] | None:
    """The 95% interval of the pairs' mean `pearson`, from a bootstrap over sentences.

    It is undefined with one sentence, or if the coefficient mostly is.
    """
    cells = [
        gold.by_sentence(first.attached & second.attached & ours & theirs)
        for first, second in pairs
        for ours in (first.right, ~first.right)
        for theirs in (second.right, ~second.right)
    ]
    counts = np.column_stack(cells)[gold.by_sentence() > 0]
    tables = resampled_sums(counts, resamples).reshape(resamples, len(pairs), 2, 2)
    spread = np.sqrt(tables.sum(axis=2).prod(axis=2) * tables.sum(axis=3).prod(axis=2))
    means = np.ma.divide(np.linalg.det(tables), spread).mean(axis=1).compressed()
    if len(counts) < 2 or 2 * len(means) < resamples:
        return None
    low, high = interval(means).tolist()
    return low, high


def phi(both: int, only_first: int, only_second: int, neither: int) -> float | None:
    """Pearson's r of two yes-or-no variables, undefined if either never varies.

    >>> phi(3, 1, 1, 3), phi(5, 2, 0, 0)
    (0.5, None)
    """
    margins = both + only_first, only_second + neither, both + only_second, only_first + neither
    spread = math.sqrt(math.prod(margins))
    return (both * neither - only_first * only_second) / spread if spread else None


def _contingency(first: Mask, second: Mask) -> tuple[int, int, int, int]:
    neither, only_second, only_first, both = np.bincount(2 * first + second, minlength=4).tolist()
    return both, only_first, only_second, neither


def _reachable(gold: Gold, arcs: Sequence[KBestArcs], metric: Metric) -> Mask:
    found = np.zeros(len(gold), np.bool_)
    for rank in range(max(own.heads.shape[1] for own in arcs)):
        found |= gold.compare([_choices(own, rank) for own in arcs]).right(metric)
    return found


def _choices(arcs: KBestArcs, rank: int) -> Tree:
    """Each word's candidate of this rank, or its last if the sentence has fewer."""
    column = [min(rank, arcs.heads.shape[1] - 1)]
    return replace(arcs, heads=arcs.heads[:, column], labels=arcs.labels[:, column]).tree()
