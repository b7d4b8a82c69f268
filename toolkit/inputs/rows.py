"""Cutting lines into cells, and telling the rows of a table of words from the prose around it."""

import csv
import re
from collections.abc import Sequence
from typing import NamedTuple

from toolkit.inputs.columns import NUMBER
from treebank.sentence import BLANK

_ID = re.compile(r"[0-9]{1,9}([-.][0-9]{1,9})?")
_QUOTED = re.compile(r"^> +")
_CSV = re.compile(r'"?(?:[0-9]+(?:[-.][0-9]+)?|id)"?([,;])[^ ].*\1', re.IGNORECASE)
_FEWEST_CELLS = 3


class Line(NamedTuple):
    """The cells of a `row` begin with its ID."""

    text: str
    cells: list[str]
    row: bool


def split_lines(block: Sequence[str]) -> list[Line]:
    """Split lines that hold no blank one. The words of a table without IDs are numbered."""
    texts = [_QUOTED.sub("", text) for text in block]
    cells = list(map(_cells, texts))
    if unnumbered := _unnumbered(texts, cells):
        for number, at in enumerate(unnumbered, 1):
            cells[at].insert(0, str(number))
        rows = [at in unnumbered for at in range(len(texts))]
    else:
        rows = list(map(_may_be_row, texts, cells))
        for at, (text, own) in enumerate(zip(texts, cells, strict=True)):
            # Prose with two numbers looks like a row, but has no rows for neighbours.
            alone = rows[at] and sum(rows[max(0, at - 1) : at + 2]) == 1
            if alone and not _ruled(text) and BLANK not in own:
                rows[at] = own[0] == "1" and "0" in own[2:]
    return list(map(Line, texts, cells, rows))


def _cells(line: str) -> list[str]:
    """The cells of a row, whether tabs, Markdown's bars, commas or spaces part them."""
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
    """The lines of a table that has heads but no IDs, such as Malt-TAB; else none."""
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
