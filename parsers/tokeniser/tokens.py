"""What a tokeniser reads and what it finds."""

import re
from collections.abc import Sequence
from typing import NamedTuple


class Text(NamedTuple):
    """A paragraph in NFC, with single spaces and one at its end, and where its lines begin."""

    text: str
    lines: Sequence[int] = (0,)


class Token(NamedTuple):
    """`text[start:end]` of a paragraph, and its words if it is a multiword token."""

    start: int
    end: int
    words: tuple[str, ...] = ()


Sentences = list[list[Token]]


def given_tokens(text: str) -> list[Token]:
    """The tokens of a text that has spaces between all of them."""
    return [Token(*run.span()) for run in re.finditer("[^ ]+", text)]
