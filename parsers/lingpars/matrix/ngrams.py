"""Endocentric n-grams of tags and of functions: stretches in which one word governs the rest."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from parsers.lingpars.lexicon.numbering import Ints
from parsers.lingpars.matrix.candidates import Candidates
from parsers.lingpars.matrix.index import Index

LONGEST = 6
_BITS = 10
_LARGEST = (1 << _BITS) - 1
_LEAST_COUNT, _MOST_NGRAMS = 5, 8000


@dataclass(frozen=True)
class Ngrams:
    """N-grams of 2 to 6 symbols above 0, packed ten bits each, and how often each was endocentric.

    A slot is a position in an n-gram: `1 + row * 6 + position`, or 0 for none.
    """

    keys: Ints
    counts: Ints

    @classmethod
    def learn(cls, symbols: Ints, heads: Ints, least: int = _LEAST_COUNT) -> Self:
        """Keep the n-grams that were endocentric `least` times. Both arrays are `[places]`."""
        places = np.arange(len(heads))
        found = []
        for length, keys in _windows(symbols):
            outside = np.zeros(len(heads), np.int64)
            for position in range(length):
                head = np.roll(heads, -position)
                unknown = (head == 0) | (np.roll(symbols, -position) == 0)
                outside += ((head < places) | (head >= places + length)) + 2 * unknown
            found.append(keys[outside == 1])
        keys, counts = np.unique(np.concatenate(found), return_counts=True)
        kept = np.argsort(-counts, kind="stable")[: min(_MOST_NGRAMS, np.sum(counts >= least))]
        return cls(keys[kept], counts[kept])

    @cached_property
    def _index(self) -> Index:
        return Index(self.keys)

    @property
    def slots(self) -> int:
        """How many slots there are."""
        return 1 + LONGEST * len(self.keys)

    def symbols(self, row: int) -> list[int]:
        """The symbols of an n-gram."""
        key = int(self.keys[row])
        return [key >> shift & _LARGEST for shift in range(0, key.bit_length(), _BITS)]

    def covering(self, symbols: Ints, margin: int) -> Ints:
        """`[6, places]`: the slot of a place in the longest n-gram that also holds the next `row`.

        `margin` more words must lie within the n-gram on each side. Of equally long n-grams,
        the one in which the stretch is most central wins.
        """
        slots = np.zeros((LONGEST, len(symbols)), np.int64)
        for length, keys in _windows(symbols):
            rows = self._index.find(keys)
            starts = np.flatnonzero(rows < len(self.keys))
            first = 1 + rows[starts] * LONGEST
            for span in range(length - 2 * margin):
                for position in _inwards(margin, length - span - margin):
                    slots[span, starts + position] = first + position
        return slots

    def supporting(self, symbols: Ints, candidates: Candidates) -> tuple[Ints, Ints]:
        """The slot and length of the longest n-gram that a function forms with its neighbours'."""
        words = candidates.words
        slots, lengths = np.zeros((2, len(words)), np.int64)
        change = np.minimum(candidates.functions, _LARGEST) - np.minimum(symbols, _LARGEST)[words]
        for length, keys in _windows(symbols):
            for position in _inwards(0, length):
                window = keys[np.maximum(words - position, 0)]
                rows = self._index.find(window + (change << _BITS * position))
                found = np.flatnonzero((rows < len(self.keys)) & (window > 0))
                slots[found], lengths[found] = 1 + rows[found] * LONGEST + position, length
        return slots, lengths


def _windows(symbols: Ints) -> Iterator[tuple[int, Ints]]:
    """For each length, the key of the n-gram that starts at each place; 0 if it holds a 0."""
    keys = symbols = np.minimum(symbols, _LARGEST)
    for length in range(2, LONGEST + 1):
        last = np.roll(symbols, 1 - length)
        keys = (keys + (last << _BITS * (length - 1))) * ((keys > 0) & (last > 0))
        yield length, keys


def _inwards(start: int, stop: int) -> list[int]:
    return sorted(range(start, stop), key=lambda position: -abs(2 * position + 1 - start - stop))
