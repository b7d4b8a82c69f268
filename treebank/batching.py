"""Cutting a stream of sentences into batches of about the same number of words."""

from collections.abc import Iterable, Iterator, Sized
from typing import TypeVar

Item = TypeVar("Item", bound=Sized)

# Fixed, because a network's rounding depends on a sentence's companions: with the same cuts,
# every command and every number of jobs gives the same trees.
BATCH_WORDS = 10_000


def batches(items: Iterable[Item], words: int = BATCH_WORDS) -> Iterator[list[Item]]:
    """Consecutive items, each batch closed as soon as it has `words` words."""
    batch: list[Item] = []
    size = 0
    for item in items:
        batch.append(item)
        size += len(item)
        if size >= words:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
