"""The tokens of the surface text, and the spellings under which two files' tokens are compared."""

import unicodedata
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from treebank.record import FORM, ID, Record


class Multiword(NamedTuple):
    """A token that stands for several words, such as `del` for `de el`."""

    text: str
    words: tuple[str, ...]


Token = str | Multiword
Spelling = Callable[[Token], str]

# A character becomes the longest of its usual spellings, so that no context is needed to fold it.
_VARIANTS = str.maketrans(
    {"(": "-lrb-", ")": "-rrb-", "[": "-lsb-", "]": "-rsb-", "{": "-lcb-", "}": "-rcb-", "_": ""}
    | dict.fromkeys("`‘’‚‛‹›′ʼ", "'")
    | dict.fromkeys('"“”„‟«»', "''")
    | dict.fromkeys("‐‒–−", "-")
    | dict.fromkeys("—―", "--")
)
_UNSEEN = ("Mn", "Cf")


def tokens_of(record: Record) -> Sequence[Token]:
    """A sentence's tokens, in order."""
    forms = record.sentence.forms
    if len(record.rows) <= len(forms):
        return forms
    tokens: list[Token] = list(forms)
    for row in reversed([row for row in record.rows if "-" in row[ID]]):
        first, last = map(int, row[ID].split("-"))
        text = unicodedata.normalize("NFC", row[FORM])
        tokens[first - 1 : last] = [Multiword(text, forms[first - 1 : last])]
    return tokens


def words_of(tokens: Iterable[Token]) -> list[str]:
    """The forms of the words that some tokens stand for."""
    return [word for t in tokens for word in ((t,) if isinstance(t, str) else t.words)]


def written(token: Token) -> str:
    """The characters that the CoNLL 2018 scorer compares: all but spaces."""
    return "".join((token if isinstance(token, str) else token.text).split())


@lru_cache(maxsize=1 << 14)
def folded(token: Token) -> str:
    """The token without what tools respell: case, accents, quotes, brackets and `_` for a space.

    >>> folded("“New York”") == folded("``new_york''") and folded("(") == folded("-LRB-")
    True
    """
    letters = unicodedata.normalize("NFKD", written(token)).casefold().translate(_VARIANTS)
    return "".join(c for c in letters if not c.isspace() and unicodedata.category(c) not in _UNSEEN)


def expanded(token: Token) -> str:
    """The token's folded words, which is all that a file without multiword tokens keeps of it."""
    return "".join(map(folded, words_of([token])))


SPELLINGS: tuple[Spelling, ...] = written, folded, expanded
