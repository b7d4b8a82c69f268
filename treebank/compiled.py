"""The one way in which hot loops are compiled.

Numba notices changes in a kernel's own file only, so a kernel calls nothing of another file.
Each kind of array that a kernel makes lengthens the first run, so most are given theirs to fill.
"""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import is_jitted, register_jitable

log = logging.getLogger("arcweave")

Function = TypeVar("Function", bound=Callable[..., object])

# Entry points for C and checks for division by zero would only lengthen the first run.
_OPTIONS = {"no_cfunc_wrapper": True, "error_model": "numpy"}
_NOTICE = "compiling inner loops for this machine, which takes up to about 20 seconds"
_ONCE = "this is done only once"
_EVERY_RUN = "to do this only once, set NUMBA_CACHE_DIR to a folder that can be written"


def kernel(function: Function) -> Function:
    """Compile with Numba at first call, and cache the result if any cache folder is writable."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    if is_jitted(dispatcher):
        try:
            dispatcher._cache = _Cache(function)
            _notice.outlooks[function] = _ONCE
        except RuntimeError:
            _notice.outlooks[function] = _EVERY_RUN
    return cast(Function, dispatcher)


def subroutine(function: Function) -> Function:
    """A part of kernels that makes no array, and so compiles and runs without reference counts."""
    return cast(Function, register_jitable(_nrt=False, **_OPTIONS)(function))


def vector_subroutine(function: Function) -> Function:
    """A `subroutine` that may add floats in any order, which lets its dot products use SIMD."""
    liberties = {"reassoc", "nsz", "contract"}
    return cast(Function, register_jitable(_nrt=False, fastmath=liberties, **_OPTIONS)(function))


class _Cache(FunctionCache):  # type: ignore[misc]
    """Numba's own first imports its whole compiler and SciPy's BLAS, which takes half a second."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except (AttributeError, OSError):
            return super().load_overload(signature, context)


class _Notice(event.Listener):  # type: ignore[misc]
    """Explains the wait, once in a process, when a kernel is not found in the cache."""

    def __init__(self) -> None:
        self.outlooks: dict[object, str] = {}
        self._given = False

    def on_start(self, compiling: Any) -> None:
        outlook = self.outlooks.get(compiling.data["dispatcher"].py_func)
        if outlook and not self._given:
            self._given = True
            log.info("%s; %s", _NOTICE, outlook)

    def on_end(self, compiling: Any) -> None:
        pass


_notice = _Notice()
event.register("numba:compile", _notice)
