"""Streaming reader of CoNLL-U, CoNLL-U Plus and CoNLL-X, which hands CG-3 to its own reader."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from unicodedata import normalize

from treebank.cg3 import parse_cg3, sniff_cg3
from treebank.errors import ArcweaveError, error_at
from treebank.linebreaks import mended_lines
from treebank.record import COLUMNS, DECLARATION, DEPREL, FORM, HEAD, ID, LEMMA, LazyRows, Record
from treebank.sentence import BLANK, Sentence
from treebank.textfiles import read_lines, source_name
from treebank.tree import NO_HEAD, Tree

_OWN_COMMENT = re.compile(r"#\s*(sent_id|text)\b")
_RANGE = re.compile(r"([1-9][0-9]{0,8})-([1-9][0-9]{0,8})")
_NUMBER = re.compile(r"[0-9]{1,9}")
_FIRST_ROW = re.compile(r"1(-[0-9]+)?\s")
_LATER_ROW = re.compile(r"(?!1\s)[1-9][0-9]*(\.[0-9]+)?\s")
_SHORT_CONLL_X = ({6}, {8})
_HEADS = {BLANK: NO_HEAD} | {str(head): head for head in range(256)}
_FAULTS_SHOWN = 10
# A sentence is split in one go. A cell between its rows shows whether each had ten columns.
_ROW_END, _STRIDE = "\t\n\t", len(COLUMNS) + 1


def read_records(path: str | Path, encoding: str | None = None) -> Iterator[Record]:
    """Stream the sentences of a file. HEAD may be `_`, and need not form a tree."""
    return parse_records(read_lines(path, encoding), source_name(path))


def read_treebank(path: str | Path, encoding: str | None = None) -> list[Record]:
    """Read a file of trees, whole or partial, and refuse cycles and heads out of range."""
    records = [record.interned() for record in read_records(path, encoding)]
    check_trees(records)
    return records


def check_trees(records: Iterable[Record]) -> None:
    """Raise one error that lists the sentences with a cycle or a head out of range."""
    if faults := tree_faults(records):
        raise ArcweaveError("\n".join(faults))


def tree_faults(records: Iterable[Record]) -> list[str]:
    """A line for each of the first sentences with a cycle or a head out of range."""
    faults = [
        str(record.error(fault[1], fault[0]))
        for record in records
        if (fault := record.tree.fault())
    ]
    if len(faults) > _FAULTS_SHOWN:
        faults[_FAULTS_SHOWN:] = [f"and {len(faults) - _FAULTS_SHOWN} more such sentences"]
    return faults


def parse_records(
    lines: Iterable[str], source: str, start: int = 1, columns: tuple[str, ...] | None = None
) -> Iterator[Record]:
    """Stream the sentences in `lines`, which carry no line ends.

    For a later part of a file, give the number of its first line and the `columns` in force.
    """
    first, columns = columns is None, columns or COLUMNS
    if first:
        cohorts, lines = sniff_cg3(lines)
        if cohorts:
            yield from parse_cg3(lines, source, start)
            return
    for comments, block, line in _blocks(mended_lines(lines), source, start):
        for at, comment in enumerate(comments, line - len(comments)):
            if "global.columns" in comment and (declared := DECLARATION.match(comment)):
                columns, first = declared_columns(declared[1], source, at), False
        if first and (widths := {text.count("\t") + 1 for text in block}) in _SHORT_CONLL_X:
            columns = COLUMNS[: widths.pop()]
        first = False
        for low, high in pairwise([0, *_restarts(block, columns), len(block)]):
            yield parse_record(
                [] if low else comments, block[low:high], source, line + low, columns
            )


def _restarts(block: list[str], columns: tuple[str, ...]) -> list[int]:
    """The rows at which another sentence begins, with neither a blank line nor a comment before.

    A single row beside such a place may be a mistyped ID, unless it is a root beside more rows.
    """
    if columns[0] != "ID" or block[-1].startswith(f"{len(block)}\t"):
        return []
    ones = [at for at, row in enumerate(block) if row[0] == "1" and _FIRST_ROW.match(row)]
    starts = [at for at in ones if at and not block[at - 1].startswith(("1-", "0."))]
    parts = pairwise([0, *starts, len(block)])
    sure = all(high - low > 1 or "0" in block[low].split()[2:] for low, high in parts)
    return starts if sure and len(block) > len(starts) + 1 else []


def _blocks(
    lines: Iterable[str], source: str, start: int
) -> Iterator[tuple[list[str], list[str], int]]:
    """Each sentence's comments, its token lines, and the number of the first of those."""
    comments: list[str] = []
    block: list[str] = []
    # The line of a comment that follows a row. It is in order if a new sentence follows it.
    number = late = 0
    for number, line in enumerate(lines, start):
        text = line.strip(" \t")
        if late and text[:1] != "#":
            if not text.strip() or _LATER_ROW.match(text):
                raise error_at(source, late, "a comment inside a sentence; move it above the words")
            late = 0
        if not text or text.isspace():
            if block:
                yield comments, block, number - len(block)
                comments, block = [], []
            elif any(map(_OWN_COMMENT.match, comments)):
                raise error_at(source, number, "a sentence has comments but no words")
        elif text[0] != "#":
            block.append(text)
        else:
            if block:
                yield comments, block, number - len(block)
                comments, block, late = [], [], number
            comments.append(line.lstrip().rstrip("\t"))
    if block:
        yield comments, block, number + 1 - len(block)
    elif not all(map(DECLARATION.match, comments)):
        raise error_at(source, number, "the file ends in comments that have no words")


