"""Tables of counts: how a candidate fared in a context, against what earlier passes expected.

A right candidate that had the value p adds 1 - p to `missed`, and a wrong one adds p to
`spurious`. Their ratio is the Mantel-Haenszel estimate of the factor by which the context
changes the odds. With no earlier knowledge, it is the odds of arcs seen to chances not taken.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from parsers.lingpars.lexicon.numbering import Flags, Floats, Ints
from parsers.lingpars.matrix.candidates import Candidates
from parsers.lingpars.matrix.index import Index, distinct
from treebank.compiled import kernel

SMOOTHING = 0.4
# Fractional counts are kept in tenths.
UNIT = 10
_LEAST_SURPRISE = 0.05
_MOST_ROWS = 5000


@dataclass(frozen=True)
class Table:
    """One row for each key: right candidates `seen`, and `missed` and `spurious` in tenths."""

    keys: Ints
    seen: Ints
    missed: Ints
    spurious: Ints

    @classmethod
    def count(
        cls, keys: Ints, candidates: Candidates, right: Flags, blocks: Ints
    ) -> tuple[Self, Floats]:
        """The table, and each candidate's `log_odds` by the counts of earlier blocks alone.

        Block `i` holds the candidates `blocks[i] : blocks[i + 1]`.
        """
        found, rows = distinct(keys)
        counts, earlier = _tally(
            rows, len(found), candidates.words, candidates.values, right, blocks
        )
        surprise = _surprise(counts[:, 1], counts[:, 2])
        least = _LEAST_SURPRISE
        if len(found) > _MOST_ROWS:
            least = max(least, float(np.partition(surprise, -_MOST_ROWS - 1)[-_MOST_ROWS - 1]))
        kept = np.flatnonzero(surprise > least)
        kept = kept[np.argsort(found[kept])]
        whole = np.rint(counts[kept] * [1, UNIT, UNIT]).astype(np.int64)
        return cls(found[kept], *whole.T), log_odds(*earlier) * (_surprise(*earlier) > least)

    @cached_property
    def evidence(self) -> Floats:
        """The `log_odds` of each row, and 0 for the row after the last."""
        return log_odds(np.append(self.missed, 0) / UNIT, np.append(self.spurious, 0) / UNIT)

    @cached_property
    def index(self) -> Index:
        """Finds the row of a key."""
        return Index(self.keys)


def log_odds(missed: Floats, spurious: Floats) -> Floats:
    """A row's evidence; 0 leaves the judgement to the earlier, coarser passes."""
    return np.log((missed + SMOOTHING) / (spurious + SMOOTHING))


def _surprise(missed: Floats, spurious: Floats) -> Floats:
    """A chi-squared statistic: rows that only confirm what was expected are not worth keeping."""
    return (missed - spurious) ** 2 / (missed + spurious + 1)


@kernel
def _tally(
    rows: Ints, size: int, words: Ints, values: Floats, right: Flags, blocks: Ints
) -> tuple[Floats, NDArray[np.float32]]:
    """`[size, 3]` seen, missed and spurious; `[2, candidates]` the last two before its block."""
    counts, earlier = np.zeros((size, 3)), np.empty((2, len(rows)), np.float32)
    error = 0.0
    for block in range(len(blocks) - 1):
        for at in range(blocks[block], blocks[block + 1]):
            earlier[0, at], earlier[1, at] = counts[rows[at], 1], counts[rows[at], 2]
        for at in range(blocks[block], blocks[block + 1]):
            row = rows[at]
            counts[row, 0] += right[at]
            error += right[at] - values[at]
            # Neighbouring candidates of a word that a table cannot tell apart count as one.
            if at + 1 == len(rows) or rows[at + 1] != row or words[at + 1] != words[at]:
                counts[row, 1] += max(error, 0.0)
                counts[row, 2] += max(-error, 0.0)
                error = 0.0
    return counts, earlier
