"""Holding a process to one thread or to float32, and sparing it needless work on its memory."""

import atexit
import ctypes
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_THREAD_LIMITS = [f"{library}_NUM_THREADS" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")]
# The variable that `parsers.processor` reads, named here since that module loads PyTorch.
FLOAT32_SWITCH = "ARCWEAVE_FLOAT32"
# The numbers of two parameters of `mallopt` in glibc.
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3


def use_one_thread() -> None:
    """Hold the numerical libraries that have yet to load, here and in workers, to one thread."""
    os.environ.update(dict.fromkeys(_THREAD_LIMITS, "1"))


@contextmanager
def one_thread_for_children() -> Iterator[None]:
    """Hold the processes that start within to one thread, and leave this one as it is."""
    before = {name: os.environ[name] for name in _THREAD_LIMITS if name in os.environ}
    use_one_thread()
    try:
        yield
    finally:
        for name in _THREAD_LIMITS:
            os.environ.pop(name, None)
        os.environ.update(before)


def free_memory_seldom() -> None:
    """Collect garbage seldom, and keep freed memory for the next batch.

    PyTorch and Numba bring a great many objects, and searching them for cycles is slow. And glibc
    would return every batch's large arrays to the system, only to ask for them again.
    """
    gc.set_threshold(1_000_000, 10, 10)
    atexit.register(gc.freeze)
    _tell_allocator("mallopt", _TRIM_THRESHOLD, 128 << 20)
    _tell_allocator("mallopt", _MMAP_THRESHOLD, 32 << 20)


def free_memory() -> None:
    """Give back to the system what a long task has left behind."""
    gc.collect()
    _tell_allocator("malloc_trim", 0)


def _tell_allocator(function: str, *arguments: int) -> None:
    """Call a function of glibc's allocator. Other systems have none, and need none."""
    if sys.platform == "linux" and (found := getattr(ctypes.CDLL(None), function, None)):
        found(*arguments)
