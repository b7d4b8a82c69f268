"""Running tasks on a Dask cluster, whose workers need Arcweave installed and no shared disk."""

import logging
import os
import pickle
import secrets
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from functools import lru_cache
from typing import Any

from toolkit.parallel.ordering import Result, Task, in_order
from toolkit.runtime.limits import FLOAT32_SWITCH, use_one_thread
from treebank import ArcweaveError, UsageError

log = logging.getLogger("arcweave")

try:
    import cloudpickle
    import distributed
except ImportError as error:
    raise UsageError("`scheduler` needs Dask; install arcweave with its [dask] extra") from error

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 10
_TASKS_A_THREAD = 3
_INSTALLED = ("arcweave", "toolkit", "parsers", "combiners", "eval", "treebank")


class _FunctionPlugin(distributed.WorkerPlugin):  # type: ignore[misc]
    """Holds the function. The scheduler gives a plugin to each worker once, latecomers included."""

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self.pickled = cloudpickle.dumps(function)
        self.float32 = os.environ.get(FLOAT32_SWITCH, "")

    def setup(self, worker: object) -> None:
        self.local = threading.local()

    def __call__(self, task: bytes) -> Any:
        os.environ[FLOAT32_SWITCH] = self.float32
        # A copy for each thread, since backends need not be thread-safe.
        if not hasattr(self.local, "function"):
            use_one_thread()
            self.local.function = pickle.loads(self.pickled)
        return self.local.function(pickle.loads(task))


def on_cluster(
    function: Callable[[Task], Result], tasks: Iterable[Task], address: str
) -> Iterator[Result]:
    """Like `map`. The scheduler runs a lost worker's tasks again, and each result is taken once."""
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ArcweaveError(f"{address}: no Dask scheduler answers there") from error
    name = f"arcweave-{secrets.token_hex(8)}"

    @lru_cache(maxsize=1)
    def threads(period: float) -> int:
        return sum(client.nthreads().values())

    def window() -> int:
        return _TASKS_A_THREAD * max(1, threads(time.monotonic() // _RECOUNT_SECONDS))

    def submit(task: Task) -> Any:
        # As bytes, or else Dask would search every row of a batch for tasks.
        return client.submit(_run, name, cloudpickle.dumps(task), pure=False)

    _send_local_modules_whole()
    with client:
        try:
            client.register_plugin(_FunctionPlugin(function), name=name)
            if not client.nthreads():
                log.warning("the cluster has no workers yet; waiting for one")
            yield from in_order(submit, tasks, window)
        except (
            distributed.KilledWorker,
            CancelledError,
            distributed.comm.CommClosedError,
        ) as error:
            raise ArcweaveError(f"{address}: the cluster failed; run again to resume") from error
        finally:
            if client.status == "running":
                client.unregister_worker_plugin(name)


def _send_local_modules_whole() -> None:
    """Workers cannot import what is in our working folder, so its classes are pickled as code."""
    for name, module in list(sys.modules.items()):
        if (
            "." not in name
            and name not in _INSTALLED
            and (spec := getattr(module, "__spec__", None))
        ):
            places = spec.submodule_search_locations or [spec.origin or ""]
            if spec.name == name and os.getcwd() in map(os.path.dirname, places):
                cloudpickle.register_pickle_by_value(module)


def _run(name: str, task: bytes) -> Any:
    return distributed.get_worker().plugins[name](task)
