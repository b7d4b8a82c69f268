"""Numbering tags, lemmas and functions, and laying a batch of sentences out as one row of words."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat
from struct import Struct
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from parsers.lingpars.lexicon.tags import (
    PUNCTUATION,
    Description,
    Token,
    describe,
    learn_structure_words,
    tokens,
)
from parsers.lingpars.lexicon.unknowns import NearestTags, learn_lemmas, lemma_key
from parsers.lingpars.settings import Settings
from treebank import Example, Sentence, Tree
from treebank.labels import LabelScheme
from treebank.sentence import BLANK

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

NOTHING, ROOT, RARE = range(3)
_RESERVED = ("(none)", "(root)", "(rare)")
# These bounds keep a table's key, and six tags in a row, within 63 bits.
_MOST_VALUES = {"coarse": 200, "lemma": 30_000, "form": 30_000, "morphology": 4000}
_MOST_OTHER_VALUES = 1000
_CUE_SHARE, _CUE_COUNT = 1 / 1500, 15
_FIELDS = Description._fields
_ROW = Struct(f"{len(_FIELDS)}i")
_CACHED_WORDS = 1 << 15


@dataclass(frozen=True)
class Text:
    """Sentences end to end, each as (nothing, root, words...), with nothing at the very end.

    A place is an index into this row, and place 0 stands for no word. `columns` has an array
    `[places]` for each field of `Description`.
    """

    columns: dict[str, Ints]
    roots: Ints
    lengths: Ints

    def __len__(self) -> int:
        return len(self.columns["tag"])

    @cached_property
    def words(self) -> Ints:
        """The places that hold words."""
        return np.flatnonzero(self.columns["tag"] >= RARE)

    @cached_property
    def sentences(self) -> Ints:
        """For each place, the number of its sentence."""
        numbers: Ints = np.cumsum(self.columns["tag"] == ROOT) - 1
        return np.maximum(numbers, 0)

    def spread(self, values: Any, empty: float = 0) -> NDArray[Any]:
        """From one value a word to one value a place."""
        column = np.full(len(self), empty, np.asarray(values).dtype)
        column[self.words] = values
        return column


class Trees(NamedTuple):
    """For each place, the place of its head and its function; 0 where unknown."""

    heads: Ints
    functions: Ints


@dataclass(frozen=True)
class Lexicon:
    """`names` lists the values of each field of `Description`, and of `function`.

    `lemmas` serves words that come without one.
    """

    names: dict[str, list[str]]
    structure_words: list[str]
    lemmas: dict[str, str]
    root_function: int
    word_function: int
    single_root: bool

    @classmethod
    def learn(cls, train: Sequence[Example], settings: Settings) -> Self:
        """Number what occurs at least twice."""
        structure_words = []
        if settings.structure_words:
            given = [word.lower() for word in settings.subordinators]
            structure_words = learn_structure_words(train) + given
        known = frozenset(structure_words)
        counts: dict[str, Counter[str]] = {field: Counter() for field in _FIELDS}
        seen = Counter(token for example in train for token in tokens(example.sentence))
        for token, count in seen.items():
            for tally, value in zip(counts.values(), describe(token, settings, known), strict=True):
                tally[value] += count
        names = {}
        for field, tally in counts.items():
            least = max(_CUE_COUNT, _CUE_SHARE * seen.total()) if field == "cue" else 2
            common = tally.most_common(_MOST_VALUES.get(field, _MOST_OTHER_VALUES))
            names[field] = [*_RESERVED, *(value for value, count in common if count >= least)]
        names["cue"] = names["tag"] + names["cue"][len(_RESERVED) :]
        scheme = LabelScheme.learn([example.tree for example in train])
        commonest = next(iter(scheme.word_labels), "dep")
        functions = [_RESERVED[NOTHING], *sorted({*scheme.deprels, scheme.root, commonest})]
        root, word = functions.index(scheme.root, 1), functions.index(commonest, 1)
        names["function"] = functions
        return cls(names, structure_words, learn_lemmas(seen), root, word, scheme.single_root)

    @property
    def deprels(self) -> tuple[str, ...]:
        """The names of the functions from number 1 on."""
        return tuple(self.names["function"][1:])

    def size(self, field: str) -> int:
        """How many values a field has."""
        return len(self.names[field])

    @cached_property
    def _numbers(self) -> dict[str, dict[str, int]]:
        return {
            field: {value: number for number, value in enumerate(values) if number > ROOT}
            for field, values in self.names.items()
        }

    @cached_property
    def _encoders(self) -> dict[str, "_WordEncoder"]:
        return {}

    def encode(self, sentences: Sequence[Sentence], settings: Settings) -> Text:
        """Describe and number the words of a batch."""
        if (key := repr(settings)) not in self._encoders:
            self._encoders[key] = _WordEncoder(self, settings)
        encoded = self._encoders[key].__getitem__
        nothing, root = (_ROW.pack(*[value] * len(_FIELDS)) for value in (NOTHING, ROOT))
        rows = []
        for sentence in sentences:
            rows += [nothing, root, *map(encoded, tokens(sentence))]
        table = np.frombuffer(b"".join([*rows, nothing]), np.int32).reshape(-1, len(_FIELDS))
        columns = dict(zip(_FIELDS, table.T.astype(np.int64, order="C"), strict=True))
        columns["cue"] = np.where(columns["cue"] == RARE, columns["tag"], columns["cue"])
        lengths = np.array([len(sentence) for sentence in sentences], np.int64)
        return Text(columns, np.flatnonzero(columns["tag"] == ROOT), lengths)

    def encode_trees(self, text: Text, trees: Sequence[Tree]) -> Trees:
        """Number the gold trees of `text`. In a treebank without labels, every arc gets one."""
        number = {name: index for index, name in enumerate(self.names["function"]) if index}
        heads = np.array([head for tree in trees for head in tree.heads], np.int64)
        labels = [deprel for tree in trees for deprel in tree.deprels]
        functions = np.array([number.get(label, NOTHING) for label in labels], np.int64)
        if set(labels) == {BLANK}:
            functions = np.where(heads == 0, self.root_function, self.word_function) * (heads >= 0)
        places = np.where(heads < 0, 0, heads + np.repeat(text.roots, text.lengths))
        return Trees(text.spread(places), text.spread(functions))

    def is_punctuation(self, text: Text) -> Flags:
        """For each place, whether it holds punctuation."""
        return np.equal(text.columns["shape"], self._numbers["shape"].get(PUNCTUATION, -1))

    def is_structure_word(self, text: Text) -> Flags:
        """For each place, whether it holds a structure word."""
        return np.array([tag.endswith("-S") for tag in self.names["tag"]])[text.columns["tag"]]


class _WordEncoder(dict[Token, bytes]):
    """The numbers of each word's `Description`, kept for its next occurrence."""

    def __init__(self, lexicon: Lexicon, settings: Settings) -> None:
        self._lemmas, self._settings = lexicon.lemmas, settings
        self._structure_words = frozenset(lexicon.structure_words)
        self._numbers = [lexicon._numbers[field] for field in _FIELDS]
        self._nearest = {
            at: NearestTags(self._numbers[at]) for at in map(_FIELDS.index, ("tag", "morphology"))
        }

    def __missing__(self, token: Token) -> bytes:
        word = token
        if token[1] == BLANK:
            word = token[0], self._lemmas.get(lemma_key(token), BLANK), *token[2:]
        values = describe(word, self._settings, self._structure_words)
        row = list(map(dict.get, self._numbers, values, repeat(RARE)))
        # An unknown mark of punctuation is no more like a comma than like any other.
        for at, nearest in self._nearest.items():
            if row[at] == RARE and values.shape != PUNCTUATION:
                row[at] = self._numbers[at].get(nearest.find(values[at]), RARE)
        if len(self) >= _CACHED_WORDS:
            self.clear()
        self[token] = packed = _ROW.pack(*row)
        return packed
