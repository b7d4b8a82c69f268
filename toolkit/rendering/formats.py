"""Results as terminal text, JSON, CSV, Markdown and LaTeX. In each, users' words stay text."""

import csv
import io
import json
import re
import textwrap
from collections.abc import Callable, Sequence
from typing import Any

from toolkit.rendering import widths
from toolkit.rendering.tables import Results, Table

FORMAT_VERSION = 1
_NOTE_WIDTH = 96
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_MARKDOWN = re.compile(r"[\\`*_\[\]|~$]")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    # Braces keep a bracket or a star from being read as an argument of the `\\` before it.
    | {character: "{" + character + "}" for character in "[]*"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "–": "--",
        "Δ": r"$\Delta$",
    }
)


def as_json(results: Results) -> str:
    """One object: the facts, and each table as a list of rows under its name."""
    tables = {table.name: table.rows for table in results.tables}
    content = {"format": FORMAT_VERSION, **results.facts, **tables}
    return json.dumps(content, ensure_ascii=False, indent=2, allow_nan=False) + "\n"


def as_csv(results: Results) -> str:
    """One rectangle. Several tables share it, and a first column says which a row is from."""
    several = len(results.tables) > 1
    keys = list(dict.fromkeys(column.key for table in results.tables for column in table.columns))
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(["table"] * several + [_csv_cell(key) for key in keys])
    for table in results.tables:
        for row in table.rows:
            writer.writerow([table.name] * several + [_csv_cell(row.get(key, "")) for key in keys])
    return stream.getvalue()


def _csv_cell(value: Any) -> object:
    if isinstance(value, str):
        value = _printable(value)
        return "'" + value if value.lstrip().startswith(("=", "+", "-", "@")) else value
    if isinstance(value, float):
        return f"{value:.6g}"
    return "NA" if value is None else value


def _terminal(table: Table) -> list[str]:
    header, *body = _aligned(table, str)
    rule = ["─" * widths.cells(cell) for cell in header]
    lines = ["  ".join(row).rstrip() for row in (header, rule, *body)]
    return [_printable(table.title), "", *lines, *_note(table, str, before=[""])]


def _markdown(table: Table) -> list[str]:
    def escape(text: str) -> str:
        return _MARKDOWN.sub(r"\\\g<0>", text).translate(_ENTITIES)

    header, *body = _aligned(table, escape)
    rule = [
        "-" * max(widths.cells(cell) - 1, 2) + ("-" if column.style == "text" else ":")
        for cell, column in zip(header, table.columns, strict=True)
    ]
    lines = ["| " + " | ".join(row) + " |" for row in (header, rule, *body)]
    return [f"**{escape(_printable(table.title))}**", "", *lines, *_note(table, escape, [""])]


def _latex(table: Table) -> list[str]:
    def escape(text: str) -> str:
        return re.sub(r"^-(?=[0-9]+\.[0-9]+$)", "$-$", text.translate(_LATEX))

    header, *body = ("    " + " & ".join(row) + r" \\" for row in _aligned(table, escape))
    sides = "".join("l" if column.style == "text" else "r" for column in table.columns)
    caption = escape(_printable(f"{table.title}. {table.note}".strip()))
    return [
        r"\begin{table}",
        r"  \centering\small",
        rf"  \begin{{tabular}}{{{sides}}}",
        *(r"    \toprule", header, r"    \midrule", *body, r"    \bottomrule"),
        r"  \end{tabular}",
        rf"  \caption{{{caption}}}",
        rf"  \label{{tab:{table.name.replace('_', '-')}}}",
        r"\end{table}",
    ]


def _note(table: Table, escape: Callable[[str], str], before: Sequence[str]) -> list[str]:
    lines = textwrap.wrap(escape(_printable(table.note)), _NOTE_WIDTH, break_long_words=False)
    return [*before, *lines] if lines else []


def _aligned(table: Table, escape: Callable[[str], str]) -> list[list[str]]:
    """The cells, padded to their column's width: text to the left, numbers to the right."""
    columns = []
    for column, raw in zip(table.columns, zip(*table.cells(), strict=True), strict=True):
        cells = [escape(_printable(cell)) for cell in raw]
        width = max(map(widths.cells, cells))
        pad = str.ljust if column.style == "text" else str.rjust
        columns.append([pad(cell, width + len(cell) - widths.cells(cell)) for cell in cells])
    return [list(row) for row in zip(*columns, strict=True)]


def _printable(text: str) -> str:
    return _CONTROLS.sub("\ufffd", text)


def _table_by_table(lines_of: Callable[[Table], list[str]]) -> Callable[[Results], str]:
    return lambda results: "\n".join("\n".join(lines_of(t)) + "\n" for t in results.tables)


FORMATS: dict[str, Callable[[Results], str]] = {
    "text": _table_by_table(_terminal),
    "json": as_json,
    "csv": as_csv,
    "markdown": _table_by_table(_markdown),
    "latex": _table_by_table(_latex),
}
