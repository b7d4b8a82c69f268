"""Learned barriers: a tag or function never seen under an arc of its kind blocks that arc."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from parsers.lingpars.lexicon.numbering import ROOT, Flags, Ints, Lexicon, Text, Trees
from parsers.lingpars.matrix.candidates import Candidates
from treebank.barriers import BarrierTable
from treebank.compiled import kernel

FACTOR = 1 / 100
# Below this many arcs of a kind, what was never seen under them is mostly chance.
EVIDENCE = 500
_SAFE_FUNCTION = 0.9


@dataclass(frozen=True)
class Barriers:
    """What has stood between two coarse tags: coarse tags in one table, functions in the other."""

    lexicon: Lexicon
    tags: BarrierTable
    functions: BarrierTable

    @classmethod
    def count(cls, lexicon: Lexicon, text: Text, gold: Trees) -> Self:
        """Count over the gold arcs."""
        tags = np.array(lexicon.names["coarse"], object)[text.columns["coarse"]].tolist()
        functions = np.array(lexicon.names["function"], object)[gold.functions].tolist()
        # The whole text passes for one sentence, whose word numbers are places plus 1.
        heads = np.where(text.columns["coarse"][gold.heads] > ROOT, gold.heads + 1, 0).tolist()
        tables = (BarrierTable.count([(tags, items, heads)]) for items in (tags, functions))
        return cls(lexicon, *tables)

    @cached_property
    def _compiled(self) -> list[tuple[NDArray[Any], Flags]]:
        names = self.lexicon.names
        return [
            self.tags.compile(names["coarse"], names["coarse"], EVIDENCE),
            self.functions.compile(names["coarse"], names["function"], EVIDENCE),
        ]

    def blockers(self, text: Text, functions: Candidates, arcs: Candidates) -> list[Ints]:
        """For each arc, the place of a word that blocks it by its tag, and one by its function.

        The place is 0 if there is none. Punctuation never blocks, nor does a doubtful function.
        """
        coarse, solid = text.columns["coarse"], ~self.lexicon.is_punctuation(text)
        best = functions.best()
        safe = text.spread(functions.functions[best] * (functions.values[best] >= _SAFE_FUNCTION))
        return [
            _first_blocker(rows, blocked, coarse, items * solid, arcs.words, arcs.heads)
            for (rows, blocked), items in zip(self._compiled, (coarse, safe), strict=True)
        ]

    def weigh(self, text: Text, functions: Candidates, arcs: Candidates) -> Candidates:
        """The arcs, with the blocked ones cut to a hundredth."""
        by_tag, by_function = self.blockers(text, functions, arcs)
        return arcs.valued(arcs.values * np.where(by_tag + by_function, FACTOR, 1))


@kernel
def _first_blocker(
    rows: NDArray[np.int32], blocked: Flags, tags: Ints, items: Ints, words: Ints, heads: Ints
) -> Ints:
    found = np.zeros(len(words), np.int64)
    for at in range(len(words)):
        word, head = words[at], heads[at]
        row = rows[tags[word], tags[head], 1 if head > word else 0]
        if row:
            for place in range(min(word, head) + 1, max(word, head)):
                if items[place] and blocked[row, items[place]]:
                    found[at] = place
                    break
    return found
