"""Cutting lines into cells, and telling the rows of a table of words from the prose around it."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from toolkit.inputs.columns import NUMBER
from treebank.sentence import BLANK

_ID = re.compile(r"[0-9]{1,9}([-.][0-9]{1,9})?")
_QUOTED = re.compile(r"^> +")
_CSV = re.compile(r'"?(?:[0-9]+(?:[-.][0-9]+)?|id)"?([,;])[^ ].*\1', re.IGNORECASE)
_IN_QUOTES = re.compile(r'".*"')
_WHOLE = re.compile(r"[0-9]+\.0")
_FEWEST_CELLS = 3


class Line(NamedTuple):
    """The cells of a `row` begin with its ID."""

    text: str
    cells: list[str]
    row: bool


def split_lines(block: Sequence[str]) -> list[Line]:
    """Split the lines of a block. The words of a table without IDs are numbered."""
    texts = [_QUOTED.sub("", text) for text in block]
    cells = list(map(_cells, texts))
    if unnumbered := _unnumbered(texts, cells):
        _put_ids_first(cells, unnumbered)
        rows = [at in unnumbered for at in range(len(texts))]
    else:
        rows = list(map(_may_be_row, texts, cells))
        for at, (text, own) in enumerate(zip(texts, cells, strict=True)):
            # Prose with two numbers looks like a row, but has no rows for neighbours.
            alone = rows[at] and sum(rows[max(0, at - 1) : at + 2]) == 1
            if alone and not _ruled(text) and BLANK not in own:
                rows[at] = own[0] == "1" and "0" in own[2:]
    return list(map(Line, texts, cells, rows))


def blocks(lines: Iterable[str]) -> Iterator[tuple[list[str], int]]:
    """Runs of lines between blank ones, each with the number of its first line.

    A blank line that falls inside a sentence stays in its block, as an empty string.
    """
    held: list[str] = []
    start = number = 1
    for filled, group in groupby(lines, lambda line: bool(line and not line.isspace())):
        block = list(group)
        if filled and held and _continues(held, block):
            held += [""] * (number - start - len(held)) + block
        elif filled:
            if held:
                yield held, start
            held, start = block, number
        number += len(block)
    if held:
        yield held, start


def _continues(before: Sequence[str], block: Sequence[str]) -> bool:
    """Whether the numbering runs on, and not into another sentence with a root of its own."""
    if block[0].startswith(("#", "1\t")):
        return False
    last, first = _cells(before[-1]), _cells(block[0])
    if not (_may_be_row(before[-1], last) and _may_be_row(block[0], first)):
        return False
    rooted = (any("0" in _cells(line)[2:] for line in own) for own in (block, before))
    runs_on = last[0].isdigit() and first[0] == str(int(last[0]) + 1)
    return runs_on and first[0] != "1" and not all(rooted)


def _cells(line: str) -> list[str]:
    """The cells of a row, without the quotes and decimal points that spreadsheets add."""
    cells = _split(line)
    if len(cells) > 1 and all(map(_IN_QUOTES.fullmatch, cells)):
        cells = [cell[1:-1].replace('""', '"') for cell in cells]
    if cells and _WHOLE.fullmatch(cells[0]):
        cells[0] = cells[0].removesuffix(".0")
    return cells


def _split(line: str) -> list[str]:
    """Tabs, Markdown's bars, commas or spaces may part the cells."""
    if "\t" in line.strip():
        return [cell.strip(" ") or cell for cell in line.strip(" \t").split("\t")]
    line = line.strip()
    if found := _CSV.match(line):
        return next(csv.reader([line[: csv.field_size_limit()]], delimiter=found[1]))
    if not line.startswith("|") and line.count(" | ") < 2:
        return line.split()
    # A bar between two features is no border.
    border = r"(?<=\s)\|(?=\s)" if " | " in line else r"(?<!\\)\|(?![\w\[\]]+=.)|(?<=[_A-Z])\|"
    cells = re.split(border, line.removeprefix("|").removesuffix("|"))
    return [cell.strip().replace("\\|", "|") for cell in cells]


def _ruled(line: str) -> bool:
    return "\t" in line or line.lstrip().startswith("|")


def _may_be_row(line: str, cells: list[str]) -> bool:
    if len(cells) < 2 or not _ID.fullmatch(cells[0]):
        return False
    if _ruled(line) or BLANK in cells:
        return True
    # Prose may begin with a number too, but then it seldom holds another.
    return len(cells) >= _FEWEST_CELLS and any(map(NUMBER.fullmatch, cells[2:]))


def _unnumbered(texts: Sequence[str], cells: Sequence[list[str]]) -> list[int]:
    """The rows of a table that does not begin with IDs, such as Malt-TAB; else none."""
    rows = [
        at
        for at, (text, own) in enumerate(zip(texts, cells, strict=True))
        if _ruled(text) and any(map(NUMBER.fullmatch, own[1:]))
    ]
    # A word may be a number, but seldom its own.
    counted = sum(cells[at][0] == str(number) for number, at in enumerate(rows, 1))
    numeric = sum(_ID.fullmatch(cells[at][0]) is not None for at in rows)
    rooted = any("0" in cells[at][1:] for at in rows)
    return rows if rooted and 2 * counted < len(rows) and 3 * numeric < 2 * len(rows) else []


def _put_ids_first(cells: Sequence[list[str]], rows: Sequence[int]) -> None:
    """Move the column that counts the rows to the front, or add one. Headings follow suit."""
    numbers = [str(number) for number in range(1, len(rows) + 1)]
    columns = list(map(list, zip(*(cells[at] for at in rows), strict=False)))
    ids, width = dict(zip(rows, numbers, strict=True)), len(cells[rows[0]])
    for at, own in enumerate(cells):
        if at in ids or len(own) == width:
            own.insert(
                0, own.pop(columns.index(numbers)) if numbers in columns else ids.get(at, "ID")
            )
