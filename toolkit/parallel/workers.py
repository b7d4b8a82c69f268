"""Mapping a function over tasks, in order: here, on several processes, or on a Dask cluster."""

import logging
import multiprocessing
import os
import pickle
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any

from toolkit.parallel.ordering import Pending, Result, Task, in_order
from toolkit.runtime.limits import free_memory_seldom, one_thread_for_children
from treebank import ArcweaveError, UsageError

log = logging.getLogger("arcweave")

_IMPORTABLE = (
    "with `jobs`, a backend must be defined at the top level of a module that can be imported, "
    "not in a notebook or a function"
)
_function: Callable[[], Callable[[Any], Any]]


def mapped(
    function: Callable[[Task], Result],
    tasks: Iterable[Task],
    jobs: int = 1,
    scheduler: str | None = None,
) -> Iterator[Result]:
    """Like `map`, with few tasks in flight. `function` is pickled once for each worker.

    It may thus be an object that holds a model. Tasks, results and errors must pickle too.
    """
    if scheduler is not None:
        from toolkit.parallel.cluster import on_cluster

        return on_cluster(function, tasks, scheduler)
    return map(function, tasks) if jobs == 1 else _on_processes(function, tasks, jobs)


def usable_cores() -> int:
    """The cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def end_if_reimported() -> None:
    """End a new worker whose import of the user's script has come to the call that started it."""
    # This is how multiprocessing itself tells. Without the mark, it ends the worker a little later.
    if getattr(multiprocessing.current_process(), "_inheriting", False):
        raise SystemExit(1)


def _on_processes(
    function: Callable[[Task], Result], tasks: Iterable[Task], jobs: int
) -> Iterator[Result]:
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

    end_if_reimported()
    if multiprocessing.current_process().daemon:
        raise UsageError("a worker of a process pool can start no others; leave out `jobs`")
    context = multiprocessing.get_context("spawn")
    others = set(multiprocessing.active_children())
    formatter = next((handler.formatter for handler in log.handlers), None)
    # In shared memory: writing it to the pipe of a worker that died on its way up would never end.
    pickled = context.RawArray("B", len(content := _pickled(function)))
    memoryview(pickled).cast("B")[:] = content
    del content
    started = context.Value("i", 0)
    setup = pickled, log.getEffectiveLevel(), formatter, started
    pool = ProcessPoolExecutor(jobs, context, _start, setup)

    def submit(task: Task) -> Pending[Result]:
        # Workers start here, and may import NumPy or PyTorch before any code of ours runs.
        with one_thread_for_children():
            return pool.submit(_call, _pickled(task))

    try:
        yield from in_order(submit, tasks, lambda: 3 * jobs)
    except BaseException as error:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        if not isinstance(error, BrokenProcessPool):
            raise
        if started.get_obj().value:
            raise ArcweaveError("a worker process died; if memory ran out, lower `jobs`") from error
        raise UsageError(
            "the worker processes ended as they started: each first imports the main script, so "
            'with `jobs` it must be a file whose work is under `if __name__ == "__main__":`'
        ) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _pickled(value: object) -> bytes:
    try:
        return pickle.dumps(value)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise UsageError(
            f"cannot send the work to another process ({error}); {_IMPORTABLE}"
        ) from error


def _unpickled(content: bytes) -> Any:
    try:
        return pickle.loads(content)
    except (AttributeError, ImportError) as error:
        raise UsageError(
            f"a worker process cannot load its work ({error}); {_IMPORTABLE}"
        ) from error


def _start(function: Any, level: int, formatter: logging.Formatter | None, started: Any) -> None:
    from treebank import progress

    global _function
    with started.get_lock():
        progress.line = started.value
        started.value += 1
    free_memory_seldom()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    handler = logging.StreamHandler()
    handler.setFormatter(formatter)
    log.addHandler(handler)
    log.setLevel(level)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    # Loaded within the first task, since only a task's errors reach the caller.
    _function = cache(lambda: _unpickled(bytes(function)))


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _call(task: bytes) -> Any:
    return _function()(_unpickled(task))
