"""Telling what the columns of a parser's table hold, from its heading or from their content."""

import re
from collections.abc import Callable, Iterable, Sequence

from toolkit.inputs.coverage import UD_TAGS
from treebank.record import COLUMNS, DECLARATION, HEAD
from treebank.schemes import is_ud_label
from treebank.sentence import BLANK

Row = Sequence[str]
# A name of `COLUMNS` for each column, or "" for one that is of no use.
Layout = tuple[str, ...]

NUMBER = re.compile(r"-?[0-9]{1,9}(\.0)?")
_CONLL_X_WIDTHS = 6, 8, 10
_HEADINGS = {
    "ID": "id # no n nr idx index tokenid wordid",
    "FORM": "form word token text wordform",
    "LEMMA": "lemma",
    "UPOS": "upos pos upostag cpostag cpos",
    "XPOS": "xpos tag xpostag postag",
    "FEATS": "feats features morph morphology",
    "HEAD": "head headid headindex governor gov parent",
    "DEPREL": "deprel dep rel relation label dependency dependencyrelation",
    "MISC": "misc",
}
_NAMED = {heading: name for name, headings in _HEADINGS.items() for heading in headings.split()}


def layout_of_heading(row: Row) -> Layout | None:
    """The layout that a row of headings gives, if it is one."""
    names = [_NAMED.get(re.sub(r"[^a-z#]", "", cell.lower()), "") for cell in row]
    if (
        names[:1] != ["ID"]
        or DECLARATION.match(" ".join(row))
        or not {"FORM", "HEAD"} <= set(names)
    ):
        return None
    return tuple("" if name in names[:at] else name for at, name in enumerate(names))


def fits(layout: Layout, rows: Sequence[Row]) -> bool:
    """Whether rows of the layout's width have head numbers where it expects them."""
    return "HEAD" in layout and _mostly(_is_number, [row[layout.index("HEAD")] for row in rows])


def infer_layout(rows: Sequence[Row]) -> Layout:
    """The layout of one sentence's rows, which are of one width and begin with ID and FORM.

    >>> infer_layout([("1", "Cats", "NOUN", "nsubj", "2"), ("2", "purr", "VERB", "root", "0")])
    ('ID', 'FORM', 'UPOS', 'DEPREL', 'HEAD')
    """
    width = len(rows[0])
    if width == len(COLUMNS) and fits(COLUMNS, rows):
        return COLUMNS
    free = {at: [row[at] for row in rows] for at in range(2, width)}
    head = _head_column(free)
    if head is None:
        if width in _CONLL_X_WIDTHS and (width <= HEAD or BLANK in free[HEAD]):
            return COLUMNS[:width]
        raise ValueError(f"none of the {width} columns holds the numbers of the words' heads")
    names = {0: "ID", 1: "FORM", head: "HEAD"}
    free = {at: cells for at, cells in free.items() if at != head and set(cells) != {BLANK}}

    def claim(name: str, columns: Iterable[int]) -> None:
        if name not in names.values() and (at := next(iter(columns), None)) is not None:
            names[at] = name
            del free[at]

    def holding(test: Callable[[str], bool]) -> list[int]:
        filled = {at: [cell for cell in cells if cell != BLANK] for at, cells in free.items()}
        passed = (at for at, cells in filled.items() if _mostly(test, cells))
        return sorted(passed, key=lambda at: -sum(map(test, filled[at])))

    def like_forms(at: int) -> bool:
        return 2 * sum(row[at][:1].lower() == row[1][:1].lower() for row in rows) > len(rows)

    claim("UPOS", holding(UD_TAGS.__contains__))
    claim("FEATS", (at for at in holding(lambda cell: "=" in cell) if at < head))
    claim("DEPREL", sorted(holding(is_ud_label), key=lambda at: abs(at - head - 0.5)))
    claim("LEMMA", filter(like_forms, free))
    claim("DEPREL", (at for at in free if at > head and not _mostly(_is_number, free[at])))
    claim("XPOS", (at for at in free if at < head))
    claim("MISC", holding(lambda cell: "=" in cell))
    return tuple(names.get(at, "") for at in range(width))


def layout_of_stray(row: Row, usual: Layout) -> Layout:
    """The layout of a row with more or fewer cells than its neighbours, as far as it shows."""
    if "HEAD" in usual[: len(row)] and fits(usual, [row]):
        return (*usual, *[""] * len(row))[: len(row)]
    names = {0: "ID", 1: "FORM"}
    names |= {at: "UPOS" for at in range(2, len(row))[:3] if row[at] in UD_TAGS}
    if numbers := [at for at in range(2, len(row) - 1) if _is_number(row[at])]:
        names |= {numbers[-1]: "HEAD", numbers[-1] + 1: "DEPREL"}
    return tuple(names.get(at, "") for at in range(len(row)))


def _head_column(columns: dict[int, list[str]]) -> int | None:
    numeric = [at for at, cells in columns.items() if _mostly(_is_number, cells)]
    rooted = [at for at in numeric if "0" in columns[at]] or numeric
    if len({tuple(columns[at]) for at in rooted}) > 1:
        raise ValueError(
            f"columns {rooted[0] + 1} and {rooted[1] + 1} could both hold the heads; "
            "put a row of headings, such as ID FORM HEAD DEPREL, above the table"
        )
    return rooted[-1] if rooted else None


def _is_number(cell: str) -> bool:
    return NUMBER.fullmatch(cell) is not None


def _mostly(test: Callable[[str], bool], cells: Sequence[str]) -> bool:
    return 2 * sum(map(test, cells)) >= max(1, len(cells))
