"""Progress bars: on standard error, and only when that is a terminal."""

from collections.abc import Iterable
from typing import TypeVar

from tqdm import tqdm

Item = TypeVar("Item")

# The monitor is a thread, and `--jobs 1` promises one thread in all.
tqdm.monitor_interval = 0


def progress(
    items: Iterable[Item], description: str, unit: str = "it", total: int | None = None
) -> "tqdm[Item]":
    """Wrap `items` in a bar that appears after a second and leaves nothing behind."""
    return tqdm(items, description, total, leave=False, disable=None, unit=unit, delay=1)
