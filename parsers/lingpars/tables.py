"""Tables of counts: how a candidate fared in a context, against what earlier passes expected.

A right candidate that had the value p adds 1 - p to `missed`, and a wrong one adds p to
`spurious`. Their ratio is the Mantel-Haenszel estimate of the factor by which the context
changes the odds. With no earlier knowledge, it is the odds of arcs seen to chances not taken.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from parsers.lingpars.candidates import Candidates
from parsers.lingpars.index import Index, distinct
from parsers.lingpars.lexicon import Flags, Floats, Ints
from treebank.compiled import kernel

SMOOTHING = 1.0
# Fractional counts are kept in tenths.
UNIT = 10
_LEAST_SURPRISE = 0.1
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
        cls, keys: Ints, candidates: Candidates, right: Flags, folds: Ints
    ) -> tuple[Self, Floats]:
        """The table, and each candidate's evidence by the counts of the other folds alone.

        Fold `i` holds the candidates `folds[i] : folds[i + 1]`.
        """
        found, rows = distinct(keys)
        counts, others = _tally(rows, len(found), candidates.words, candidates.values, right, folds)
        surprise = _surprise(counts[:, 1], counts[:, 2])
        least = _LEAST_SURPRISE
        if len(found) > _MOST_ROWS:
            least = max(least, np.partition(surprise, -_MOST_ROWS - 1)[-_MOST_ROWS - 1])
        kept = np.flatnonzero(surprise > least)
        kept = kept[np.argsort(found[kept])]
        whole = np.rint(counts[kept] * [1, UNIT, UNIT]).astype(np.int64)
        evidence = log_odds(*others) * (_surprise(*others) > least)
        return cls(found[kept], *whole.T), evidence

    @cached_property
    def evidence(self) -> Floats:
        """The evidence of each row, and 0 for the row after the last."""
        return np.append(log_odds(self.missed / UNIT, self.spurious / UNIT), 0)

    @cached_property
    def index(self) -> Index:
        """Finds the row of a key."""
        return Index(self.keys)


def log_odds(missed: Floats, spurious: Floats) -> Floats:
    """The smoothed evidence of a row; 0 leaves the judgement to the earlier, coarser passes."""
    return np.log((missed + SMOOTHING) / (spurious + SMOOTHING))


def _surprise(missed: Floats, spurious: Floats) -> Floats:
    """A chi-squared statistic: rows that only confirm what was expected are not worth keeping."""
    return (missed - spurious) ** 2 / (missed + spurious + 2 * SMOOTHING)


@kernel
def _tally(
    rows: Ints, size: int, words: Ints, values: Floats, right: Flags, folds: Ints
) -> tuple[Floats, Floats]:
    """`[size, 3]` seen, missed and spurious; `[2, candidates]` the last two without own fold."""
    counts, own = np.zeros((size, 3)), np.zeros((size, 2))
    errors, others = np.zeros(len(rows)), np.empty((2, len(rows)), np.float32)
    error = 0.0
    for at in range(len(rows)):
        row = rows[at]
        counts[row, 0] += right[at]
        error += right[at] - values[at]
        # Neighbouring candidates of a word that a table cannot tell apart count as one.
        if at + 1 == len(rows) or rows[at + 1] != row or words[at + 1] != words[at]:
            errors[at], error = error, 0.0
            counts[row, 1] += max(errors[at], 0.0)
            counts[row, 2] += max(-errors[at], 0.0)
    for fold in range(len(folds) - 1):
        for at in range(folds[fold], folds[fold + 1]):
            own[rows[at], 0] += max(errors[at], 0.0)
            own[rows[at], 1] += max(-errors[at], 0.0)
        for at in range(folds[fold], folds[fold + 1]):
            others[0, at] = counts[rows[at], 1] - own[rows[at], 0]
            others[1, at] = counts[rows[at], 2] - own[rows[at], 1]
        for at in range(folds[fold], folds[fold + 1]):
            own[rows[at], 0] = own[rows[at], 1] = 0.0
    return counts, others  # type: ignore[return-value]
