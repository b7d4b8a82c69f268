"""Cutting a file, unread, into the text of its batches, so that workers can do the reading."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

from toolkit.tokenising import Tokeniser
from toolkit.tokenising.passages import Layout, Passage, cut_passages
from treebank.batching import BATCH_WORDS, batches
from treebank.cg3 import parse_cg3, sniff_cg3
from treebank.linebreaks import MOST_PIECES, ends_inside
from treebank.reading import parse_records
from treebank.record import COLUMNS, Record

# About a batch of English.
BATCH_CHARACTERS = 40_000
# Any line but a blank one, a comment, a multiword token or an empty node.
_WORD_LINE = re.compile(r"\n(?![^\S\n]*+(?:[#\n]|[0-9]++[-.]))")
_BLANK_LINE = re.compile(r"\n[^\S\n]*+(?=\n)")
# No input holds a NUL, so this comment cannot be a user's.
_PLACE = "#\0"
_PLACES = re.compile(_PLACE + "([0-9]+)")
_SENT_ID = "# sent_id = "


@dataclass(frozen=True)
class ConlluExcerpt:
    """Whole sentences from `line` of `source`. `columns` is None at the start of the file.

    A format that cannot be cut unread has its sentences in `read`, in place of `text`.
    """

    text: str
    source: str
    line: int = 1
    columns: tuple[str, ...] | None = None
    read: Sequence[Record] = ()

    @property
    def first(self) -> bool:
        return self.columns is None

    def records(self) -> Iterator[Record]:
        if self.read:
            return iter(self.read)
        return parse_records(self.text.split("\n"), self.source, self.line, self.columns)

    def followed_by(self, text: str) -> "ConlluExcerpt":
        """The next excerpt. This one is read only as far as it may settle the columns."""
        columns = self.columns
        if "global.columns" in self.text:
            columns = list(self.records())[-1].columns
        elif columns is None:
            columns = next(self.records()).columns
        return ConlluExcerpt(text, self.source, self.line + self.text.count("\n") + 1, columns)


@dataclass(frozen=True)
class TextExcerpt:
    """A passage of plain text, and how many sentences come `before` it, if that is known."""

    passage: Passage
    first: bool
    before: int | None = None

    def records(self, tokeniser: Tokeniser) -> list[Record]:
        """Unless `before` is known, each holds the place of a `sent_id` for `numbered` to fill."""
        records = tokeniser.read_passage(self.passage, 1 + (self.before or 0))
        if self.before is None:
            return [replace(r, comments=list(map(_held_open, r.comments))) for r in records]
        return records


def numbered(text: str, before: int) -> str:
    """The output for an excerpt with any `sent_id` filled in, after that many sentences."""
    return _PLACES.sub(lambda place: f"{_SENT_ID}{before + int(place[1])}", text)


def cut_text(lines: Iterable[str], source: str, layout: Layout) -> Iterator[TextExcerpt]:
    """The excerpts of plain text."""
    passages = cut_passages(lines, source, layout, BATCH_CHARACTERS)
    filled = (passage for passage in passages if passage.text and not passage.text.isspace())
    return (TextExcerpt(passage, first=not at) for at, passage in enumerate(filled))


def cut_conllu(chunks: Iterable[str], source: str) -> Iterator[ConlluExcerpt]:
    """Excerpts that end where `batches` would end a batch. `chunks` are from `read_chunks`."""
    rest = iter(chunks)
    start = list(islice(rest, 1))
    chunks = chain(start, rest)
    if start and sniff_cg3(start[0].split("\n"))[0]:
        lines = (line for chunk in chunks for line in chunk.split("\n"))
        for at, own in enumerate(batches(parse_cg3(lines, source), BATCH_WORDS)):
            yield ConlluExcerpt("", source, own[0].line, COLUMNS if at else None, own)
        return
    excerpt = None
    for text in _batch_texts(chunks):
        excerpt = excerpt.followed_by(text) if excerpt else ConlluExcerpt(text, source)
        yield excerpt


def _batch_texts(chunks: Iterable[str]) -> Iterator[str]:
    # Each line is held with a line end before it, which lets a pattern find it quickly.
    held: list[str] = []
    wanted = BATCH_WORDS
    for chunk in chunks:
        text = f"\n{chunk}\n"
        # The closing line end is found too, and is no word.
        while (words := len(_WORD_LINE.findall(text)) - 1) >= wanted:
            last = next(islice(_WORD_LINE.finditer(text), wanted - 1, None)) if wanted > 0 else None
            if not (blank := _BLANK_LINE.search(text, last.start() if last else 0)):
                break
            whole = "".join([*held, text[: blank.end()]])
            held, wanted, text = [whole], 0, text[blank.end() :]
            if not ends_inside(whole.rsplit("\n", MOST_PIECES)):
                yield whole[1:]
                held, wanted = [], BATCH_WORDS
        held.append(text[:-1])
        wanted -= words
    if (rest := "".join(held)) and not rest.isspace():
        yield rest[1:]


def _held_open(comment: str) -> str:
    return _PLACE + comment.removeprefix(_SENT_ID) if comment.startswith(_SENT_ID) else comment
