"""Members side by side: by class of word, and by size of training set."""

import math
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from matplotlib.figure import Figure

from toolkit.rendering.figures.style import (
    add_legend,
    blank_figure,
    marks_of,
    name_rows,
    short,
)
from toolkit.rendering.tables import COMBINED, Results, Row, Table

_CLASSES_SHOWN = 15
# The score of a smaller class is mostly chance, and at 0 or 100 it would stretch the axis.
_FEWEST_WORDS = 10
_RIGHT = "right:"


def category_chart(results: Results) -> Figure:
    """Dot plots over the commonest labels and tags."""
    tables = results["by_label"], results["by_tag"]
    names = _members(tables[0])
    figure = blank_figure(1.1 + 0.2 * min(_CLASSES_SHOWN, max(len(_large(t)) for t in tables)))
    grid = figure.subplots(1, 2)
    for axes, table in zip(grid, tables, strict=True):
        rows = _large(table)[:_CLASSES_SHOWN]
        for at, (name, marks) in enumerate(_styled(names)):
            # A slight stagger keeps equal scores from hiding each other.
            places = [y + 0.45 * ((at + 0.5) / len(names) - 0.5) for y in range(len(rows))]
            scores = [row[_RIGHT + name] for row in rows]
            axes.plot(scores, places, linestyle="", clip_on=False, **marks)
        name_rows(axes, [f"{row['class']} ({row['words']:,})" for row in rows])
        axes.set(title=f"By {table.columns[0].heading}", xlabel=results.facts["metric"].upper())
        axes.set_xlim(max(axes.get_xlim()[0], -2), 101)
        axes.grid()
    add_legend(figure, grid[0], names)
    return figure


def length_chart(results: Results) -> Figure:
    """Lines over arc length, sentence length and projectivity."""
    tables = [results[f"by_{name}"] for name in ("arc_length", "sentence_length", "projectivity")]
    names = _members(tables[0])
    figure = blank_figure(2.7)
    grid = figure.subplots(1, 3, width_ratios=[7, 6, 3.4])
    for axes, table in zip(grid, tables, strict=True):
        rows = _large(table)
        classes = [row["class"] for row in rows]
        # The root's arc has no length, so the line leaves a gap after it.
        places = [[0], range(1, len(classes))] if classes[0] == "root" else [range(len(classes))]
        for stretch in reversed(places):
            for name, marks in _styled(names):
                axes.plot(stretch, [rows[at][_RIGHT + name] for at in stretch], **marks)
        axes.set_xticks(range(len(classes)), [c.replace("non-", "non-\n") for c in classes], size=7)
        axes.set(title=f"By {table.columns[0].heading}", xlim=(-0.5, len(classes) - 0.5))
        axes.grid(axis="y")
    grid[0].set_ylabel(results.facts["metric"].upper())
    add_legend(figure, grid[0], names)
    return figure


def learning_curves(results: Results) -> Figure:
    """A panel for each treebank and test set, with bars of one standard deviation.

    The lines are those of the variants where there are any, and else of the members.
    """
    metric, unit = results.facts["metric"], results.facts.get("unit", "sentences")
    rows = [
        {**row, "system": row.get("variant", row["system"])}
        for row in results["summary"].rows
        if row["kind"] == "full" or (row["kind"] != "without" and "variant" not in row)
    ]
    names = list(dict.fromkeys(row["system"] for row in rows))

    def panel_of(row: Any) -> str:
        return f"{short(row['treebank'])}: {short(row['test'])}"

    panels = {title: list(own) for title, own in groupby(sorted(rows, key=panel_of), panel_of)}
    across = min(len(panels), 2)
    down = math.ceil(len(panels) / across)
    figure = blank_figure(0.8 + 2.4 * down)
    for at, (title, own) in enumerate(panels.items(), 1):
        # Outside parsers alone are at size 0.
        scale = "log" if own[0]["size"] else "linear"
        axes = figure.add_subplot(down, across, at, title=title, xscale=scale)
        ticks = sorted({row["size"] for row in own})
        if len(ticks) == 1 and scale == "log":
            axes.set_xlim(ticks[0] / 2, ticks[0] * 2)
        for name, marks in _styled(names):
            points = sorted(
                (r["size"], r[metric], r["sd"] or 0) for r in own if r["system"] == name
            )
            sizes = [size for size, _, _ in points]
            axes.plot(sizes, [mean for _, mean, _ in points], **marks)
            low, high = ([mean + side * sd for _, mean, sd in points] for side in (-1, 1))
            axes.vlines(sizes, low, high, color=marks["color"], linewidth=0.8)
        axes.set_xticks(ticks, [f"{size:,}" for size in ticks])
        axes.set(xlabel=f"training {unit}", ylabel=metric.upper())
        axes.minorticks_off()
        axes.grid(axis="y")
    add_legend(figure, figure.axes[0], names)
    return figure


def _large(table: Table) -> list[Row]:
    """The classes with enough words to plot, or failing those the largest."""
    fewest = min(_FEWEST_WORDS, max(row["words"] for row in table.rows))
    return [row for row in table.rows if row["words"] >= fewest]


def _members(table: Table) -> list[str]:
    return [column.heading for column in table.columns if column.key.startswith(_RIGHT)]


def _styled(names: list[str]) -> Iterator[tuple[str, dict[str, Any]]]:
    members = [name for name in names if name != COMBINED]
    return ((name, marks_of(members.index(name) if name in members else None)) for name in names)
