"""The contexts that tables count in, computed for all candidates at once and packed into keys.

A template names its parts with spaces between them. A part is a measure of the candidate, such
as `distance`, or a path: a role, any links, and a column, such as `head.next.tag`.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from parsers.lingpars import topology
from parsers.lingpars.candidates import Candidates
from parsers.lingpars.habits import Habits
from parsers.lingpars.lexicon import Flags, Floats, Ints, Lexicon, Text
from parsers.lingpars.matrix import DISTANCES, WINDOW, distances
from parsers.lingpars.ngrams import LONGEST, Ngrams
from parsers.lingpars.surroundings import Surroundings
from treebank.sentence import BLANK

_COUNTS = ("0", "1", "2", "3+")
_LEVELS = (0.03, 0.15, 0.4, 0.7, 0.93, 1.5, 2.5)
_AMOUNTS = ("0", *(f"{level}+" for level in _LEVELS))
_AGREEING = ("case", "gender", "number", "person")
_SIGNS = "?=≠"
_VALUES: dict[str, tuple[str, ...]] = {
    "distance": DISTANCES,
    "direction": ("root", "left", "right"),
    "side": ("(none)", "left", "right"),
    "certainty": ("(none)", "low", "fair", "high", "safe"),
    "agreement": tuple(
        ",".join(name + _SIGNS[code // 3**at % 3] for at, name in enumerate(_AGREEING))
        for code in range(3 ** len(_AGREEING))
    ),
    "likeness": ("unlike", "coarse", "tag", "morphology", "lemma"),
    "kinship": ("none", "mother", "grandmother", "sister", "daughter", "descendant", "niece"),
    "support": tuple(map(str, range(LONGEST + 1))),
    **dict.fromkeys(("verbs", "stops", "markers", "phrases", "gap"), _COUNTS),
    **dict.fromkeys(("like_head", "like_dep", "like_function"), _COUNTS),
    **dict.fromkeys(("crossing", "reverse", "twin"), _AMOUNTS),
}
_TAG_SLOTS = ("tag_ngram", "central_ngram", "outer_ngram")


@dataclass(frozen=True)
class Inventory:
    """All that is learned before the first pass, and that gives contexts their values."""

    lexicon: Lexicon
    habits: Habits
    tag_ngrams: Ngrams
    function_ngrams: Ngrams

    def size(self, part: str) -> int:
        """How many values a part of a template has."""
        kind = part.rpartition(".")[2]
        if kind.endswith("_ngram"):
            return (self.tag_ngrams if kind in _TAG_SLOTS else self.function_ngrams).slots
        return len(_VALUES.get(kind) or self.lexicon.names[kind])

    def spell(self, template: str, key: int) -> list[str]:
        """The values packed in a key, in words."""
        values = []
        for part in reversed(template.split()):
            key, value = divmod(key, self.size(part))
            values.append(self._name(part.rpartition(".")[2], value))
        return values[::-1]

    def _name(self, kind: str, value: int) -> str:
        if not kind.endswith("_ngram"):
            return (_VALUES.get(kind) or self.lexicon.names[kind])[value]
        if not value:
            return "(none)"
        row, position = divmod(value - 1, LONGEST)
        ngrams = self.tag_ngrams if kind in _TAG_SLOTS else self.function_ngrams
        names = self.lexicon.names["tag" if kind in _TAG_SLOTS else "function"]
        symbols = [names[symbol] for symbol in ngrams.symbols(row)]
        symbols[position] = f"[{symbols[position]}]"
        return " ".join(symbols)


@dataclass(frozen=True)
class Contexts:
    """The candidates of one pass in their surroundings."""

    inventory: Inventory
    text: Text
    surroundings: Surroundings
    candidates: Candidates
    _parts: dict[str, Ints] = field(default_factory=dict)

    def keys(self, template: str) -> Ints:
        """Each candidate's values of the parts of `template`, as one number."""
        first, *rest = template.split()
        keys = self.part(first).astype(np.int64)
        for part in rest:
            keys *= self.inventory.size(part)
            keys += self.part(part)
        return keys

    def part(self, name: str) -> Ints:
        """Each candidate's value of one part."""
        if name not in self._parts:
            self._parts[name] = self._path(name) if "." in name else self._measure(name)
        return self._parts[name]

    def _path(self, name: str) -> Ints:
        role, *links, column = name.split(".")
        values = self.surroundings.columns[column].astype(np.int32)
        for link in reversed(links):
            values = values[self.surroundings.links[link]]
        return values.take(self.part(role))

    def _measure(self, name: str) -> Ints:
        words, heads = self.candidates.words, self.candidates.heads
        habits, columns = self.inventory.habits, self.surroundings.columns
        coarse = columns["coarse"]
        match name:
            case "dep":
                return words
            case "head":
                return heads
            case "function":
                return self.candidates.functions
            case "between":
                return topology.highest_between(habits.heights[columns["function"]], words, heads)
            case "inner" | "outer":
                return self._sisters[int(name == "outer")]
            case "distance":
                return distances(self.text, words, heads)
            case "direction":
                return (self.part("distance") > 0) * (1 + (heads > words))
            case "verbs":
                return self._count(habits.verbs[coarse])
            case "stops":
                return self._count(self.inventory.lexicon.is_punctuation(self.text))
            case "markers":
                return self._count(habits.markers[columns["function"]])
            case "phrases":
                return self._count(habits.heights[columns["function"]] > 0.7)
            case "like_head":
                return topology.count_between(coarse, coarse[heads], words, heads)
            case "like_dep":
                return topology.count_between(coarse, coarse[words], words, heads)
            case "like_function":
                wanted = self.candidates.functions
                return topology.count_between(columns["function"], wanted, words, heads)
            case "agreement":
                return self._agreement()
            case "likeness":
                likeness = np.zeros(len(words), np.int64)
                for level, column in enumerate(_VALUES[name][1:], 1):
                    same = columns[column][words] == columns[column][heads]
                    likeness[same & (columns[column][words] > 2)] = level
                return likeness
            case "crossing" | "reverse" | "twin":
                amounts = self._contention[("crossing", "reverse", "twin").index(name)]
                return np.searchsorted(_LEVELS, amounts)
            case "kinship":
                return self._kinship()
            case "gap":
                links = self.surroundings.links
                gap = np.where(
                    heads < words, links["start"][words] - heads, heads - links["end"][words]
                )
                return np.clip(gap, 0, 3)
            case "function_ngram" | "support":
                return self._support[int(name == "support")]
            case "tag_ngram":
                return self._covering(1)[0, words]
            case "central_ngram" | "outer_ngram":
                spans = abs(heads - words)
                slots = self._covering(int(name == "central_ngram"))
                found = slots[np.minimum(spans, LONGEST - 1), np.minimum(words, heads)]
                return found * (spans < LONGEST)
        raise KeyError(name)

    def _count(self, flags: Flags) -> Ints:
        words, heads = self.candidates.words, self.candidates.heads
        passed = np.cumsum(flags)
        return np.minimum(
            passed[np.maximum(words, heads) - 1] - passed[np.minimum(words, heads)], 3
        )

    def _agreement(self) -> Ints:
        code = np.zeros(len(self.candidates), np.int64)
        for at, name in enumerate(_AGREEING):
            names = self.inventory.lexicon.names[name]
            marked = np.array([number > 2 and value != BLANK for number, value in enumerate(names)])
            values = self.text.columns[name] * marked[self.text.columns[name]]
            own, other = values[self.candidates.words], values[self.candidates.heads]
            code += 3**at * (own * other > 0) * (1 + (own != other))
        return code

    def _kinship(self) -> Ints:
        words, heads, links = self.candidates.words, self.candidates.heads, self.surroundings.links
        own, other = links["mother"][words], links["mother"][heads]
        below = (links["start"][words] <= heads) & (heads <= links["end"][words])
        cases = [
            own == heads,
            links["mother"][own] == heads,
            own == other,
            other == words,
            below,
            links["mother"][other] == own,
        ]
        return np.select(cases, range(1, len(cases) + 1))

    def _covering(self, margin: int) -> Ints:
        return self.inventory.tag_ngrams.covering(self.text.columns["tag"], margin)

    @cached_property
    def _support(self) -> tuple[Ints, Ints]:
        functions = self.surroundings.columns["function"]
        return self.inventory.function_ngrams.supporting(functions, self.candidates)

    @cached_property
    def _sisters(self) -> Ints:
        arcs = self.candidates
        return topology.sisters(self.surroundings.links["mother"], arcs.words, arcs.heads)

    @cached_property
    def _contention(self) -> Floats:
        arcs = self.candidates
        bounds = arcs.bounds(self.text)
        return topology.contention(
            bounds, arcs.words, arcs.heads, arcs.functions, arcs.values, WINDOW
        )
