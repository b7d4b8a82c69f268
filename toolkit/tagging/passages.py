"""Cutting plain text, with no model, into passages that can be tokenised independently."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

Layout = Literal["running", "presegmented", "pretokenized"]

_PARAGRAPH_CHARACTERS = 20_000
_CLOSERS = r"[\"'”’»)\]]*"
# Where to cut a longer paragraph, the safest first. Each pattern finds its last place.
_CUTS = [
    re.compile(f".*{place}", re.DOTALL)
    for place in (
        # Few abbreviations are this long and free of capitals.
        rf"(?:\s[^\W\d_A-ZÀ-ÞА-Я]{{7,}}[.!?]{_CLOSERS}\s+(?=[^\W\d_a-zß-ÿа-я])|[。।؟]{_CLOSERS}\s*+)",
        rf"[.!?]{_CLOSERS} *\n",
        r"\n",
        rf"[.!?]{_CLOSERS}\s",
        r"\s",
    )
]


@dataclass(frozen=True, slots=True)
class Passage:
    """Text that starts at `line` of `source`. No sentence runs from one passage into the next."""

    text: str
    source: str
    line: int = 1
    layout: Layout = "running"
    opens_paragraph: bool = True


def cut_passages(
    lines: Iterable[str], source: str, layout: Layout = "running", characters: int = 20_000
) -> Iterator[Passage]:
    """Passages of about `characters` each. The sentences in them do not depend on that size."""
    held: list[str] = []
    size = paragraph = 0
    first, opens = 1, True
    for line in lines:
        blank = not line or line.isspace()
        held.append(line)
        size += len(line) + 1
        paragraph = 0 if blank else paragraph + len(line) + 1
        if size >= characters and (blank or layout != "running"):
            yield Passage("\n".join(held), source, first, layout, opens)
            held, size, first, opens = [], 0, first + len(held), blank
        elif paragraph > _PARAGRAPH_CHARACTERS and layout == "running":
            text, start = "\n".join(held), 0
            while paragraph > _PARAGRAPH_CHARACTERS:
                end = _cut(text, len(text) + 1 - paragraph)
                yield Passage(text[start:end], source, first, layout, opens)
                first, opens = first + text.count("\n", start, end), False
                start, paragraph = end, len(text) + 1 - end
            held, size = text[start:].split("\n"), paragraph
    if held:
        yield Passage("\n".join(held), source, first, layout, opens)


def _cut(text: str, start: int) -> int:
    """The likeliest end of a sentence late in the overlong paragraph that begins at `start`."""
    end = start + _PARAGRAPH_CHARACTERS - 1
    places = (cut.match(text, (start + end) // 2, end) for cut in _CUTS)
    return next((place.end() for place in places if place), end)
