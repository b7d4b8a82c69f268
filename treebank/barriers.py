"""Barrier tables (Bick 2006): what has been seen between a dependent and its head."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray


class TagPair(NamedTuple):
    """The tags at the ends of an arc, and whether the head stands to the right."""

    dependent: str
    head: str
    rightward: bool


@dataclass(frozen=True)
class BarrierTable:
    """For each tag pair, its number of arcs, and how many of those passed over each item.

    Items are tags in one table and functions in another. One never passed over is a barrier.

    >>> tags = ["DET", "ADJ", "NOUN"]
    >>> table = BarrierTable.count([(tags, tags, [3, 3, 0])])
    >>> [table.blocks(TagPair("DET", "NOUN", True), item) for item in ("ADJ", "VERB")]
    [False, True]
    """

    arcs: Mapping[TagPair, int]
    between: Mapping[TagPair, Mapping[str, int]]

    @classmethod
    def count(cls, trees: Iterable[tuple[Sequence[str], Sequence[str], Sequence[int]]]) -> Self:
        """Count over sentences given as (tags, items, heads)."""
        arcs: Counter[TagPair] = Counter()
        between: defaultdict[TagPair, Counter[str]] = defaultdict(Counter)
        for tags, items, heads in trees:
            for word, head in enumerate(heads, 1):
                if head > 0:
                    pair = TagPair(tags[word - 1], tags[head - 1], head > word)
                    arcs[pair] += 1
                    if abs(head - word) > 1:
                        between[pair].update(set(items[min(word, head) : max(word, head) - 1]))
        return cls(dict(arcs), {pair: dict(sorted(between[pair].items())) for pair in arcs})

    def blocks(self, pair: TagPair, item: str, evidence: int = 1) -> bool:
        """Whether the pair has at least `evidence` arcs and none passed over `item`."""
        return self.arcs.get(pair, 0) >= evidence and item not in self.between.get(pair, ())

    def compile(
        self, tags: Sequence[str], items: Sequence[str], evidence: int = 1
    ) -> tuple[NDArray[np.int32], NDArray[np.bool_]]:
        """`blocks` as arrays: `blocked[rows[dependent, head, rightward], item]`."""
        index = {tag: number for number, tag in enumerate(tags)}
        rows = np.zeros((len(tags), len(tags), 2), np.int32)
        blocked = [[False] * len(items)]
        for pair, count in self.arcs.items():
            if count >= evidence and pair.dependent in index and pair.head in index:
                rows[index[pair.dependent], index[pair.head], int(pair.rightward)] = len(blocked)
                passed = self.between[pair]
                blocked.append([item not in passed for item in items])
        return rows, np.array(blocked, np.bool_)

    def to_json(self) -> list[list[Any]]:
        """Rows of dependent tag, head tag, rightward, arcs, and the counts of items between."""
        return [[*pair, count, self.between[pair]] for pair, count in sorted(self.arcs.items())]

    @classmethod
    def from_json(cls, rows: Sequence[Sequence[Any]]) -> Self:
        """The inverse of `to_json`."""
        arcs = {TagPair(*row[:3]): row[3] for row in rows}
        return cls(arcs, {TagPair(*row[:3]): row[4] for row in rows})