def declared_columns(declaration: str, source: str, line: int) -> tuple[str, ...]:
    """The columns that a CoNLL-U Plus declaration names."""
    columns = tuple(declaration.split())
    if not {"ID", "FORM"} <= set(columns) or len(set(columns)) < len(columns):
        raise error_at(source, line, "global.columns must name ID and FORM, and nothing twice")
    return columns


def parse_record(
    comments: list[str], block: list[str], source: str, line: int, columns: tuple[str, ...]
) -> Record:
    """One sentence from its comments and its token lines, of which the first is at `line`."""
    cells = _clean_cells(block) if columns == COLUMNS else None
    if cells is None:
        rows = [_tidy(text.split("\t"), columns, source, at) for at, text in enumerate(block, line)]
        if columns != COLUMNS:
            order = (*COLUMNS, *(name for name in columns if name not in COLUMNS))
            named = (dict(zip(columns, row, strict=True)) for row in rows)
            rows = [[row.get(name, BLANK) for name in order] for row in named]
        block = list(map("\t".join, rows))
        cells = _cells(_ROW_END.join("\t".join(row[: len(COLUMNS)]) for row in rows))
    if cells[ID::_STRIDE] != _ids(len(block)):
        for row in reversed(_other_rows(cells[ID::_STRIDE], source, line)):
            del cells[row * _STRIDE : (row + 1) * _STRIDE]
    lines = LazyRows(tuple(block))
    try:
        heads = tuple(map(_HEADS.__getitem__, cells[HEAD::_STRIDE]))
    except KeyError:
        heads = _heads(lines, source, line)
    forms, lemmas, upos, xpos, feats = [tuple(cells[at::_STRIDE]) for at in range(FORM, HEAD)]
    sentence = Sentence(forms, lemmas, upos, xpos, feats)
    deprels = tuple(cells[DEPREL::_STRIDE])
    # Annotation tools export an unannotated sentence with HEAD 0 and no DEPREL for every word.
    if len(heads) > 1 and not any(heads) and set(deprels) == {BLANK}:
        heads = (NO_HEAD,) * len(heads)
    return Record(sentence, Tree(heads, deprels), comments, lines, source, line, columns)


def _cells(text: str) -> list[str]:
    return normalize("NFC", text).split("\t")


def _clean_cells(block: list[str]) -> list[str] | None:
    """All values of a sentence from one split, or None if some row needs a closer look."""
    text = _ROW_END.join(block)
    if " " in text and (" \t" in text or "\t " in text):
        return None
    cells = _cells(text)
    ends = cells[len(COLUMNS) :: _STRIDE].count("\n")
    even = ends + 1 == len(block) and len(cells) + 1 == _STRIDE * len(block)
    return cells if even and all(cells) else None


@lru_cache(maxsize=256)
def _ids(words: int) -> list[str]:
    return list(map(str, range(1, words + 1)))


def _tidy(row: list[str], columns: Sequence[str], source: str, line: int) -> list[str]:
    """A row of the right width, without spaces around its values."""
    if len(row) != len(columns):
        spaced = " ".join(row).split()
        if len(row) == 1 and len(spaced) == len(columns) and spaced[0][0].isdigit():
            return spaced
        cause = f"expected {len(columns)} columns separated by tabs, found {len(row)}"
        if len(row) == 1:
            cause += "; put tabs between the columns, or parse plain text with `combine(text=True)`"
        elif len(row) < len(columns) <= len(spaced):
            cause += "; put tabs in place of the spaces between the columns"
        raise error_at(source, line, cause)
    # Some tokenisers make a word of white space.
    spaces_stay = COLUMNS[FORM], COLUMNS[LEMMA]
    row = [
        value.strip(" ") or (value if name in spaces_stay else "")
        for name, value in zip(columns, row, strict=True)
    ]
    if "" in row:
        raise error_at(source, line, f"{columns[row.index('')]} is empty; write _ for no value")
    return row


def _other_rows(ids: list[str], source: str, line: int) -> list[int]:
    """The places of multiword tokens and empty nodes, after checking the IDs of all rows."""
    others = []
    words = covered = empty_nodes = opened = 0
    expected = _ids(len(ids))
    for row, found in enumerate(ids):
        if found == expected[words]:
            words, empty_nodes = words + 1, 0
            continue
        others.append(row)
        span = _RANGE.fullmatch(found)
        if span and covered < int(span[1]) == words + 1 <= int(span[2]):
            covered, opened = int(span[2]), row
        elif found == f"{words}.{empty_nodes + 1}":
            empty_nodes += 1
        else:
            raise error_at(source, line + row, _wrong_id(found, words + 1))
    if covered > words:
        raise error_at(source, line + opened, f"the range ends at {covered}, past the last word")
    if not words:
        raise error_at(source, line, "a sentence has no words")
    return others


def _wrong_id(found: str, expected: int) -> str:
    cause = f"expected ID {expected}, found {found[:20]!r}"
    if _RANGE.fullmatch(found):
        cause = f"the range {found} is reversed, overlaps another or is misplaced"
    if found.startswith('"'):
        return f"{cause}; save the file without quotation marks around its values"
    start = found.partition("-")[0]
    if start == "1" and expected > 1:
        return f"{cause}; is a blank line missing?"
    if expected == 1 and start.isdigit() and start[0] != "0" and start != "1":
        return f"{cause}; is there a blank line inside the sentence?"
    return cause


def _heads(rows: LazyRows, source: str, line: int) -> tuple[int, ...]:
    heads = []
    for at, row in enumerate(rows, line):
        if row[ID].isdigit():
            if row[HEAD] != BLANK and not _NUMBER.fullmatch(row[HEAD]):
                cause = f"HEAD is {row[HEAD][:20]!r}; expected a word number, 0 or _"
                raise error_at(source, at, cause)
            heads.append(NO_HEAD if row[HEAD] == BLANK else int(row[HEAD]))
    return tuple(heads)
