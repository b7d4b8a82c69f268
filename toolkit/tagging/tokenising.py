"""Streaming plain text through a UDPipe tokeniser, in bounded memory."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple
from unicodedata import normalize

from ufal import udpipe

from treebank.errors import error_at
from treebank.reading import parse_records
from treebank.record import Record
from treebank.sentence import BLANK

# A longer paragraph is tokenised in parts, and the last sentence of each part again with the next.
_PART_CHARACTERS = 20_000
_PIECE = re.compile(r"[^\s\0]{1,1000}")
# Treebanks have few typeset dashes and opening quotes, so a network may leave them on a word.
_STANDS_APART = re.compile(r"[–—]+|(?<![^ (“])‘(?=\w)")
_SURROGATE = re.compile("[\ud800-\udfff]")


class _Token(NamedTuple):
    """`text[start:end]`, and its words if it is a multiword token."""

    start: int
    end: int
    words: list[str]


@dataclass
class _Pending:
    """The part of a paragraph that awaits tokenising, one space between its pieces."""

    text: str = ""
    offsets: list[int] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    opens_paragraph: bool = True

    def add(self, piece: str, line: int) -> None:
        self.offsets.append(len(self.text))
        self.lines.append(line)
        self.text += piece + " "

    def line_at(self, offset: int) -> int:
        return self.lines[bisect_right(self.offsets, offset) - 1]

    def drop_before(self, offset: int) -> None:
        first = bisect_right(self.offsets, offset) - 1
        self.offsets = [start - offset for start in self.offsets[first:]]
        self.text, self.lines = self.text[offset:], self.lines[first:]


def tokenised(tokenizer: Any, lines: Iterable[str], source: str) -> Iterator[Record]:
    """Untagged sentences in NFC, numbered from 1."""
    number = 0
    for pending, whole in _parts(lines):
        text = pending.text
        if fault := _SURROGATE.search(text):
            raise error_at(source, pending.line_at(fault.start()), "this is not Unicode text")
        sentences = _sentences(tokenizer, text)
        held = sentences.pop()[0].start if len(sentences) > 1 and not whole else len(text)
        for tokens in sentences:
            number += 1
            start, end = tokens[0].start, tokens[-1].end
            comments = ["# newpar"] * pending.opens_paragraph
            comments += [f"# sent_id = {number}", f"# text = {text[start:end]}"]
            tokens = [_split_at_apostrophe(tokenizer, text, token) for token in tokens]
            (record,) = parse_records(_token_lines(text, tokens), source)
            yield replace(record, comments=comments, line=pending.line_at(start))
            pending.opens_paragraph = False
        pending.drop_before(held)


def _parts(lines: Iterable[str]) -> Iterator[tuple[_Pending, bool]]:
    """The pending text each time that it must be tokenised, and whether its paragraph has ended."""
    pending = _Pending()
    for number, line in enumerate(lines, 1):
        if not line.strip():
            if pending.text:
                yield pending, True
            pending = _Pending()
        for piece in _PIECE.finditer(line):
            pending.add(normalize("NFC", piece[0]), number)
            if len(pending.text) > _PART_CHARACTERS:
                yield pending, False
    if pending.text:
        yield pending, True


def _sentences(tokenizer: Any, text: str) -> list[list[_Token]]:
    tokenizer.setText(_STANDS_APART.sub(r" \g<0> ", text))
    sentences = []
    offset = 0
    while tokenizer.nextSentence(sentence := udpipe.Sentence()):
        forms = [word.form for word in sentence.words]
        multiword = {
            token.idFirst: (token.form, token.idLast) for token in sentence.multiwordTokens
        }
        tokens, first = [], 1
        while first < len(forms):
            form, last = multiword.get(first, (forms[first], first))
            start = text.index(form, offset)
            offset = start + len(form)
            tokens.append(_Token(start, offset, forms[first : last + 1] if last > first else []))
            first = last + 1
        sentences.append(tokens)
    return sentences


def _split_at_apostrophe(tokenizer: Any, text: str, token: _Token) -> _Token:
    """Split `we’ll` as `we'll` is split, since a treebank may have only the plain apostrophe."""
    form = text[token.start : token.end]
    if token.words or "’" not in form or "'" in form:
        return token
    plain = form.replace("’", "'")
    words = _sentences(tokenizer, plain)[0][0].words
    if "".join(words) != plain:
        return token
    return token._replace(words=[word.replace("'", "’") for word in words])


def _token_lines(text: str, tokens: list[_Token]) -> Iterator[str]:
    def line(number: object, form: str, misc: str) -> str:
        return "\t".join([str(number), form, *[BLANK] * 7, misc])

    first = 1
    for start, end, words in tokens:
        number = f"{first}-{first + len(words) - 1}" if words else first
        yield line(number, text[start:end], BLANK if text[end] == " " else "SpaceAfter=No")
        yield from (line(at, word, BLANK) for at, word in enumerate(words, first))
        first += len(words) or 1
