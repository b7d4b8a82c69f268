"""Cutting a grammar file into statements and tokens, and pointing at the place of an error."""

import re
from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from typing import NamedTuple

from treebank.errors import ArcweaveError

_STRING = r'(?P<string>"(?:[^"\\]|\\.)*")'
# Combining marks belong to words in many scripts, and `\w` leaves them out.
_LETTER = r"[^\s!-/:-@\[-^`{-~]"
_TOKEN = re.compile(rf"{_STRING}|(?P<name>{_LETTER}+(?:-{_LETTER}+)*)|(?P<sign>->|!=|\S)")
# The words of a class need no quotes, whatever apostrophes and stops they hold.
_CLASS_TOKEN = re.compile(rf'{_STRING}|(?P<name>[^\s"=#]+)|(?P<sign>\S)')
_CLASS = re.compile(r"class\s")


class Token(NamedTuple):
    """`kind` is `name`, `string`, `end`, or the sign itself. `glued` means no space precedes."""

    kind: str
    text: str
    line: int
    column: int
    glued: bool = False


class Statement:
    """A line and the indented lines after it, as tokens that are consumed from left to right."""

    def __init__(self, source: str, lines: dict[int, str]) -> None:
        self.source, self.lines = source, lines
        self._tokens = list(self._scan())
        self._at = 0

    def peek(self, ahead: int = 0) -> Token:
        """A token that has not been consumed yet."""
        return self._tokens[min(self._at + ahead, len(self._tokens) - 1)]

    def take(self) -> Token:
        """Consume the next token."""
        token = self.peek()
        self._at += 1
        return token

    def skip(self, kind: str) -> bool:
        """Consume the next token if it is of this kind."""
        found = self.peek().kind == kind
        self._at += found
        return found

    def skip_word(self, word: str) -> bool:
        """Consume the next token if it is this keyword."""
        return self.peek().text == word and self.skip("name")

    def expect(self, wanted: str, *kinds: str) -> Token:
        """Consume a token of one of `kinds`, which the message calls `wanted`."""
        token = self.peek()
        if token.kind not in kinds:
            found = "the end of the line" if token.kind == "end" else f"'{token.text}'"
            raise self.error(f"expected {wanted}, found {found}")
        return self.take()

    def error(self, cause: str, token: Token | None = None) -> ArcweaveError:
        """An error with file, line and column, and a caret under `token` or the next one."""
        token = token or self.peek()
        line = self.lines[token.line]
        indent = re.sub(r"[^\t]", " ", line[: token.column])
        place = f"{self.source}:{token.line}:{token.column + 1}"
        return ArcweaveError(f"{place}: {cause}\n    {line}\n    {indent}^")

    def unknown(self, what: str, token: Token, known: Iterable[str], hint: str) -> ArcweaveError:
        """The error for a name that means nothing, with the nearest known one or else `hint`."""
        by_case = {name.lower(): name for name in known}
        near = get_close_matches(token.text.lower(), by_case, 1, 0.7)
        advice = f"did you mean '{by_case[near[0]]}'?" if near else hint
        return self.error(f"unknown {what} '{token.text}'; {advice}", token)

    def _scan(self) -> Iterator[Token]:
        first = min(self.lines)
        scanner = _CLASS_TOKEN if _CLASS.match(self.lines[first]) else _TOKEN
        last = first, 0
        for number, line in self.lines.items():
            for match in scanner.finditer(line):
                text = match[0]
                if text == "#":
                    break
                kind = text if match.lastgroup == "sign" else str(match.lastgroup)
                if kind == "string":
                    text = re.sub(r"\\(.)", r"\1", text[1:-1])
                token = Token(kind, text, number, match.start(), last == (number, match.start()))
                if kind == '"':
                    raise self.error("this quotation mark is never closed", token)
                last = number, match.end()
                yield token
        yield Token("end", "", *last)


def statements(text: str, source: str) -> Iterator[Statement]:
    """The statements of a file, without its blank lines and comment lines."""
    lines: dict[int, str] = {}
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip()[:1] in ("", "#"):
            continue
        if lines and not line[0].isspace():
            yield Statement(source, lines)
            lines = {}
        lines[number] = line.rstrip()
    if lines:
        yield Statement(source, lines)


def quoted(text: str, always: bool = False) -> str:
    r"""`text` as a grammar spells it: bare if it is a name, and otherwise in quotes.

    >>> print(quoted("Nom"), quoted("l'"), quoted('"'))
    Nom "l'" "\""
    """
    match = _TOKEN.fullmatch(text)
    if match and match.lastgroup == "name" and not always:
        return text
    return '"' + re.sub(r'(["\\])', r"\\\1", text) + '"'
