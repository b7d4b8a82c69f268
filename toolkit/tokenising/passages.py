"""Cutting plain text, with no model, into passages that can be tokenised independently."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import regex

from parsers.tokeniser.characters import INVISIBLE

Layout = Literal["running", "presegmented", "pretokenized", "documents"]

# CR CR LF is what a Windows program makes of CR LF when it writes in text mode.
LINE_END = re.compile(r"\r{0,2}\n|\r")
SPACE = rf"(?:[\s\0\x1c-\x1f]|{INVISIBLE})"
_SPACES = regex.compile(f"{SPACE}*+", regex.V1)
_LINE = re.compile(rf"[^\r\n]*(?:{LINE_END.pattern})|[^\r\n]+")
_PARAGRAPH_CHARACTERS = 20_000
_CLOSERS = r"[\"'”’»)\]」』]*"
# Where to cut a longer paragraph, the safest first. Each pattern finds its last place.
_CUTS = [
    re.compile(f".*{place}", re.DOTALL)
    for place in (
        # Few abbreviations are this long and free of capitals.
        rf"(?:\s[^\W\d_A-ZÀ-ÞА-Я]{{7,}}[.!?]{_CLOSERS}\s+(?=[^\W\d_a-zß-ÿа-я])|[。।؟]{_CLOSERS})",
        rf"[.!?]{_CLOSERS} *[\r\n]",
        r"[^-\xad\r][\r\n]",
        rf"[.!?]{_CLOSERS}\s",
        r"\s",
        r"(?=\w)",
    )
]


@dataclass(frozen=True, slots=True)
class Passage:
    """The user's own text from `line` of `source`, after `start` code points.

    No sentence runs from one passage into the next, and the space between two is in the first.
    """

    text: str
    source: str
    line: int = 1
    layout: Layout = "running"
    opens_paragraph: bool = True
    start: int = 0
    last: bool = True


def split_lines(text: str) -> list[str]:
    """The lines of a text, with their ends."""
    return _LINE.findall(text)


def indentation(text: str, start: int = 0) -> int:
    """Where the first visible character from `start` on stands, or else the length of `text`."""
    found = _SPACES.match(text, start)
    return int(found.end()) if found else start


def cut_passages(
    lines: Iterable[str], source: str, layout: Layout = "running", characters: int = 20_000
) -> Iterator[Passage]:
    """Passages of about `characters` each. The sentences in them do not depend on that size.

    Lines may keep their ends. One that has none is taken to be joined to the next by LF.
    """
    passage = Passage("", source, 1, layout)
    held: list[str] = []
    size = paragraph = 0

    def cut(text: str, opens: bool) -> Passage:
        nonlocal passage
        done, line = replace(passage, text=text, last=False), passage.line
        line += len(LINE_END.findall(text))
        passage = Passage("", source, line, layout, opens, passage.start + len(text))
        return done

    for line in lines:
        if held and not held[-1].endswith(("\n", "\r")):
            held.append("\n")
            size, paragraph = size + 1, paragraph + bool(paragraph)
        indent = indentation(line)
        if indent == len(line):
            paragraph = 0
        else:
            if size >= characters and (not paragraph or layout != "running"):
                yield cut("".join(held) + line[:indent], not paragraph)
                held, size, line = [], 0, line[indent:]
            paragraph += len(line) if paragraph else len(line) - indentation(line)
        held.append(line)
        size += len(line)
        if paragraph > _PARAGRAPH_CHARACTERS and layout == "running":
            text, start = "".join(held), 0
            while paragraph > _PARAGRAPH_CHARACTERS:
                end = indentation(text, _cut(text, len(text) - paragraph))
                if end == len(text):
                    break
                yield cut(text[start:end], False)
                start, paragraph = end, len(text) - end
            held, size = [text[start:]], len(text) - start
    if held:
        yield replace(passage, text="".join(held))


def _cut(text: str, start: int) -> int:
    """The likeliest end of a sentence late in the overlong paragraph that begins at `start`."""
    end = start + _PARAGRAPH_CHARACTERS - 1
    places = (cut.match(text, (start + end) // 2, end) for cut in _CUTS)
    return next((place.end() for place in places if place), end)
