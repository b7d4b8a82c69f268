"""A table of results, apart from any format."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

Style = Literal["text", "count", "score", "signed", "coefficient", "p"]
Row = Mapping[str, Any]

# What tables and figures call the combination. The brackets keep it apart from members' names.
COMBINED = "(combined)"
_PATTERNS = {"count": "{:,}", "score": "{:.2f}", "signed": "{:+z.2f}", "coefficient": "{:z.3f}"}
_SMALLEST_P = 0.001


class Column(NamedTuple):
    """`key` names the column in rows, JSON and CSV, and `heading` names it for people."""

    key: str
    heading: str
    style: Style = "score"

    def show(self, value: Any) -> str:
        """A value as people read it.

        >>> Column("r", "Pearson", "coefficient").show(None), Column("p", "p", "p").show(2e-5)
        ('undefined', '<0.001')
        """
        if value is None:
            return "undefined" if self.style == "coefficient" else "–"
        if self.style == "text":
            return str(value)
        if self.style == "p":
            return f"<{_SMALLEST_P}" if value < _SMALLEST_P else f"{value:.3f}"
        return _PATTERNS[self.style].format(value)


@dataclass(frozen=True)
class Table:
    """A row may lack a column, which then does not apply to it, and have more, for JSON alone."""

    name: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    note: str = ""

    def cells(self) -> list[list[str]]:
        """The headings and then each row, as people read them."""
        body = [
            [column.show(row[column.key]) if column.key in row else "" for column in self.columns]
            for row in self.rows
        ]
        return [[column.heading for column in self.columns], *body]


@dataclass(frozen=True)
class Results:
    """What a study found: its tables, and the facts that stand beside them in JSON."""

    facts: Mapping[str, Any]
    tables: Sequence[Table]

    def __contains__(self, name: str) -> bool:
        return any(table.name == name for table in self.tables)

    def __getitem__(self, name: str) -> Table:
        return {table.name: table for table in self.tables}[name]


def text_column(key: str, heading: str | None = None) -> Column:
    """A column of text, headed by its key unless told otherwise."""
    return Column(key, key.replace("_", " ") if heading is None else heading, "text")


def count_column(key: str, heading: str | None = None) -> Column:
    """A column of whole numbers, headed by its key unless told otherwise."""
    return text_column(key, heading)._replace(style="count")


ACCURACIES = (Column("uas", "UAS"), Column("las", "LAS"), Column("la", "LA"))
INTERVAL = (Column("low", "95% from", "signed"), Column("high", "to", "signed"))
