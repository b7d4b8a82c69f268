"""What a treebank's tags and functions usually do, learned so that no language is assumed."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from parsers.lingpars.lexicon.numbering import RARE, ROOT, Flags, Floats, Ints, Lexicon, Text, Trees
from treebank.labels import UD_GROUPS, universal

UNLIMITED = 1 << 30
_UNIQUE_EVIDENCE, _UNIQUE_SLIPS = 30, 0.01
_FULL_EVIDENCE = 200
_EXEMPT_SHARE = 0.05
_UD_MARKERS = {"case", "cc", "mark"}


@dataclass(frozen=True)
class TagStatistics:
    """Arrays over functions, over coarse tags and over tags.

    `slots`: functions with the same slot above 0 occur once a head between them.
    `sides`: -1 or 1 if the head is usually to the left or right, and otherwise 0.
    `markers`: closed-class leaves at the edge of a phrase, such as prepositions and conjunctions.
    `heights`: the mean number of dependents of a function.
    `verbs`: the coarse tag that heads most sentences, and those that inflect like it.
    `capacities`: the most dependents that a tag takes.
    `exempt`: tags whose arcs may cross others.
    """

    slots: Ints
    sides: Ints
    markers: Flags
    heights: Floats
    verbs: Flags
    capacities: Ints
    exempt: Flags

    @property
    def phrasal(self) -> Flags:
        """The functions whose words mostly head a phrase."""
        return self.heights > 0.7

    @classmethod
    def learn(cls, lexicon: Lexicon, text: Text, gold: Trees) -> Self:
        """Read the statistics off the gold trees."""
        words = np.flatnonzero(gold.heads * gold.functions)
        heads, functions = gold.heads[words], gold.functions[words]
        tags, size = text.columns["tag"], lexicon.size("function")
        dependents = np.bincount(gold.heads[gold.heads > 0], minlength=len(text))
        punctuation = lexicon.is_punctuation(text)[words]

        def mean(values: Flags | Ints) -> Floats:
            totals = np.bincount(functions, values, size)
            return totals / (np.bincount(functions, minlength=size) + 1)

        first, last = np.full(len(text), len(text)), np.zeros(len(text), np.int64)
        np.minimum.at(first, heads[~punctuation], words[~punctuation])
        np.maximum.at(last, heads[~punctuation], words[~punctuation])
        outermost = np.where(words < heads, first[heads], last[heads]) == words
        markers = (
            (mean(outermost) > 0.75)
            & (mean(dependents[words] == 0) > 0.85)
            & (mean(text.columns["cue"][words] >= lexicon.size("tag")) > 0.6)
        )
        # A treebank with UD's labels says outright what the shapes only suggest.
        named = np.array([universal(name) in _UD_MARKERS for name in lexicon.names["function"]])
        if named.sum() > 1:
            markers = named
        sides = (mean(heads > words) > 0.6).astype(np.int64) - (mean(heads < words) > 0.6)

        frequency = np.bincount(tags[words], minlength=lexicon.size("tag"))
        capacities = np.zeros(len(frequency), np.int64)
        np.maximum.at(capacities, tags, dependents)
        capacities[frequency < _FULL_EVIDENCE] = UNLIMITED
        discontinuous = _discontinuous(gold.heads, tags == ROOT)
        crossing = np.bincount(tags[words], discontinuous[words], len(frequency))
        return cls(
            _slots(lexicon.names["function"], heads, functions),
            sides,
            markers,
            mean(dependents[words]),
            _verbs(lexicon, text, gold),
            capacities,
            crossing > _EXEMPT_SHARE * (frequency + 10),
        )


def _slots(names: list[str], heads: Ints, functions: Ints) -> Ints:
    slots = np.zeros(len(names), np.int64)
    alone = [[function] for function in range(1, len(names))]
    grouped = [[at for at, name in enumerate(names) if name in group] for group in UD_GROUPS]
    for members in alone + grouped:
        dependents = np.bincount(heads[np.isin(functions, members)])
        once, again = np.sum(dependents == 1), np.sum(dependents > 1)
        if once >= _UNIQUE_EVIDENCE and again <= _UNIQUE_SLIPS * once:
            slots[members] = members[0]
    return slots


def _verbs(lexicon: Lexicon, text: Text, gold: Trees) -> Flags:
    coarse, size = text.columns["coarse"], lexicon.size("coarse")
    marks = ("mood=", "verbform=", "tense=")
    names = lexicon.names["morphology"]
    conjugated = np.array([any(mark in name.lower() for mark in marks) for name in names])
    counts = np.bincount(coarse, conjugated[text.columns["morphology"]], size)
    verbs: Flags = counts > 0.5 * np.bincount(coarse, minlength=size)
    verbs[np.bincount(coarse[coarse[gold.heads] == ROOT], minlength=size).argmax()] = True
    verbs[:RARE] = False
    return verbs


def _discontinuous(heads: Ints, is_root: Flags) -> Flags:
    """For each place, whether its arc passes over a word that its head does not govern."""
    found = np.zeros(len(heads), np.bool_)
    head_of = heads.tolist()
    for word, head in enumerate(head_of):
        if not head:
            continue
        low, high = min(word, head), max(word, head)
        for place in range(low + 1, high):
            if not low <= head_of[place] <= high:
                while place != head and head_of[place]:
                    place = head_of[place]
                # A chain that ends at an unattached word of a partial tree proves nothing.
                found[word] |= place != head and is_root[place]
    return found
