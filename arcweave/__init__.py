"""Combine dependency parsers into one tree. Start with `arcweave.load().parse("Birds sing.")`.

The names are those of `toolkit.api`. That is imported when one is first used, because spaCy imports
this package into every program that makes a pipeline.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from toolkit.api import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        # Tools probe every module for such names as `__wrapped__`.
        if name in ("__all__", "__version__") or not name.startswith("_"):
            api = import_module("toolkit.api")
            if name in ("__all__", *api.__all__):
                return getattr(api, name)
        raise AttributeError(f"module 'arcweave' has no attribute '{name}'")

    def __dir__() -> list[str]:
        return list(import_module("toolkit.api").__all__)
