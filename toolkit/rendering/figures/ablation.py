"""The ablation chart: each variant's difference from the full system, with its interval."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eval.comparison import DIRECTED
from toolkit.rendering.figures.style import ACCENT, INK, blank_figure, name_rows
from toolkit.rendering.tables import Results, Row

_PANELS = {
    "alone": "One member alone",
    "without": "One member left out",
    "constraints": "Constraints",
    "combiner": "Combiner",
    "weighing": "Weighing",
}
_SIGNIFICANT = 0.05
_ABOVE_ZERO = 0.4


def ablation_chart(results: Results) -> Figure:
    """A panel for each kind of variant, each on its own scale, as they differ a hundredfold."""
    metric, (full, *variants) = results.facts["metric"], results["ablation"].rows
    # Alone, a member in another scheme loses for its conventions, and would dwarf the rest.
    foreign = [[name] for name in results.facts.get("foreign", ()) if metric in DIRECTED]
    variants = [row for row in variants if row["kind"] != "alone" or row["members"] not in foreign]
    panels = {
        title: rows
        for kind, title in _PANELS.items()
        if (rows := [row for row in variants if row["kind"] == kind])
    }
    heights = [len(rows) + 0.2 for rows in panels.values()]
    figure = blank_figure(0.4 + 0.48 * len(panels) + 0.18 * sum(heights))
    grid = figure.subplots(len(panels), squeeze=False, height_ratios=heights)[:, 0]
    for axes, (title, rows) in zip(grid, panels.items(), strict=True):
        axes.set_title(title, pad=3)
        _panel(axes, rows, metric)
    _in_margin(grid[0], -1.1, metric.upper(), "Δ", "bold")
    grid[-1].set_xlabel(
        f"{metric.upper()} minus the full system's {full[metric]:.2f}, with 95% interval; "
        f"filled: corrected p < {_SIGNIFICANT}"
    )
    return figure


def _panel(axes: Axes, rows: Sequence[Row], metric: str) -> None:
    axes.axvline(0, color=INK, linewidth=0.7)
    for at, row in enumerate(rows):
        face = ACCENT if row["p_holm"] < _SIGNIFICANT else "white"
        axes.plot([row["low"], row["high"]], [at, at], color=ACCENT)
        axes.plot(row["delta"], at, "o", color=ACCENT, markerfacecolor=face, markersize=5)
        _in_margin(axes, at, f"{row[metric]:.2f}", f"{row['delta']:+z.2f}".replace("-", "−"))
    name_rows(axes, [row["name"] for row in rows])
    # Zero stands at the same place in every panel.
    reach = 1.05 * max(0.1, *(max(-row["low"], row["high"] / _ABOVE_ZERO) for row in rows))
    axes.set_xlim(-reach, reach * _ABOVE_ZERO)
    axes.locator_params(axis="x", nbins=7, steps=[1, 2, 5, 10])
    axes.grid(axis="x")


def _in_margin(axes: Axes, at: float, score: str, delta: str, weight: str = "normal") -> None:
    for text, offset in ((score, 32), (delta, 68)):
        axes.annotate(
            text,
            (1, at),
            (offset, 0),
            xycoords=axes.get_yaxis_transform(),
            textcoords="offset points",
            annotation_clip=False,
            weight=weight,
            ha="right",
            va="center",
        )


def shapley_chart(results: Results) -> Figure:
    """A bar for each member's share of the score."""
    rows = results["shapley"].rows
    figure = blank_figure(0.6 + 0.24 * len(rows), 4.5)
    axes = figure.subplots()
    bars = axes.barh(range(len(rows)), [row["shapley"] for row in rows], 0.6, color=ACCENT)
    axes.bar_label(bars, fmt="%.2f", padding=3)
    name_rows(axes, [row["member"] for row in rows])
    axes.set_xlabel(f"Shapley value, in {results.facts['metric'].upper()} points")
    axes.margins(x=0.12)
    return figure
