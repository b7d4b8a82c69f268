"""The look that all figures share: a page's width, and marks told apart without colour."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

WIDTH = 6.5
INK, FAINT, ACCENT = "#222222", "#8a8a8a", "#0072b2"
# The palette of Okabe and Ito, which readers with colour blindness can tell apart.
_COLOURS = (ACCENT, "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", FAINT)
_MARKERS = "os^vPX"
_LONGEST_NAME = 32
_LETTERS_AN_INCH, _LETTERS_A_HANDLE = 14, 7

SETTINGS: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": FAINT,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.6,
    "xtick.color": FAINT,
    "ytick.color": FAINT,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "lines.markersize": 4,
    "savefig.dpi": 300,
    # Users' names and labels are text, whatever their dollar signs.
    "text.parse_math": False,
    "text.usetex": False,
    # Journals refuse Type 3 fonts, and text in an SVG should stay searchable.
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "arcweave",
}


def blank_figure(height: float, width: float = WIDTH) -> Figure:
    """An empty figure, sized in inches."""
    return Figure((width, height), layout="constrained")


def marks_of(number: int | None) -> dict[str, Any]:
    """The colour and marker of the nth member, or with None of the combination."""
    if number is None:
        return {"color": INK, "marker": "D", "markerfacecolor": "none", "zorder": 3}
    return {"color": _COLOURS[number % len(_COLOURS)], "marker": _MARKERS[number % len(_MARKERS)]}


def short(name: str) -> str:
    """A name that leaves room for the plot, and has nothing that XML forbids."""
    name = "".join(character if character.isprintable() else " " for character in name)
    return name if len(name) <= _LONGEST_NAME else f"{name[:12]}…{name[13 - _LONGEST_NAME :]}"


def name_rows(axes: Axes, names: list[str]) -> None:
    """Label rows 0, 1, 2 and so on from the top down."""
    axes.set_yticks(range(len(names)), map(short, names))
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)


def add_legend(figure: Figure, axes: Axes, names: list[str]) -> None:
    """Name the first lines of `axes`, below the whole figure."""
    labels = [short(name) for name in names]
    room = int(figure.get_figwidth() * _LETTERS_AN_INCH)
    columns = max(1, room // (_LETTERS_A_HANDLE + max(map(len, labels))))
    handles = axes.get_lines()[: len(names)]
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, columnspacing=1)
