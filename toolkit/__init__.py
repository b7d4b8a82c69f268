"""Arcweave's commands, and its Python API in `toolkit.api`."""

from toolkit.runtime.import_guard import guard_imports

__version__ = "0.3.0"
__all__ = ["__version__"]

guard_imports()
