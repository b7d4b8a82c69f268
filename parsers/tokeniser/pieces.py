"""A paragraph as the network reads it: in pieces, inside which no boundary is in doubt.

A piece is a run of letters or of digits. Any other grapheme cluster is a piece of its own, as is
each letter of a script that writes no spaces.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby
from typing import Self
from unicodedata import category, name

import numpy as np
import regex
from numpy.typing import NDArray

from parsers.tokeniser.characters import UNSPACED, folded
from parsers.tokeniser.rules import INSIDE, JOINED, PRIORS, SENTENCE, TOKEN, Guesses

Integers = NDArray[np.int64]

FEATURES = 9
# A guess, and whether a space follows, the paragraph opens, and the paragraph ends.
CONTEXTS = 8 * len(PRIORS)
_KEPT = 100_000
_EXTEND = r"[\p{M}\p{GCB=Extend}\p{GCB=SpacingMark}\u200d]"
_PIECE = regex.compile(
    rf"(?:[a-zA-Z]++(?![^\0-\x7f])|(?:[\p{{L}}--{UNSPACED}]{_EXTEND}*+)++|(?:\d(?!{_EXTEND}))++"
    r"|\p{GCB=Prepend}++(?!\d)|\X) ?",
    regex.V1,
)
_UNSPACED = regex.compile(UNSPACED, regex.V1)


@dataclass(frozen=True, slots=True)
class Pieces:
    """`keys` are the pieces with any space after them, or with the next letter if none is due."""

    text: str
    keys: Sequence[str]
    starts: Integers
    ends: Integers
    contexts: Integers
    banned: Integers

    @classmethod
    def of(cls, text: str, found: Guesses) -> Self:
        keys = _PIECE.findall(text)
        edges = np.fromiter(accumulate(map(len, keys), initial=0), np.int64)
        spaced = np.fromiter((key[-1] == " " for key in keys), np.int64)
        ends = edges[1:] - spaced
        if not text.isascii() and _UNSPACED.search(text):
            pairs = zip(keys, [*keys[1:], " "], strict=True)
            keys = [f"{key}\0{after[0]}" if _UNSPACED.match(key) else key for key, after in pairs]
        guesses, banned = (
            np.frombuffer(own, np.uint8)[ends].astype(np.int64)
            for own in (found.guesses, found.banned)
        )
        contexts = 8 * guesses + spaced
        contexts[0] += 2
        contexts[-1] += 4
        banned[-1] = 1 << INSIDE | 1 << TOKEN
        return cls(text, keys, edges[:-1], ends, contexts, banned)

    def __len__(self) -> int:
        return len(self.keys)

    def bound_by_rules(self, unknown: NDArray[np.bool_]) -> Integers:
        """The bans, with the guess made binding on both sides of the `unknown` signs."""
        beside = unknown | np.append(unknown[1:], False)
        guessed = np.where(self.contexts // 8 == JOINED, 1 << TOKEN | 1 << SENTENCE, 1 << INSIDE)
        both = self.banned | guessed
        return np.where(beside & (both != 0b111), both, self.banned)


def features(key: str) -> list[str]:
    """What the network sees of a piece, the most specific first.

    >>> features("«"), features("Rio ")[:3]
    (['w"', 'cPi'], ['wrio', 's=rio', 'p=rio'])
    """
    piece, _, following = key.partition("\0")
    piece = piece.rstrip(" ")
    word, kinds = folded(piece), "".join(kind for kind, _ in groupby(map(category, piece)))
    if not piece[0].isalnum():
        return [f"w{word}", f"c{kinds[:2]}"]
    shape = f"c{name(piece[0], '').partition(' ')[0]} {kinds[:6]}"
    if following:
        return [f"w{word}", f"b{word}{following}", shape]
    affixes = (f"{side}={part}" for n in (3, 2, 1) for side, part in _affixes(word, n))
    length = f"l{kinds[:4]} {min(len(word), 6)}"
    return [f"w{word}", *affixes, shape, length]


def _affixes(word: str, length: int) -> Iterable[tuple[str, str]]:
    return (("s", word[-length:]), ("p", word[:length])) if length <= len(word) else ()


class FeatureTable(dict[str, tuple[int, ...]]):
    """The numbers of each key's features, found at first use. 0 stands for the unknown."""

    def __init__(self, numbers: Mapping[str, int]) -> None:
        self.numbers = numbers

    def __missing__(self, key: str) -> tuple[int, ...]:
        if len(self) > _KEPT:
            self.clear()
        known = [self.numbers.get(feature, 0) for feature in features(key)]
        unknown_sign = not known[0] and not key[0].isalnum()
        self[key] = row = (*known, *[0] * (FEATURES - len(known)), unknown_sign)
        return row

    def rows(self, pieces: Pieces) -> tuple[Integers, NDArray[np.bool_]]:
        """The `[pieces, FEATURES]` numbers, and which pieces are unknown signs."""
        rows = np.array(list(map(self.__getitem__, pieces.keys)), np.int64)
        return rows[:, :-1], rows[:, -1] > 0
