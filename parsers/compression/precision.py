"""The probabilities of arcs, from how often each rule was right on a treebank."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from parsers.compression.cascade import Table

Shares = NDArray[np.float64]

# Without a treebank: the precision of a rule, and a further candidate's share of the remainder.
DEFAULT_PRECISION, DEFAULT_SHARE = 0.8, 0.2
# How many firings an estimate counts for when it is averaged with a more specific one.
_WEAK, _STRONG = 2, 10


class Outcomes(NamedTuple):
    """Shape `[words, k]`: each candidate's rule, whether there is one, and whether it is right."""

    rules: Table
    proposed: NDArray[np.bool_]
    right: NDArray[np.bool_]

    def first(self, size: int) -> tuple[Table, Table]:
        """For each rule, its right arcs and all its arcs."""
        chosen = self.rules[:, 0]
        right, fired = chosen[self.right[:, 0]], chosen[self.proposed[:, 0]]
        return np.bincount(right, minlength=size), np.bincount(fired, minlength=size)


@dataclass(frozen=True)
class Precision:
    """`rules` holds each rule's smoothed labelled precision.

    When that rule is wrong, a further candidate is right with the probability `pairs[first rule]
    [its rule]`, or `further[its rule]` if the two have not met.
    """

    rules: Mapping[str, float]
    further: Mapping[str, float]
    pairs: Mapping[str, Mapping[str, float]]

    @classmethod
    def learn(cls, names: Sequence[str], fair: Outcomes, studied: Outcomes | None = None) -> Self:
        """Count in `fair`. The sentences that the rules were induced from only give a prior."""
        size = len(names)
        right, fired = fair.first(size)
        if studied is None:
            precision = _smoothed(right, fired, _overall(right, fired, DEFAULT_PRECISION), _WEAK)
        else:
            flattering = _smoothed(*studied.first(size), 0.5, _WEAK)
            precision = _smoothed(right, fired, _deflated(flattering, right, fired), _STRONG)
        pairs = fair.rules[:, :1] * size + fair.rules[:, 1:]
        needed = fair.proposed[:, 1:] & ~fair.right[:, :1]
        saved, tried = (
            np.bincount(pairs[mask], minlength=size * size).reshape(size, size)
            for mask in (needed & fair.right[:, 1:], needed)
        )
        further = _smoothed(
            saved.sum(0), tried.sum(0), _overall(saved, tried, DEFAULT_SHARE), _WEAK
        )
        shares = _smoothed(saved, tried, further, _WEAK)
        met: dict[str, dict[str, float]] = {}
        for first, second in np.argwhere(tried).tolist():
            met.setdefault(names[first], {})[names[second]] = round(float(shares[first, second]), 4)
        named = (dict(zip(names, p.round(4).tolist(), strict=True)) for p in (precision, further))
        return cls(next(named), next(named), met)

    def of(self, names: Mapping[str, str]) -> Self:
        """The figures of some rules. `names` maps a new name to the one that is known here."""

        def renamed(table: Mapping[str, float]) -> dict[str, float]:
            return {new: table[old] for new, old in names.items() if old in table}

        pairs = {new: renamed(self.pairs[old]) for new, old in names.items() if old in self.pairs}
        return type(self)(renamed(self.rules), renamed(self.further), pairs)

    def tables(self, names: Sequence[str]) -> tuple[Shares, Shares]:
        """The precisions, shape `[rules]`, and the shares, shape `[first rule, further rule]`."""
        index = {name: at for at, name in enumerate(names)}
        precision = np.array([self.rules.get(name, DEFAULT_PRECISION) for name in names], float)
        shares = np.tile([self.further.get(n, DEFAULT_SHARE) for n in names], (len(names), 1))
        for first, seconds in self.pairs.items():
            for second, share in seconds.items():
                shares[index[first], index[second]] = share
        return precision, shares


def _overall(right: Table, total: Table, default: float) -> float:
    return float((right.sum() + _WEAK * default) / (total.sum() + _WEAK))


def _smoothed(right: Table, total: Table, prior: Shares | float, weight: int) -> Shares:
    return np.asarray((right + weight * prior) / (total + weight), float)


def _deflated(flattering: Shares, right: Table, fired: Table) -> Shares:
    """Raise precisions to the power at which they predict the number of right arcs on new text."""
    powers = flattering ** np.geomspace(1, 8, 100)[:, None]
    return np.asarray(powers[np.abs(powers @ fired - right.sum()).argmin()], float)
