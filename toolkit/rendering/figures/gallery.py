"""Which figures a study's results allow, and their files."""

import io
import warnings
from collections.abc import Callable, Iterator

import matplotlib
from matplotlib.figure import Figure

from toolkit.rendering.figures.ablation import ablation_chart, shapley_chart
from toolkit.rendering.figures.curves import category_chart, learning_curves, length_chart
from toolkit.rendering.figures.heatmaps import confusion_map, correlation_map
from toolkit.rendering.figures.style import SETTINGS
from toolkit.rendering.tables import Results

# Each figure's name, the table that it needs, and what draws it.
_FIGURES: tuple[tuple[str, str, Callable[[Results], Figure]], ...] = (
    ("ablation", "ablation", ablation_chart),
    ("shapley", "shapley", shapley_chart),
    ("correlation", "agreement", correlation_map),
    ("categories", "by_label", category_chart),
    ("lengths", "by_arc_length", length_chart),
    ("confusion", "confusion", confusion_map),
    ("curves", "summary", learning_curves),
)
# Without dates, the same results give the same bytes.
_METADATA = {
    "svg": dict.fromkeys(("Date", "Creator", "Format", "Type")),
    "pdf": {"CreationDate": None},
    "png": {},
}


def draw_figures(results: Results, kind: str) -> Iterator[tuple[str, bytes]]:
    """The name and the `svg`, `pdf` or `png` file of each figure."""
    for name, table, draw in _FIGURES:
        if table in results and results[table].rows:
            stream = io.BytesIO()
            with matplotlib.rc_context(SETTINGS), warnings.catch_warnings():
                if kind == "svg":
                    # The viewer draws an SVG's text, with fonts of its own.
                    warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
                draw(results).savefig(stream, format=kind, metadata=_METADATA[kind])
            yield name, stream.getvalue()
