"""Raising: in a chain of two verbs, moving an argument to the verb that usually takes it."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from parsers.lingpars.lexicon.numbering import Ints, Text, Trees
from parsers.lingpars.lexicon.tag_statistics import TagStatistics

_EVIDENCE, _SLIPS = 30, 0.01

Kind = tuple[int, int, int, int]


@dataclass(frozen=True)
class Raising:
    """Rows of: upper verb's coarse tag, lower's, lower's function, argument, on upper, on lower.

    Either verb may be the auxiliary: treebanks differ, and the counts tell.
    """

    rules: Ints

    @classmethod
    def learn(cls, text: Text, gold: Trees, statistics: TagStatistics) -> Self:
        """Keep the arguments that nearly always hang from the same end of their kind of chain."""
        upper: Counter[Kind] = Counter()
        lower: Counter[Kind] = Counter()
        for kind, _, head, other in _arguments(text, gold, statistics):
            (lower if gold.heads[head] == other else upper)[kind] += 1
        rows = [(*kind, upper[kind], lower[kind]) for kind in sorted(upper + lower)]
        rules = np.array(rows, np.int64).reshape(-1, 6)
        most, least = rules[:, 4:].max(axis=1), rules[:, 4:].min(axis=1)
        return cls(rules[(most >= _EVIDENCE) & (least <= _SLIPS * most)])

    def apply(self, text: Text, trees: Trees, statistics: TagStatistics) -> None:
        """Move arguments in place, unless the other verb has one of that function already."""
        heads, functions = trees
        upwards = {tuple(rule[:4]): rule[4] > rule[5] for rule in self.rules.tolist()}
        for kind, word, head, other in list(_arguments(text, trees, statistics)):
            if kind in upwards and upwards[kind] == (heads[head] == other) and heads[word] == head:
                above = other
                while above and above != word:
                    above = heads[above]
                if not above and functions[word] not in functions[heads == other]:
                    heads[word] = other


def _arguments(
    text: Text, trees: Trees, statistics: TagStatistics
) -> Iterator[tuple[Kind, int, int, int]]:
    """For each unique function under a chained verb: its kind, place, head and the other verb.

    A chain is a verb under another with no third verb between them.
    """
    coarse = text.columns["coarse"]
    verbs = statistics.verbs[coarse]
    rank = np.cumsum(verbs)
    chained = np.flatnonzero(verbs & verbs[trees.heads] & (abs(rank - rank[trees.heads]) == 1))
    tags, heads, functions = coarse.tolist(), trees.heads.tolist(), trees.functions.tolist()
    arguments = defaultdict(list)
    for word in np.flatnonzero(
        (statistics.slots[trees.functions] > 0) & verbs[trees.heads]
    ).tolist():
        arguments[heads[word]].append(word)
    for lower in chained.tolist():
        upper = heads[lower]
        for head, other in ((upper, lower), (lower, upper)):
            for word in arguments[head]:
                if word != lower:
                    kind = tags[upper], tags[lower], functions[lower], functions[word]
                    yield kind, word, head, other
