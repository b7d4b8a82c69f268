"""Whether systems are right about the same words (Gamallo 2015, section 5.2)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from eval.comparison import Comparison, Gold, Mask, Metric, percent
from eval.significance import mcnemar
from treebank import KBestArcs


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
        return cls(
            compared.attached, compared.right(metric), _reachable(compared.gold, arcs, metric)
        )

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
    found = []
    labels_of: dict[tuple[str, ...], list[str]] = {}
    for tree, candidates in zip(gold.trees, arcs, strict=True):
        hits = candidates.heads == np.array(tree.heads)[:, None]
        if metric == "las" and hits.any():
            if candidates.deprels not in labels_of:
                labels_of[candidates.deprels] = [gold.label(d) for d in candidates.deprels]
            names = labels_of[candidates.deprels]
            for word, rank in np.argwhere(hits).tolist():
                given = names[candidates.labels[word, rank]]
                hits[word, rank] = given == gold.label(tree.deprels[word])
        found.append(hits.any(axis=1))
    return np.asarray(np.concatenate(found)[gold.counted])
