"""Words as rows of bits: one bit for each condition that a grammar can ask about."""

from collections.abc import Iterable, Iterator, Sequence
from fnmatch import fnmatchcase
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from parsers.compression.grammar import (
    COLUMNS,
    DEPREL,
    FORM,
    HAS,
    LEMMA,
    PLACE,
    SHAPE,
    TAG,
    WORD,
    XPOS,
    Choice,
    Condition,
    Every,
    Inherit,
    Not,
    Pattern,
    Repeat,
    Rule,
    Series,
    Some,
    present,
)
from treebank.sentence import BLANK, Sentence, features

CELL = 64
FULL = (1 << CELL) - 1
_CACHED_WORDS = 1 << 16


class Alphabet:
    """Numbers the conditions. A row is `cells` integers of 64 bits, handled here as one integer.

    Each feature that takes part in agreement has one of the first cells to itself, with a bit for
    each value met, so that two words agree if those cells overlap.
    """

    def __init__(self, conditions: Iterable[Condition], agreed: Iterable[str]) -> None:
        self.agreed = {name: cell for cell, name in enumerate(dict.fromkeys(agreed))}
        unique = dict.fromkeys([WORD, *conditions])
        self.bits = {c: bit for bit, c in enumerate(unique, CELL * len(self.agreed))}
        self.cells = len(self.agreed) + -(-len(unique) // CELL)
        self._masks = {name: FULL << CELL * cell for name, cell in self.agreed.items()}
        self._exact: dict[tuple[str, str], int] = {}
        self._globs: dict[str, list[tuple[str, int]]] = {}
        self._met: dict[str, dict[str, int]] = {name: {} for name in self.agreed}
        for condition, bit in self.bits.items():
            name = condition.attribute
            self._masks[name] = self.mask(name) | 1 << bit
            for value in condition.values:
                self._exact[name, value] = self._exact.get((name, value), 0) | 1 << bit
            if condition.glob is not None:
                self._globs.setdefault(name, []).append((condition.glob, 1 << bit))
        self._row = lru_cache(_CACHED_WORDS)(self._encode_word)
        self._tags = lru_cache(_CACHED_WORDS)(self._encode_tags)

    @classmethod
    def of(cls, rules: Sequence[Rule]) -> "Alphabet":
        """The alphabet that `rules` need."""
        patterns = [p for rule in rules for p in (rule.dep, rule.head, rule.middle)]
        patterns += [p for rule in rules for c in rule.contexts for p in (c.left, c.test, c.right)]
        found = dict.fromkeys(c for pattern in patterns for c in _conditions(pattern))
        inherits = dict.fromkeys(o for r in rules for o in r.operations if isinstance(o, Inherit))
        found |= dict.fromkeys(present(inherit.source) for inherit in inherits)
        # What is asked of an inherited value must be known of the word that it comes from.
        pending = list(found)
        for condition in pending:
            for source, target in inherits:
                if target == condition.attribute:
                    twin = Condition(source, condition.values, condition.glob)
                    if twin not in found:
                        found[twin] = None
                        pending.append(twin)
        return cls(found, (feature for rule in rules for feature in rule.agreement))

    def mask(self, attribute: str) -> int:
        """Every bit that depends on `attribute`."""
        return self._masks.get(attribute, 0)

    def value(self, attribute: str, value: str) -> int:
        """The bits of a word whose `attribute` has `value`."""
        bits = self._exact.get((attribute, value), 0)
        for glob, bit in self._globs.get(attribute, ()):
            if glob == "*" or fnmatchcase(value, glob):
                bits |= bit
        if attribute in self.agreed:
            met = self._met[attribute]
            place = met.setdefault(value, len(met)) if len(met) < CELL else met.get(value, CELL - 1)
            bits |= 1 << (CELL * self.agreed[attribute] + place)
        return bits

    def encode(self, sentences: Sequence[Sentence]) -> NDArray[np.int64]:
        """Shape `[words + 2 * sentences, cells]`: each sentence between its two edges."""
        start, end = (self._bytes(self.value(PLACE, edge)) for edge in ("start", "end"))
        rows = []
        for s in sentences:
            rows.append(start)
            rows += map(self._row, s.forms, s.lemmas, s.upos, s.xpos, s.feats)
            rows.append(end)
        return np.frombuffer(bytearray().join(rows), "<i8").reshape(-1, self.cells)

    def _bytes(self, bits: int) -> bytes:
        return bits.to_bytes(self.cells * CELL // 8, "little")

    def _encode_word(self, form: str, lemma: str, tag: str, xpos: str, feats: str) -> bytes:
        bits = self._tags(tag, xpos, feats, shape_of(form)) | self.value(FORM, form.lower())
        return self._bytes(bits | self.value(LEMMA, lemma_of(form, lemma)))

    def _encode_tags(self, tag: str, xpos: str, feats: str, shape: str) -> int:
        bits = self.value(PLACE, "word") | self.value(SHAPE, shape)
        for attribute, value in ((TAG, tag), (XPOS, xpos), *feature_values(feats)):
            if value != BLANK:
                bits |= self.value(attribute, value)
        return bits


def lemma_of(form: str, lemma: str) -> str:
    """The lemma as rules see it: in lower case, and the form if there is none."""
    return (form if lemma == BLANK else lemma).lower()


def shape_of(form: str) -> str:
    """How a form is written.

    >>> [shape_of(form) for form in ("cat", "Paul", "A", "USA", "3rd", "?")]
    ['lower', 'title', 'title', 'upper', 'digit', 'other']
    """
    first = form[:1]
    if first.isupper():
        return "upper" if form.isupper() and len(form) > 1 else "title"
    return "lower" if first.isalpha() else "digit" if first.isdigit() else "other"


def feature_values(feats: str) -> Iterator[tuple[str, str]]:
    """Each feature with each of its values. A bare CoNLL-X feature has the value `Yes`."""
    for name, values in features(feats).items():
        if name.strip() == name != "" and name not in (*COLUMNS, HAS, DEPREL):
            for value in values.split(","):
                yield name, value or "Yes"


def _conditions(pattern: Pattern) -> Iterator[Condition]:
    match pattern:
        case Condition():
            yield pattern
        case Not(part) | Repeat(part):
            yield from _conditions(part)
        case Every(parts) | Some(parts) | Series(parts) | Choice(parts):
            for part in parts:
                yield from _conditions(part)
