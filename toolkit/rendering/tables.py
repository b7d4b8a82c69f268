"""A table of results, apart from any format."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from itertools import chain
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

    def records(self) -> list[dict[str, Any]]:
        """The rows as plain dictionaries that all have the same keys, with None for a gap.

        >>> Table("t", "T", [count_column("a")], [{"a": 1}, {"a": 2, "b": 0.5}]).records()
        [{'a': 1, 'b': None}, {'a': 2, 'b': 0.5}]
        """
        keys = dict.fromkeys(chain((column.key for column in self.columns), *self.rows))
        return [{key: _plain(row.get(key)) for key in keys} for row in self.rows]

    def cells(self) -> list[list[str]]:
        """The headings and then each row, as people read them."""
        body = [
            [column.show(row[column.key]) if column.key in row else "" for column in self.columns]
            for row in self.rows
        ]
        return [[column.heading for column in self.columns], *body]

    def markup(self) -> str:
        """The headings and rows, as the content of an HTML table that needs no style sheet."""

        def row(tag: str, cells: Sequence[str]) -> str:
            marked = (
                f'<{tag} style="text-align:left"><bdi>{escape(cell)}</bdi></{tag}>'
                if column.style == "text"
                else f"<{tag}>{escape(cell)}</{tag}>"
                for column, cell in zip(self.columns, cells, strict=True)
            )
            return f"<tr>{''.join(marked)}</tr>\n"

        header, *body = self.cells()
        rows = "".join(row("td", cells) for cells in body)
        return f"<thead>{row('th', header)}</thead><tbody>{rows}</tbody>"

    def _repr_html_(self) -> str:
        title, note = escape(self.title), escape(self.note)
        return _cell(f"<p><b>{title}</b></p><table>{self.markup()}</table><p>{note}</p>")


@dataclass(frozen=True)
class Results:
    """What a study found: its tables, and the facts that stand beside them in JSON."""

    facts: Mapping[str, Any]
    tables: Sequence[Table]

    def __iter__(self) -> Iterator[str]:
        """The tables' names."""
        return (table.name for table in self.tables)

    def __contains__(self, name: str) -> bool:
        return any(table.name == name for table in self.tables)

    def __getitem__(self, name: str) -> Table:
        return {table.name: table for table in self.tables}[name]

    def only(self, names: Sequence[str] | None) -> "Results":
        """The same with just these tables, if any are named."""
        # Imported here, since the commands load this module before NumPy may be loaded.
        from treebank import UsageError

        for name in names or ():
            if name not in self:
                raise UsageError(f"there is no table '{name}'; this run has {', '.join(self)}")
        return Results(self.facts, [self[name] for name in dict.fromkeys(names or self)])

    def _repr_html_(self) -> str:
        warnings = (_cell(f"Warning: {escape(w)}.") for w in self.facts.get("warnings", ()))
        return "\n".join([*warnings, *(table._repr_html_() for table in self.tables)])


def _cell(content: str) -> str:
    """These classes keep a notebook from setting what stands between dollar signs as a formula."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{content}</div>'


def _plain(value: Any) -> Any:
    """Python's own number for one of NumPy's."""
    return value.item() if hasattr(value, "item") else value


def text_column(key: str, heading: str | None = None) -> Column:
    """A column of text, headed by its key unless told otherwise."""
    return Column(key, key.replace("_", " ") if heading is None else heading, "text")


def count_column(key: str, heading: str | None = None) -> Column:
    """A column of whole numbers, headed by its key unless told otherwise."""
    return text_column(key, heading)._replace(style="count")


def accuracy_columns(metric: str) -> tuple[Column, ...]:
    """The usual scores, and the metric of a study if it is another."""
    return tuple(dict.fromkeys([*ACCURACIES, Column(metric, metric.upper())]))


ACCURACIES = (Column("uas", "UAS"), Column("las", "LAS"), Column("la", "LA"))
INTERVAL = (Column("low", "95% from", "signed"), Column("high", "to", "signed"))
