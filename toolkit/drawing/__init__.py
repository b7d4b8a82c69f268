"""Pictures of dependency trees, for the terminal and as SVG."""

from toolkit.drawing.diagram import svg
from toolkit.drawing.outline import terminal

__all__ = ["svg", "terminal"]
