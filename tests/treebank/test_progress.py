import io
import sys

import pytest

from treebank.progress import progress


@pytest.mark.parametrize("terminal", [True, False])
def test_a_bar_is_drawn_on_a_terminal_only(monkeypatch, terminal):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    with progress(range(4), "counting") as bar:
        bar.update(2)
        bar.refresh()
    assert ("counting:  50%" in screen.getvalue()) == terminal
