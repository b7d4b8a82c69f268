"""The contexts that tables count in, computed for all candidates at once and packed into keys.

A template names its parts with spaces between them. A part is a measure of the candidate, such
as `distance`, or a path: a role, any links, and a column, such as `head.next.tag`.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from parsers.lingpars.contexts import topology
from parsers.lingpars.contexts.inventory import CONTENTIONS, LEVELS, LIKENESSES, Inventory
from parsers.lingpars.contexts.word_features import WordFeatures
from parsers.lingpars.lexicon.numbering import RARE, Flags, Ints, Text
from parsers.lingpars.lexicon.tags import AGREEING
from parsers.lingpars.matrix.candidates import Candidates
from parsers.lingpars.matrix.initial import distances
from parsers.lingpars.matrix.ngrams import LONGEST
from treebank.sentence import BLANK


@dataclass(frozen=True)
class Contexts:
    """The candidates of one pass in their contexts."""

    inventory: Inventory
    text: Text
    word_features: WordFeatures
    candidates: Candidates
    _parts: dict[str, NDArray[np.int32]] = field(default_factory=dict)

    def keys(self, template: str) -> Ints:
        """Each candidate's values of the parts of `template`, as one number."""
        first, *rest = template.split()
        keys = self.part(first).astype(np.int64)
        for part in rest:
            keys *= self.inventory.size(part)
            keys += self.part(part)
        return keys

    def part(self, name: str) -> NDArray[np.int32]:
        """Each candidate's value of one part."""
        if name not in self._parts:
            values = self._path(name) if "." in name else self._measure(name)
            self._parts[name] = values.astype(np.int32, copy=False)
        return self._parts[name]

    def _path(self, name: str) -> NDArray[np.int32]:
        role, *links, column = name.split(".")
        values = self.word_features.columns[column].astype(np.int32)
        for link in reversed(links):
            values = values.take(self.word_features.links[link])
        match role:
            case "dep":
                return values.take(self.candidates.words)
            case "head":
                return values.take(self.candidates.heads)
            case "between":
                return values.take(self._highest_between)
        siblings = self._siblings[("inner", "outer").index(role)]
        return values.take(siblings)

    def _measure(self, name: str) -> Ints:
        words, heads = self.candidates.words, self.candidates.heads
        statistics, columns = self.inventory.statistics, self.word_features.columns
        match name:
            case "function":
                return self.candidates.functions
            case "distance":
                return distances(self.text, words, heads)
            case "direction":
                return (self.part("distance") > 0) * (1 + (heads > words))
            case "verbs":
                return self._count(statistics.verbs[columns["coarse"]])
            case "stops":
                return self._count(self.inventory.lexicon.is_punctuation(self.text))
            case "phrases":
                return self._count(statistics.phrasal[columns["function"]])
            case "like_head":
                coarse = columns["coarse"]
                return topology.count_between(coarse, coarse[heads], words, heads)
            case "like_function":
                wanted = self.candidates.functions
                return topology.count_between(columns["function"], wanted, words, heads)
            case "agreement":
                return self._agreement()
            case "likeness":
                return self._likeness()
            case "rim":
                return self._rim()
            case "kinship":
                return self._kinship()
            case "function_ngram" | "support":
                return self._support[int(name == "support")]
            case "tag_ngram":
                inner: Ints = self._covering(1)[0, words]
                return inner
            case "arc_ngram" | "central_ngram":
                spans, slots = abs(heads - words), self._covering(int(name == "central_ngram"))
                found = slots[np.minimum(spans, LONGEST - 1), np.minimum(words, heads)]
                return np.where(spans < LONGEST, found, 0)
        levels: Ints = np.searchsorted(LEVELS, self._contention[CONTENTIONS.index(name)])
        return levels

    def _count(self, flags: Flags) -> Ints:
        words, heads = self.candidates.words, self.candidates.heads
        passed = np.cumsum(flags)
        counts: Ints = passed[np.maximum(words, heads) - 1] - passed[np.minimum(words, heads)]
        return np.minimum(counts, 3)

    def _agreement(self) -> Ints:
        code = np.zeros(len(self.candidates), np.int64)
        for at, name in enumerate(AGREEING):
            names = self.inventory.lexicon.names[name]
            marked = [number * (number > RARE and v != BLANK) for number, v in enumerate(names)]
            values = np.take(marked, self.text.columns[name])
            own, other = values[self.candidates.words], values[self.candidates.heads]
            code += 3**at * (own * other > 0) * (1 + (own != other))
        return code

    def _likeness(self) -> Ints:
        likeness = np.zeros(len(self.candidates), np.int64)
        for level, column in enumerate(LIKENESSES, 1):
            own, other = self.part(f"dep.{column}"), self.part(f"head.{column}")
            likeness[(own == other) & (own > RARE)] = level
        return likeness

    def _rim(self) -> Ints:
        words, heads = self.candidates.words, self.candidates.heads
        start, end = self.word_features.links["start"], self.word_features.links["end"]
        beyond = np.where(heads < words, words - end[heads], start[heads] - words)
        flush = np.where(heads < words, end[words] == end[heads], start[words] == start[heads])
        return np.where(beyond > 1, 2, flush | (beyond == 1))

    def _kinship(self) -> Ints:
        words, heads, links = self.candidates.words, self.candidates.heads, self.word_features.links
        own, other = links["mother"][words], links["mother"][heads]
        cases = [
            own == heads,
            links["mother"][own] == heads,
            own == other,
            other == words,
            (links["start"][words] <= heads) & (heads <= links["end"][words]),
            links["mother"][other] == own,
        ]
        return np.select(cases, list(range(1, len(cases) + 1)))

    def _covering(self, margin: int) -> Ints:
        return self.inventory.tag_ngrams.covering(self.text.columns["tag"], margin)

    @cached_property
    def _support(self) -> tuple[Ints, Ints]:
        functions = self.word_features.columns["function"]
        return self.inventory.function_ngrams.supporting(functions, self.candidates)

    @cached_property
    def _highest_between(self) -> Ints:
        heights = self.inventory.statistics.heights[self.word_features.columns["function"]]
        return topology.highest_between(heights, self.candidates.words, self.candidates.heads)

    @cached_property
    def _siblings(self) -> tuple[Ints, Ints]:
        arcs = self.candidates
        return topology.siblings(self.word_features.links["mother"], arcs.words, arcs.heads)

    @cached_property
    def _contention(self) -> NDArray[np.float32]:
        arcs = self.candidates
        bounds = arcs.bounds(self.text)[np.append(self.text.roots, len(self.text))]
        # Half-width numbers double what the kernel does in one instruction.
        narrow = (each.astype(np.int32) for each in (arcs.words, arcs.heads, arcs.functions))
        words, heads, functions = narrow
        return topology.contention(bounds, words, heads, functions, arcs.values.astype(np.float32))
