"""A hash index from integer keys to row numbers."""

import numpy as np
from numpy.typing import NDArray

from parsers.lingpars.lexicon.numbering import Ints
from treebank.compiled import kernel


class Index:
    """Finds keys among distinct `keys`; an absent one gets the row after the last.

    >>> Index(np.array([70, 5])).find(np.array([5, 6, 70])).tolist()
    [1, 2, 0]
    """

    def __init__(self, keys: Ints) -> None:
        self._keys = keys.astype(np.int64)
        # A sparse table makes most probes end at the first slot, which the processor predicts.
        self._slots = _empty_slots(6 * len(keys))
        _probe(self._slots, self._keys, self._keys, True)

    def find(self, keys: Ints) -> Ints:
        """The row of each key."""
        return _probe(self._slots, self._keys, keys, False)


def distinct(keys: Ints) -> tuple[Ints, Ints]:
    """The distinct keys in order of appearance, and the row of each key among them."""
    found = np.empty_like(keys)
    rows = _probe(_empty_slots(len(keys)), found, keys, True)
    return found[: rows.max(initial=-1) + 1], rows


def _empty_slots(least: int) -> NDArray[np.int32]:
    return np.full(1 << least.bit_length(), -1, np.int32)


@kernel
def _probe(slots: NDArray[np.int32], known: Ints, keys: Ints, insert: bool) -> Ints:
    rows = np.empty(len(keys), np.int64)
    mask, used = len(slots) - 1, 0
    for at in range(len(keys)):
        key = keys[at]
        slot = ((key ^ (key >> 29)) * 0x2545F4914F6CDD1D >> 32) & mask
        while slots[slot] >= 0 and known[slots[slot]] != key:
            slot = (slot + 1) & mask
        if insert and slots[slot] < 0:
            slots[slot], known[used] = used, key
            used += 1
        rows[at] = slots[slot] if slots[slot] >= 0 else len(known)
    return rows
