"""The readings still open for each word: functions at first, then functions with their heads."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from parsers.lingpars.lexicon.numbering import Flags, Floats, Ints, Text, Trees


@dataclass(frozen=True)
class Candidates:
    """Parallel arrays, grouped by word and then by head. Every word has at least one candidate.

    Words and heads are places of a `Text`; heads are 0 as long as only functions are weighed.
    """

    words: Ints
    heads: Ints
    functions: Ints
    values: Floats

    def __len__(self) -> int:
        return len(self.words)

    @cached_property
    def starts(self) -> Ints:
        """The first candidate of each word."""
        return np.flatnonzero(np.diff(self.words, prepend=-1))

    @cached_property
    def counts(self) -> Ints:
        """The number of candidates of each word."""
        return np.diff(self.starts, append=len(self))

    def bounds(self, text: Text) -> Ints:
        """The candidates of place `p` are `bounds[p] : bounds[p + 1]`."""
        return np.concatenate(([0], np.cumsum(text.spread(self.counts))))

    def valued(self, values: Floats) -> Self:
        """The same candidates with `values`, normalised to sum to 1 for each word."""
        totals = np.add.reduceat(values, self.starts)
        return replace(self, values=values / np.repeat(totals, self.counts))

    def scored(self, scores: Floats) -> Self:
        """The same candidates with the softmax of `scores`."""
        tops = np.repeat(np.maximum.reduceat(scores, self.starts), self.counts)
        return self.valued(np.exp(np.maximum(scores - tops, -50)))

    def only(self, kept: Flags | Ints) -> Self:
        """Some of the candidates, with the values that they had."""
        words, heads, functions = self.words[kept], self.heads[kept], self.functions[kept]
        return type(self)(words, heads, functions, self.values[kept])

    def pruned(self, share: float) -> Self:
        """Without those worth less than `share` of their word's best."""
        tops = np.repeat(np.maximum.reduceat(self.values, self.starts), self.counts)
        kept = self.only(np.flatnonzero(self.values >= share * tops))
        return kept.valued(kept.values)

    def best(self) -> Ints:
        """Each word's first candidate of the highest value."""
        tops = np.repeat(np.maximum.reduceat(self.values, self.starts), self.counts)
        winners = np.flatnonzero(self.values == tops)
        return winners[np.diff(self.words[winners], prepend=-1) > 0]

    def right(self, gold: Trees) -> Flags:
        """Which candidates the gold trees confirm."""
        head = (self.heads == 0) | (self.heads == gold.heads[self.words])
        confirmed: Flags = head & (self.functions == gold.functions[self.words])
        return confirmed
