"""Streaming reader of CoNLL-U, CoNLL-U Plus and CoNLL-X."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from unicodedata import is_normalized, normalize

from treebank.errors import ArcweaveError, error_at
from treebank.record import COLUMNS, DEPREL, FORM, HEAD, ID, LEMMA, MISC, Record
from treebank.sentence import BLANK, Sentence
from treebank.textfiles import read_lines, source_name
from treebank.tree import NO_HEAD, Tree

_DECLARATION = re.compile(r"#\s*global\.columns\s*=(.*)")
_OWN_COMMENT = re.compile(r"#\s*(sent_id|text)\b")
_RANGE = re.compile(r"([1-9][0-9]{0,8})-([1-9][0-9]{0,8})")
_NUMBER = re.compile(r"[0-9]{1,9}")
_SHORT_CONLL_X = (6, 8)
_HEADS = {BLANK: NO_HEAD} | {str(head): head for head in range(256)}
_FAULTS_SHOWN = 10


def read_records(path: str | Path, encoding: str | None = None) -> Iterator[Record]:
    """Stream the sentences of a file. HEAD may be `_`, and need not form a tree."""
    return parse_records(read_lines(path, encoding), source_name(path))


def read_treebank(path: str | Path, encoding: str | None = None) -> list[Record]:
    """Read a file of trees, whole or partial, and refuse cycles and heads out of range."""
    records = list(read_records(path, encoding))
    check_trees(records)
    return records


def check_trees(records: Iterable[Record]) -> None:
    """Raise one error that lists the sentences with a cycle or a head out of range."""
    faults = [
        str(record.error(fault[1], fault[0]))
        for record in records
        if (fault := record.tree.fault())
    ]
    if len(faults) > _FAULTS_SHOWN:
        faults[_FAULTS_SHOWN:] = [f"and {len(faults) - _FAULTS_SHOWN} more such sentences"]
    if faults:
        raise ArcweaveError("\n".join(faults))


def parse_records(lines: Iterable[str], source: str) -> Iterator[Record]:
    """Stream the sentences in `lines`, which carry no line ends."""
    columns: tuple[str, ...] = COLUMNS
    first = True
    for comments, block, line in _blocks(lines, source):
        rows = [text.split("\t") for text in block]
        for comment in comments:
            if "global.columns" in comment and (declared := _DECLARATION.match(comment)):
                columns, first = _declared_columns(declared[1], source, line), False
        if first and len(rows[0]) in _SHORT_CONLL_X and len(set(map(len, rows))) == 1:
            columns = COLUMNS[: len(rows[0])]
        first = False
        yield _record(comments, block, rows, source, line, columns)


def _blocks(lines: Iterable[str], source: str) -> Iterator[tuple[list[str], list[str], int]]:
    """Each sentence's comments, its token lines, and the number of the first of those."""
    comments: list[str] = []
    block: list[str] = []
    number = 0
    for number, line in enumerate(lines, 1):
        text = line.strip(" \t")
        if not text or text.isspace():
            if block:
                yield comments, block, number - len(block)
                comments, block = [], []
            elif any(map(_OWN_COMMENT.match, comments)):
                raise error_at(source, number, "a sentence has comments but no words")
        elif text[0] != "#":
            block.append(text)
        elif block:
            raise error_at(source, number, "a comment inside a sentence; is a blank line missing?")
        else:
            comments.append(line.lstrip().rstrip("\t"))
    if block:
        yield comments, block, number + 1 - len(block)
    elif not all(map(_DECLARATION.match, comments)):
        raise error_at(source, number, "the file ends in comments that have no words")


def _declared_columns(declaration: str, source: str, line: int) -> tuple[str, ...]:
    columns = tuple(declaration.split())
    if columns[:1] != ("ID",) or "FORM" not in columns or len(set(columns)) < len(columns):
        raise error_at(source, line, "global.columns must start with ID, have FORM, repeat nothing")
    return columns


