import xml.etree.ElementTree as ElementTree

import pytest

from toolkit.rendering.figures import draw_figures
from toolkit.rendering.tables import Results, Table

NAMES = ["<script>", "$x^$", "_50%&"]
ROWS = [{"member": name, "shapley": 20.0} for name in NAMES]
RESULTS = Results({"metric": "las"}, [Table("shapley", "", (), ROWS)])


@pytest.mark.parametrize(
    ("kind", "start"), [("svg", b"<?xml"), ("pdf", b"%PDF"), ("png", b"\x89PNG")]
)
def test_each_format_gives_the_same_bytes_every_time(kind, start):
    files = dict(draw_figures(RESULTS, kind))
    assert files["shapley"].startswith(start)
    assert files == dict(draw_figures(RESULTS, kind))


def test_names_stay_text():
    ((_, svg),) = draw_figures(RESULTS, "svg")
    assert set(NAMES) <= set(ElementTree.fromstring(svg).itertext())
