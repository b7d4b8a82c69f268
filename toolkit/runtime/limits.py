"""Holding a process to one thread, and sparing it needless garbage collection."""

import atexit
import gc
import os

_THREAD_LIMITS = ("OMP", "OPENBLAS", "MKL", "NUMBA")


def use_one_thread() -> None:
    """Hold the numerical libraries that have yet to load, here and in workers, to one thread."""
    for library in _THREAD_LIMITS:
        os.environ[f"{library}_NUM_THREADS"] = "1"


def collect_garbage_seldom() -> None:
    """PyTorch and Numba bring a great many objects, and searching them for cycles is slow."""
    gc.set_threshold(1_000_000, 10, 10)
    atexit.register(gc.freeze)
