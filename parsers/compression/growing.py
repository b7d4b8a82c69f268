"""Growing one rule's conditions from examples of where it would be right and wrong."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Flags = NDArray[np.bool_]

_MOST_CONDITIONS = 6
# Each condition is one more chance to fit noise. It is charged these errors and right arcs.
_FEARED_ERRORS, _PRICE = 0.3, 1.5


class Grown(NamedTuple):
    """The columns that must be set or clear, the rows that meet them, and what the rule is worth."""

    conditions: tuple[tuple[int, bool], ...]
    rows: NDArray[np.intp]
    worth: float


def grow(facts: NDArray[np.uint8], good: Flags, odds: float, one_way: int = 0) -> Grown | None:
    """The conjunction over the columns of `facts` that is worth most, if any is worth anything.

    A good row earns 1 and any other costs `odds`. Conditions are added by FOIL's information gain
    (Quinlan 1990), and the best prefix is kept, as in RIPPER (Cohen 1995). The last `one_way`
    columns may only be required to be set.

    >>> facts = np.array([[1, 0], [1, 1], [0, 0]] * 20, np.uint8)
    >>> grow(facts, np.array([True, False, False] * 20), odds=2).conditions
    ((0, True), (1, False))
    """
    rows = np.arange(len(facts))
    conditions: tuple[tuple[int, bool], ...] = ()
    best = Grown(conditions, rows, 0.0)
    while True:
        right, size = int(good.sum()), len(conditions)
        charge = (size + 1) * (_PRICE + odds * _FEARED_ERRORS)
        if (worth := right - odds * (len(rows) - right) - charge) > best.worth:
            best = Grown(conditions, rows, worth)
        if size == _MOST_CONDITIONS or right == len(rows) or right - charge <= best.worth:
            break
        hits, covered = facts[good].sum(axis=0, dtype=np.int32), facts.sum(axis=0, dtype=np.int32)
        hits, covered = np.append(hits, right - hits), np.append(covered, len(rows) - covered)
        gains = hits * np.log((hits + 0.5) / (covered + 1) * (len(rows) + 1) / (right + 0.5))
        gains[len(gains) - one_way :] = 0
        if gains.max() <= 1e-9:
            break
        clear, column = divmod(int(gains.argmax()), facts.shape[1])
        kept = facts[:, column] != clear
        facts, good, rows = facts[kept], good[kept], rows[kept]
        conditions += ((column, not clear),)
    return best if best.worth > 0 else None
