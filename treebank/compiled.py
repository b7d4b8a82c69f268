"""The one way in which hot loops are compiled."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])


def kernel(function: Function) -> Function:
    """Compile with Numba at first call, and cache the result if any cache folder is writable.

    Numba notices changes in a kernel's own file only, so a kernel calls no kernel of another file.
    """
    return _compiled(function, set())


def vector_kernel(function: Function) -> Function:
    """A `kernel` that may add floats in any order, which lets its dot products use SIMD."""
    return _compiled(function, {"reassoc", "nsz", "contract"})


def _compiled(function: Function, liberties: set[str]) -> Function:
    try:
        return cast(Function, numba.njit(cache=True, fastmath=liberties)(function))
    except RuntimeError:
        return cast(Function, numba.njit(fastmath=liberties)(function))
