"""Growing one rule's conditions from examples of where it would be right and wrong."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from treebank.compiled import kernel

Flags = NDArray[np.bool_]
Bytes = NDArray[np.uint8]

_MOST_CONDITIONS = 6
# Each condition is one more chance to fit noise. It is charged these errors and right arcs.
_FEARED_ERRORS, _PRICE = 0.5, 2.5


class Grown(NamedTuple):
    """The bits that must be set or clear, the rows that meet them, and what the rule is worth."""

    conditions: tuple[tuple[int, bool], ...]
    rows: NDArray[np.intp]
    worth: float


def grow(facts: Bytes, good: Flags, odds: float) -> Grown | None:
    """The conjunction over the bits of `facts` that is worth most, if any is worth anything.

    A good row earns 1 and any other costs `odds`. Conditions are added by FOIL's information gain,
    and the best prefix is kept. The bits of the last byte may only be required to be set.

    >>> facts = np.array([[0b01, 0], [0b11, 0], [0b00, 0]] * 20, np.uint8)
    >>> grow(facts, np.array([True, False, False] * 20), odds=2).conditions
    ((0, True), (1, False))
    """
    rows, price = np.arange(len(facts)), _PRICE + odds * _FEARED_ERRORS
    conditions: tuple[tuple[int, bool], ...] = ()
    best = Grown(conditions, rows, 0.0)
    while True:
        right, charge = int(good[rows].sum()), (len(conditions) + 1) * price
        if (worth := right - odds * (len(rows) - right) - charge) > best.worth:
            best = Grown(conditions, rows, worth)
        if len(conditions) == _MOST_CONDITIONS or right - charge - price <= best.worth:
            break
        misses, hits = count_bits(facts, good, rows)
        covered = np.concatenate([hits + misses, (len(rows) - hits - misses)[:-8]])
        hits = np.concatenate([hits, (right - hits)[:-8]])
        gains = hits * np.log((hits + 0.5) / (covered + 1) * (len(rows) + 1) / (right + 0.5))
        if gains.max() <= 1e-9:
            break
        clear, bit = divmod(int(gains.argmax()), len(misses))
        rows = _meeting(facts, rows, bit, not clear)
        conditions += ((bit, not clear),)
    if best.worth <= 0:
        return None
    # A condition that was worth its price when it came may no longer be, beside the later ones.
    for condition in best.conditions:
        others = tuple(other for other in best.conditions if other != condition)
        rows = np.arange(len(facts))
        for bit, holds in others:
            rows = _meeting(facts, rows, bit, holds)
        worth = float(np.where(good[rows], 1, -odds).sum()) - (len(others) + 1) * price
        if worth >= best.worth:
            best = Grown(others, rows, worth)
    return best


def _meeting(facts: Bytes, rows: NDArray[np.intp], bit: int, holds: bool) -> NDArray[np.intp]:
    return rows.compress((facts[rows, bit // 8] >> bit % 8 & 1) == holds)


@kernel
def count_bits(facts: Bytes, good: Flags, rows: NDArray[np.intp]) -> NDArray[np.int64]:
    """Shape `[2, bits]`: how many of the bad and of the good `rows` have each bit, lowest first."""
    counts = np.zeros((2, 8 * facts.shape[1]), np.int64)
    for row in rows:
        for byte in range(facts.shape[1]):
            if facts[row, byte]:
                for bit in range(8):
                    counts[int(good[row]), 8 * byte + bit] += facts[row, byte] >> bit & 1
    return counts
