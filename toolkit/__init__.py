"""Arcweave's commands, and its Python API in `toolkit.api`."""

from toolkit.siblings import pin_siblings

__version__ = "0.1.0"
__all__ = ["__version__"]

pin_siblings()
