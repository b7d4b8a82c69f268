"""Progress bars: on standard error, and only when that is a terminal."""

import shutil
import threading
from collections.abc import Iterable
from typing import TypeVar

from tqdm import tqdm

Item = TypeVar("Item")

# The monitor is a thread, and `--jobs 1` promises one thread in all.
tqdm.monitor_interval = 0
# Tqdm's default lock is a semaphore, which a worker that is stopped early would leak.
tqdm.set_lock(threading.RLock())
# The terminal line of this process's bars, set where several processes draw at once.
line: int | None = None


def progress(
    items: Iterable[Item], description: str, unit: str = "it", total: int | None = None
) -> "tqdm[Item]":
    """Wrap `items` in a bar that appears after a second and leaves nothing behind."""
    # Some terminals report a size of zero, and tqdm would then draw nothing.
    columns, rows = shutil.get_terminal_size()
    return tqdm(
        items,
        description,
        total,
        leave=False,
        disable=None,
        unit=unit,
        delay=1,
        position=line,
        ncols=columns - 1,
        nrows=rows,
    )
