"""Putting off PyTorch's kernels for tensors without data, a third of the time of `import torch`.

They serve its compiler and exporter, which parsing never uses. PyTorch imports them last, so the
order of its other imports, which have cycles, stays as it is.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

_UNUSED = "torch._meta_registrations"


class _Placeholder(ModuleType):
    """`importlib`'s lazy modules will not do: PyTorch asks every module for its `__file__`."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        finish_imports()
        return getattr(import_module(_UNUSED), name)


class _CompilerWatch:
    """PyTorch's compiler, which its optimisers import, fails to load unless that module has run."""

    def find_spec(self, name: str, path: object, target: object = None) -> None:
        if name == "torch._dynamo":
            finish_imports()


def defer_imports() -> None:
    """Unless PyTorch is imported already, leave that module until it or the compiler is used."""
    if "torch" not in sys.modules and _UNUSED not in sys.modules:
        sys.modules[_UNUSED] = _Placeholder(_UNUSED)
        sys.meta_path.insert(0, _CompilerWatch())


def finish_imports() -> None:
    """Undo `defer_imports`, for others' code, which may rely on what the module registers."""
    if isinstance(sys.modules.get(_UNUSED), _Placeholder):
        del sys.modules[_UNUSED]
        if "torch" in sys.modules:
            import_module(_UNUSED)
