"""Finding Arcweave's own packages even where the working folder has an `eval.py` or the like."""

import os
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType

_HOME = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))
_PACKAGES = ("treebank", "parsers", "combiners", "eval")


class _PackageFinder:
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [_HOME]) if name in _PACKAGES else None


def guard_imports() -> None:
    """Make the four other package names mean the folders beside `toolkit`, whatever `sys.path`."""
    for name in _PACKAGES:
        file = getattr(sys.modules.get(name), "__file__", None)
        if file and os.path.realpath(file) != os.path.realpath(f"{_HOME}/{name}/__init__.py"):
            raise ImportError(f"arcweave needs the module name '{name}', which {file} has taken")
    sys.meta_path.insert(0, _PackageFinder())
