"""The final check: each head's dependents, read in order, against the sequences of the treebank.

Its fitted weight is often 0. The second pass has weighed each function against its siblings,
so on a small treebank the check spoils about as many labels as it mends.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Self

import numpy as np

from parsers.lingpars.lexicon.numbering import ROOT, Flags, Floats, Ints, Text, Trees
from parsers.lingpars.matrix.candidates import Candidates

_DOUBT, _MOST_DOUBTFUL = 0.3, 4
_WEIGHTS = (0.0, 0.1, 0.2, 0.3, 0.5)

# The functions of a head's dependents, with minus its coarse tag in the head's own position.
Sequence = tuple[int, ...]
Reading = tuple[dict[int, int], Sequence, float]


@dataclass(frozen=True)
class Sequences:
    """`symbols` holds the sequences seen twice or more, end to end. Punctuation is left out."""

    symbols: Ints
    lengths: Ints
    counts: Ints
    weight: Floats

    @classmethod
    def learn(
        cls, text: Text, gold: Trees, punctuation: Flags, arcs: Candidates, parsed: Trees
    ) -> Self:
        """Count in `gold`, and take the weight that mends most arcs of the held-out `parsed`."""
        families = _families(text, gold, punctuation, gold.heads)
        own = {head: tuple(family.values()) for head, family in families.items()}
        counts = Counter(sequence for sequence in own.values() if 0 not in sequence)
        mended = dict.fromkeys(_WEIGHTS, 0)
        for head, readings in _readings(text, parsed, punctuation, arcs):
            others = {each: counts[each] - (each == own.get(head)) for _, each, _ in readings}
            others = {sequence: count for sequence, count in others.items() if count > 1}
            # Under a wrong head no label makes a right arc, and the sequence says nothing of it.
            attached = [word for word in readings[0][0] if gold.heads[word] == head]
            for weight in _WEIGHTS:
                best = _best(readings, others, weight)
                mended[weight] += sum(gold.functions[word] == best[word] for word in attached)
        kept = [(sequence, count) for sequence, count in counts.most_common() if count > 1]
        return cls(
            np.array([symbol for sequence, _ in kept for symbol in sequence], np.int64),
            np.array([len(sequence) for sequence, _ in kept], np.int64),
            np.array([count for _, count in kept], np.int64),
            np.array([max(_WEIGHTS, key=mended.__getitem__)]),
        )

    @cached_property
    def table(self) -> dict[Sequence, int]:
        """The count of each sequence."""
        symbols, ends = self.symbols.tolist(), np.cumsum(self.lengths).tolist()
        rows = zip(ends, self.lengths.tolist(), self.counts.tolist(), strict=True)
        return {tuple(symbols[end - length : end]): count for end, length, count in rows}

    def apply(self, text: Text, trees: Trees, punctuation: Flags, arcs: Candidates) -> None:
        """Relabel doubtful dependents in place, where that makes a much commoner sequence."""
        if not self.weight.item():
            return
        for _, readings in _readings(text, trees, punctuation, arcs):
            for word, function in _best(readings, self.table, self.weight.item()).items():
                trees.functions[word] = function


def _best(readings: list[Reading], counts: dict[Sequence, int], weight: float) -> dict[int, int]:
    """The first reading stands, unless one that the treebank has is worth more."""
    known = readings[:1] + [reading for reading in readings[1:] if reading[1] in counts]
    return max(known, key=lambda each: each[2] + weight * math.log1p(counts.get(each[1], 0)))[0]


def _readings(
    text: Text, trees: Trees, punctuation: Flags, arcs: Candidates
) -> Iterator[tuple[int, list[Reading]]]:
    """Each head with doubtful dependents, and their readings: labels, sequence and log value."""
    same_head = arcs.heads == trees.heads[arcs.words]
    taken = same_head & (arcs.functions == trees.functions[arcs.words])
    own = np.bincount(arcs.words[taken], arcs.values[taken], len(text))[arcs.words]
    rival = same_head & ~taken & (own > 0) & (arcs.values > _DOUBT * own) & ~punctuation[arcs.words]
    rivals = arcs.only(rival)
    # A function that lost to uniqueness although it was worth more must not win by that again.
    losses = np.minimum(np.log(rivals.values / own[rival]), 0)
    options: defaultdict[int, list[tuple[int, float]]] = defaultdict(list)
    columns = rivals.words.tolist(), rivals.functions.tolist(), losses.tolist()
    for word, function, loss in zip(*columns, strict=True):
        options[word].append((function, loss))
    for head, family in _families(text, trees, punctuation, rivals.heads).items():
        doubtful = [word for word in family if word in options and word != head][:_MOST_DOUBTFUL]
        readings = []
        for choice in product(*([(family[word], 0.0), *options[word][:2]] for word in doubtful)):
            labels = {word: function for word, (function, _) in zip(doubtful, choice, strict=True)}
            sequence = tuple((family | labels).values())
            readings.append((labels, sequence, sum(loss for _, loss in choice)))
        yield head, readings


def _families(
    text: Text, trees: Trees, punctuation: Flags, heads: Ints
) -> dict[int, dict[int, int]]:
    """For each of `heads`, the symbols of its sequence by place."""
    coarse = text.columns["coarse"]
    wanted = np.zeros(len(text), np.bool_)
    wanted[heads] = True
    wanted &= coarse > ROOT
    dependents, heads = np.flatnonzero(wanted[trees.heads] & ~punctuation), np.flatnonzero(wanted)
    places = np.concatenate((dependents, heads))
    family_heads = np.concatenate((trees.heads[dependents], heads))
    symbols = np.concatenate((trees.functions[dependents], -coarse[heads]))
    families: defaultdict[int, dict[int, int]] = defaultdict(dict)
    for place, head, symbol in np.stack((places, family_heads, symbols), 1)[
        np.argsort(places)
    ].tolist():
        families[head][place] = symbol
    return families
