"""The one way in which hot loops are compiled.

Numba notices changes in a kernel's own file only, so a kernel calls nothing of another file.
Each kind of array that a kernel makes lengthens the first run, so most are given theirs to fill.
"""

import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

log = logging.getLogger("arcweave")

Function = TypeVar("Function", bound=Callable[..., object])


def _if_known(**options: bool) -> dict[str, Any]:
    """Those of Numba's undocumented `options` that this release has. They only save time."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


# Entry points for C and checks for division by zero would only lengthen the first run.
_OPTIONS = {"error_model": "numpy", **_if_known(no_cfunc_wrapper=True)}
_NO_ARRAYS = _OPTIONS | _if_known(_nrt=False)
_NOTICE = "compiling inner loops for this machine, which takes up to about 20 seconds"
_ONCE = "this is done only once"
_EVERY_RUN = "to do this only once, set NUMBA_CACHE_DIR to a folder that can be written"


def kernel(function: Function) -> Function:
    """Compile with Numba at first call, and cache the result if any cache folder is writable."""
    try:
        dispatcher = numba.njit(cache=True, **_OPTIONS)(function)
        _notice.outlooks[function] = _ONCE
        with suppress(AttributeError):
            _load_quickly(dispatcher._cache)
    except RuntimeError:
        dispatcher = numba.njit(**_OPTIONS)(function)
        _notice.outlooks[function] = _EVERY_RUN
    return cast(Function, dispatcher)


def subroutine(function: Function) -> Function:
    """A part of kernels that makes no array, and so compiles and runs without reference counts."""
    return cast(Function, register_jitable(**_NO_ARRAYS)(function))


def vector_subroutine(function: Function) -> Function:
    """A `subroutine` that may add floats in any order, which lets its dot products use SIMD."""
    liberties = {"reassoc", "nsz", "contract"}
    return cast(Function, register_jitable(fastmath=liberties, **_NO_ARRAYS)(function))


def _load_quickly(cache: Any) -> None:
    """Numba's own way first imports its whole compiler and SciPy's BLAS, in half a second.

    The short cut is through private parts, so whatever goes wrong in it leads to Numba's own way.
    """
    usual = cache.load_overload

    def load(*arguments: Any, **options: Any) -> Any:
        with suppress(Exception):
            from numba.core.runtime import rtsys

            rtsys.initialize(arguments[1])
            return cache._load_overload(*arguments, **options)
        return usual(*arguments, **options)

    cache.load_overload = load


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
