"""A paragraph as a tokeniser should see it, with the way back to the user's own characters."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self
from unicodedata import is_normalized, normalize

import regex

from parsers.tokeniser.characters import INVISIBLE, TYPESET, UNSPACED, plain
from parsers.tokeniser.lexicon import Lexicon
from parsers.tokeniser.tokens import Text
from toolkit.tokenising.passages import LINE_END, SPACE

_IRREGULAR = (
    rf"(?P<broken>[-‐\xad](?<=[\w]{INVISIBLE}*.)[ \t]*+[\r\n]{SPACE}*+(?=\w))"
    rf"|(?P<hidden>{INVISIBLE}++(?!{SPACE}))|(?P<space>(?! (?!{SPACE})){SPACE}++)|{TYPESET}"
)
_IN_NFC = regex.compile(_IRREGULAR, regex.V1)
_IN_OTHER_FORMS = regex.compile(rf"{_IRREGULAR}|\p{{GCB=Prepend}}++(?!\d)|(?=\S)\X", regex.V1)
# Most text is of this kind, and finding that out is far quicker than searching it.
_ORDINARY = regex.compile(r"[!-~¡-¬®-İ‐-‧]++(?: [!-~¡-¬®-İ‐-‧]++)*+")
_TYPESET = regex.compile(TYPESET, regex.V1)
_UNSPACED = regex.compile(rf"[{UNSPACED}、。，]", regex.V1)
_HALF = regex.compile(rf"(?:[\w-]|{INVISIBLE})*", regex.V1)
_HALF_BEFORE = regex.compile(_HALF.pattern, regex.V1 | regex.REVERSE)
_SHORTEST_PART = 3


@dataclass(frozen=True, slots=True)
class CleanText:
    """Character `i` of `text` comes from `starts[i]` to `ends[i]` of the user's text.

    Where the user wrote it otherwise, `written[i]` says how; `hidden[i]` is unseen before it.
    """

    text: str
    lines: Sequence[int]
    starts: Sequence[int]
    ends: Sequence[int]
    written: Mapping[int, str]
    hidden: Mapping[int, str]

    @classmethod
    def of(cls, given: str, lexicon: Lexicon, binding: str = "") -> Self:
        """Clean text that opens and ends with visible characters. `binding` spaces are kept."""
        if _ORDINARY.fullmatch(given):
            return cls(given + " ", (0,), range(len(given)), range(1, len(given) + 1), {}, {})
        pieces: list[str] = []
        starts: list[int] = []
        ends: list[int] = []
        written: dict[int, str] = {}
        lines, hidden, done = [0], {}, 0
        for found in (_IN_NFC if is_normalized("NFC", given) else _IN_OTHER_FORMS).finditer(given):
            (start, end), own = found.span(), found[0]
            starts += range(done, start)
            ends += range(done + 1, start + 1)
            breaks = bool(LINE_END.search(own))
            if found["broken"]:
                clean = _hyphen(given, start, end, lexicon)
            elif found["hidden"]:
                clean, hidden[len(starts)] = "", own
            elif found["space"]:
                joined = (
                    breaks and _UNSPACED.match(given, start - 1) and _UNSPACED.match(given, end)
                )
                clean = "" if joined else own if own in binding else " "
            elif _TYPESET.match(own):
                clean = normalize("NFKC", own)
                written |= {len(starts) + at: "" if at else own for at in range(len(clean))}
            else:
                clean = normalize("NFC", own)
            pieces += [given[done:start], clean]
            starts += [start] * len(clean)
            ends += [start + 1 if found["broken"] else end] * len(clean)
            lines += [len(starts)] * breaks
            done = end
        starts += range(done, len(given))
        ends += range(done + 1, len(given) + 1)
        return cls("".join([*pieces, given[done:], " "]), lines, starts, ends, written, hidden)

    @property
    def seen(self) -> Text:
        return Text(self.text, self.lines)

    def form(self, start: int, end: int) -> str:
        """`text[start:end]` in the user's spelling, less what is invisible at either end."""
        if not (self.written or self.hidden):
            return self.text[start:end]
        spelled = "".join(
            self.hidden.get(at, "") * (at > start) + self.written.get(at, self.text[at])
            for at in range(start, end)
        )
        return normalize("NFC", spelled) or self.text[start:end]


def _hyphen(text: str, start: int, end: int, lexicon: Lexicon) -> str:
    """What is left of the hyphen and line break at `text[start:end]`: nothing, if it cut a word."""
    halves = _HALF_BEFORE.match(text, 0, start), _HALF.match(text, end)
    left, right = (plain(half[0]) if half else "" for half in halves)
    hyphen, known = text[start], lexicon.spellings
    first, second = left.lower().rpartition("-")[2], right.lower().partition("-")[0]
    if hyphen == "\xad":
        return ""
    if min(len(first), len(second)) < 2:
        return hyphen
    if left[-1].isdigit() or right[0].isdigit() or (right[0].isupper() and not left.isupper()):
        return hyphen
    nearby = text[max(0, start - 2000) : end + 2000].lower()
    if f"{first}-{second}" in nearby or f"{first}-{second}" in known:
        return hyphen
    if first + second in known or first + second in nearby:
        return ""
    if lexicon.tags.get(right.lower()) == "CCONJ":
        return hyphen + " "
    words = all(half in known and len(half) >= _SHORTEST_PART for half in (first, second))
    clitic = first in known and lexicon.tags.get(second) == "PRON"
    return hyphen if words or clitic or ("-" in left + right and second in known) else ""