def _record(
    comments: list[str],
    block: list[str],
    rows: list[list[str]],
    source: str,
    line: int,
    columns: tuple[str, ...],
) -> Record:
    text = "\t".join(block)
    if set(map(len, rows)) != {len(columns)} or "\t\t" in text or " " in text:
        rows = [_tidy(row, columns, source, line + at) for at, row in enumerate(rows)]
    if columns != COLUMNS:
        extra = [name for name in columns if name not in COLUMNS]
        named = (dict(zip(columns, row, strict=True)) for row in rows)
        rows = [[row.get(name, BLANK) for name in (*COLUMNS, *extra)] for row in named]
    values = list(zip(*rows, strict=True))
    if values[ID] != _ids(len(rows)):
        values = list(zip(*_words(rows, source, line), strict=True))
    try:
        heads = tuple(map(_HEADS.__getitem__, values[HEAD]))
    except KeyError:
        heads = _heads(rows, source, line)
    if not is_normalized("NFC", text):
        values = [tuple(normalize("NFC", value) for value in column) for column in values]
    sentence = Sentence(*values[FORM:HEAD])
    return Record(sentence, Tree(heads, values[DEPREL]), comments, rows, source, line, columns)


@lru_cache(maxsize=256)
def _ids(words: int) -> tuple[str, ...]:
    return tuple(map(str, range(1, words + 1)))


def _tidy(row: list[str], columns: Sequence[str], source: str, line: int) -> list[str]:
    """A row of the right width, with stray spaces trimmed from the columns that allow none."""
    if len(row) != len(columns):
        spaced = " ".join(row).split()
        if len(spaced) == len(columns) and len(row) == 1:
            return spaced
        cause = f"expected {len(columns)} columns separated by tabs, found {len(row)}"
        if len(row) == 1 and len(spaced) > 1:
            cause += "; put tabs in place of the spaces, or pass --text if this is plain text"
        raise error_at(source, line, cause)
    free = COLUMNS[FORM], COLUMNS[LEMMA], COLUMNS[MISC]
    row = [v if name in free else v.strip() for name, v in zip(columns, row, strict=True)]
    if "" in row:
        raise error_at(source, line, f"{columns[row.index('')]} is empty; write _ for no value")
    return row


def _words(rows: list[list[str]], source: str, line: int) -> list[list[str]]:
    """The rows of words, after checking the IDs of all rows."""
    words: list[list[str]] = []
    covered = empty_nodes = opened = 0
    for at, row in enumerate(rows, line):
        following = len(words) + 1
        if row[ID] == str(following):
            words.append(row)
            empty_nodes = 0
        elif row[ID] == f"{len(words)}.{empty_nodes + 1}":
            empty_nodes += 1
        elif span := _RANGE.fullmatch(row[ID]):
            if not covered < int(span[1]) == following <= int(span[2]):
                cause = f"the range {row[ID]} is reversed, overlaps another or is misplaced"
                raise error_at(source, at, cause)
            covered, opened = int(span[2]), at
        else:
            hint = "; is a blank line missing?" if row[ID] == "1" else ""
            raise error_at(source, at, f"expected ID {following}, found '{row[ID][:20]}'{hint}")
    if covered > len(words):
        raise error_at(source, opened, f"the range ends at {covered}, past the last word")
    if not words:
        raise error_at(source, line, "a sentence has no words")
    return words


def _heads(rows: list[list[str]], source: str, line: int) -> tuple[int, ...]:
    heads = []
    for at, row in enumerate(rows, line):
        if row[ID].isdigit():
            if row[HEAD] != BLANK and not _NUMBER.fullmatch(row[HEAD]):
                cause = f"HEAD is '{row[HEAD][:20]}'; expected a word number, 0 or _"
                raise error_at(source, at, cause)
            heads.append(NO_HEAD if row[HEAD] == BLANK else int(row[HEAD]))
    return tuple(heads)
