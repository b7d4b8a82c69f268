"""Heat maps: of pairs of members, and of gold labels against a system's."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from toolkit.rendering.figures.style import INK, WIDTH, blank_figure, name_rows, short
from toolkit.rendering.tables import Results, Row

_LABELS_SHOWN = 20
_LETTERS_ACROSS = 33


def correlation_map(results: Results) -> Figure:
    """Correlation beside kappa. Without gold trees, kappa of heads beside kappa of arcs."""
    agreement = results["agreement"].rows
    first = "Agreement on heads (kappa)", agreement, "head_kappa"
    if "pairs" in results:
        first = "Correlation of correctness (r)", results["pairs"].rows, "pearson"
    panels = first, ("Agreement on arcs (kappa)", agreement, "arc_kappa")
    names = list(dict.fromkeys(row[side] for row in agreement for side in ("first", "second")))
    longest = max(len(short(name)) for name in names)
    height = 0.6 + 0.42 * (len(names) - 1) + 0.03 * longest
    figure = blank_figure(max(height, 1.8), max(WIDTH, 0.9 * len(names)))
    grid = figure.subplots(1, 2, sharey=True)
    scale = Normalize(-1, 1)
    for axes, (title, rows, key) in zip(grid, panels, strict=True):
        axes.set_title(title)
        _triangle(axes, names, rows, key, scale)
    bar = figure.colorbar(grid[0].collections[0], ax=grid, ticks=[-1, 0, 1], aspect=18, pad=0.02)
    bar.outline.set_visible(False)
    if bar.solids:
        bar.solids.set(rasterized=False, edgecolor="face")
    return figure


def _triangle(
    axes: Axes, names: list[str], rows: Sequence[Row], key: str, scale: Normalize
) -> None:
    values = np.full((len(names) - 1,) * 2, np.nan)
    for row in rows:
        y, x = names.index(row["second"]) - 1, names.index(row["first"])
        if row[key] is None:
            axes.add_patch(Rectangle((x - 0.5, y - 0.5), 1, 1, fc="#e6e6e6", ec="white"))
            axes.text(x, y, "undefined", ha="center", va="center", style="italic", size=7)
        else:
            values[y, x] = row[key]
            _annotate(axes, x, y, f"{row[key]:.2f}".replace("-", "−"), abs(row[key]), 8)
    _cells(axes, values, names[1:], names[:-1], "RdBu", scale)


def confusion_map(results: Results) -> Figure:
    """The commonest labels, each row shaded by its share of the gold label's words."""
    table = results["confusion"]
    corner, *given = (column.key for column in table.columns)
    rows = table.rows[:_LABELS_SHOWN]
    labels = [row[corner] for row in rows]
    counts = np.array([[row.get(label, 0) for label in labels] for row in rows])
    totals = np.array([sum(row[label] for label in given) for row in rows])
    across = labels
    if (others := totals - counts.sum(axis=1)).any():
        counts, across = np.column_stack([counts, others]), [*labels, "(other)"]
    shades = np.sqrt(counts / totals[:, None])
    figure = blank_figure(1.2 + 0.22 * len(labels), 1.3 + 0.25 * len(across))
    axes = figure.subplots()
    _cells(axes, np.where(counts, shades, np.nan), labels, across, "Blues", Normalize(0, 1))
    for y, x in np.argwhere(counts).tolist():
        _annotate(axes, x, y, str(counts[y, x]), shades[y, x], 6)
    axes.set(xlabel="system label", ylabel="gold label")
    return figure


def _cells(
    axes: Axes,
    values: np.typing.NDArray[np.float64],
    down: list[str],
    across: list[str],
    palette: str,
    scale: Normalize,
) -> None:
    edges = (np.arange(size + 1) - 0.5 for size in (len(across), len(down)))
    axes.pcolormesh(*edges, values, cmap=colormaps[palette], norm=scale, ec="white", lw=0.8)
    name_rows(axes, down)
    axes.set_xticks(range(len(across)), map(short, across))
    if len(across) * max(map(len, across)) > _LETTERS_ACROSS:
        for label in axes.get_xticklabels():
            label.set(rotation=35, ha="right", rotation_mode="anchor")
    axes.tick_params(axis="x", length=0)
    axes.spines["bottom"].set_visible(False)


def _annotate(axes: Axes, x: int, y: int, text: str, darkness: float, size: int) -> None:
    colour = "white" if darkness > 0.55 else INK
    axes.text(x, y, text, ha="center", va="center", color=colour, size=size, in_layout=False)
