"""Holding a process to one thread, and sparing it needless work on its memory."""

import atexit
import ctypes
import gc
import os
import sys

_THREAD_LIMITS = ("OMP", "OPENBLAS", "MKL", "NUMBA")
# The numbers of two parameters of `mallopt` in glibc.
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3


def use_one_thread() -> None:
    """Hold the numerical libraries that have yet to load, here and in workers, to one thread."""
    for library in _THREAD_LIMITS:
        os.environ[f"{library}_NUM_THREADS"] = "1"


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
