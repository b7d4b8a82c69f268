"""Mapping a function over tasks, in order: here, on several processes, or on a Dask cluster."""

import logging
import os
import pickle
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from toolkit.parallel.ordering import Result, Task, in_order
from toolkit.runtime.limits import free_memory_seldom
from treebank import ArcweaveError

log = logging.getLogger("arcweave")

_function: Callable[[Any], Any]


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


def _on_processes(
    function: Callable[[Task], Result], tasks: Iterable[Task], jobs: int
) -> Iterator[Result]:
    import multiprocessing
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

    context = multiprocessing.get_context("spawn")
    others = set(multiprocessing.active_children())
    formatter = next((handler.formatter for handler in log.handlers), None)
    # As bytes: a worker that imported while it read its pipe would hold up the next one's start.
    setup = pickle.dumps(function), log.getEffectiveLevel(), formatter, context.Value("i", 0)
    pool = ProcessPoolExecutor(jobs, context, _start, setup)
    try:
        yield from in_order(lambda task: pool.submit(_call, task), tasks, lambda: 3 * jobs)
    except BaseException as error:
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        if isinstance(error, BrokenProcessPool):
            raise ArcweaveError("a worker process died; if memory ran out, lower `jobs`") from error
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _start(function: bytes, level: int, formatter: logging.Formatter | None, started: Any) -> None:
    from treebank import progress

    global _function
    free_memory_seldom()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    handler = logging.StreamHandler()
    handler.setFormatter(formatter)
    log.addHandler(handler)
    log.setLevel(level)
    with started.get_lock():
        progress.line = started.value
        started.value += 1
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    _function = pickle.loads(function)


def _exit_with_parent() -> None:
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)


def _call(task: object) -> Any:
    return _function(task)
