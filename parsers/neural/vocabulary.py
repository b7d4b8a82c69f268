"""Turning each word into a row of numbers: its form, lemma, affixes, tags and features."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import lru_cache
from itertools import chain, count, groupby
from typing import Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from parsers.neural.spelling import FIRST_CHARACTER, alphabet
from treebank import Sentence
from treebank.sentence import BLANK, features

# The columns of a row. In all of them 0 stands for a value that is missing, unknown or dropped.
LEMMA, FORM, AFFIXES, SHAPE, VECTOR, UPOS, LANDMARK, XPOS = 0, 1, slice(2, 5), 5, 6, 7, 8, 9
FEATS = slice(10, 22)
COLUMNS = FEATS.stop
LEXICAL = slice(LEMMA, AFFIXES.stop)
ROOT = 1

# These features have the first columns of FEATS to themselves, so that words can be compared.
AGREEING = ("Case", "Number", "Gender", "Person", "VerbForm", "Tense")
# Tags that make an arc across them less likely. The numbers fill the LANDMARK column.
PUNCTUATION, VERB, CONJUNCTION = 1, 2, 3
_LANDMARKS = {"PUNCT": PUNCTUATION, "VERB": VERB, "CCONJ": CONJUNCTION, "CONJ": CONJUNCTION}
# Every step of training updates the whole table, so it grows only with a very large treebank.
_FEWEST_LEXICAL, _MOST_LEXICAL, _WORDS_AN_ITEM = 16_000, 28_000, 25
# A pretrained encoder knows the rarer words better than the table could.
_BESIDE_ENCODER = 4_000
_FORMS_REMEMBERED = 30_000

Value = TypeVar("Value", bound=Hashable)


class Vocabulary:
    """Numbers for lexical items, tags, words that have a pretrained vector, and characters."""

    def __init__(
        self,
        lexical: Sequence[str],
        tags: Sequence[str],
        vectors: Sequence[str],
        characters: Sequence[str] = (),
    ) -> None:
        self.lexical = {item: number for number, item in enumerate(lexical, 1)}
        self.tags = {tag: number for number, tag in enumerate(tags, ROOT + 1)}
        self.vectors = {word: number for number, word in enumerate(vectors, 1)}
        self.characters = {sign: number for number, sign in enumerate(characters, FIRST_CHARACTER)}
        # Most of a batch's forms were in the batches before it.
        self._form_columns = lru_cache(_FORMS_REMEMBERED)(self._columns_of_form)
        self._tag_columns = lru_cache(_FORMS_REMEMBERED)(self._columns_of_tags)

    @classmethod
    def learn(
        cls, sentences: Sequence[Sentence], vectors: Sequence[str] = (), encoded: bool = False
    ) -> Self:
        """Keep every tag, and the commonest lexical items of those seen twice or more."""
        lexical: Counter[str] = Counter()
        tags: set[str] = set()
        forms = Counter(chain.from_iterable(sentence.forms for sentence in sentences))
        for form, times in forms.items():
            lexical.update(dict.fromkeys(_spellings(form), times))
            tags.add(_shape(form))
        for sentence in sentences:
            lexical.update(_lemma(lemma) for lemma in sentence.lemmas if lemma != BLANK)
        for analysis in set(_analyses(sentences)):
            tags.update(_tags(analysis))
        room = min(max(_FEWEST_LEXICAL, forms.total() // _WORDS_AN_ITEM), _MOST_LEXICAL)
        room = _BESIDE_ENCODER if encoded else room
        kept = [item for item, times in lexical.most_common(room) if times > 1]
        return cls(kept, sorted(tags - {""}), vectors, alphabet(forms))

    def stored(self) -> dict[str, list[str]]:
        """The arguments that rebuild this vocabulary."""
        tables = "lexical", "tags", "vectors", "characters"
        return {table: [*getattr(self, table)] for table in tables}

    def encode(self, sentences: Sequence[Sentence]) -> NDArray[np.int32]:
        """`[words, COLUMNS]` for all the words of `sentences`, one after another."""
        lemmas = chain.from_iterable(sentence.lemmas for sentence in sentences)
        forms = chain.from_iterable(sentence.forms for sentence in sentences)
        return np.hstack(
            [
                _rows(lemmas, lambda lemma: [self.lexical.get(_lemma(lemma), 0)]),
                _rows(forms, self._form_columns),
                _rows(_analyses(sentences), self._tag_columns),
            ]
        )

    def _columns_of_form(self, form: str) -> list[int]:
        return [
            *[self.lexical.get(item, 0) for item in _spellings(form)],
            self.tags.get(_shape(form), 0),
            self.vectors.get(form) or self.vectors.get(form.lower(), 0),
        ]

    def _columns_of_tags(self, analysis: tuple[str, str, str]) -> list[int]:
        upos, *others = (self.tags.get(tag, 0) for tag in _tags(analysis))
        columns = [upos, _LANDMARKS.get(analysis[0], 0), *others]
        return columns + [0] * (COLUMNS - UPOS - len(columns))


def _rows(values: Iterable[Value], columns: Callable[[Value], list[int]]) -> NDArray[np.int32]:
    """Each value's columns, worked out once for each distinct value."""
    distinct: dict[Value, int] = defaultdict(count().__next__)
    numbers = np.fromiter(map(distinct.__getitem__, values), np.intp)
    table = np.fromiter(chain.from_iterable(map(columns, distinct)), np.int32)
    return table.reshape(len(distinct), -1)[numbers]


def _analyses(sentences: Iterable[Sentence]) -> Iterable[tuple[str, str, str]]:
    return chain.from_iterable(zip(s.upos, s.xpos, s.feats, strict=True) for s in sentences)


def _lemma(lemma: str) -> str:
    return "l" + lemma.lower()


def _spellings(form: str) -> tuple[str, ...]:
    lower = form.lower()
    return "f" + lower, "p" + lower[:3], "s" + lower[-2:], "t" + lower[-3:]


def _shape(form: str) -> str:
    """The first runs of capitals, other letters, digits and signs.

    >>> _shape("McCoy"), _shape("3.14"), _shape("word")
    ('sAaA', 's0.0', 'sa')
    """
    if form.isalpha() and form.islower():
        return "sa"
    kinds = (
        "A" if sign.isupper() else "a" if sign.isalpha() else "0" if sign.isdigit() else "."
        for sign in form[:12]
    )
    return "s" + "".join(kind for kind, _ in groupby(kinds))[:3]


def _tags(analysis: tuple[str, str, str]) -> list[str]:
    """UPOS, XPOS and the features in column order, with the empty string for a missing one."""
    upos, xpos, feats = analysis
    named = {name: f"f{name}={value}" for name, value in features(feats).items()}
    agreeing = [named.pop(name, "") for name in AGREEING]
    return [
        "" if upos == BLANK else "u" + upos,
        "" if xpos == BLANK else "x" + xpos,
        *[*agreeing, *named.values()][: FEATS.stop - FEATS.start],
    ]
