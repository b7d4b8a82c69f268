"""Figures of the studies' tables, as SVG, PDF or PNG."""

from toolkit.rendering.figures.gallery import draw_figures

__all__ = ["draw_figures"]
