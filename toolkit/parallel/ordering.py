"""Taking the results of submitted tasks in order, with few of them in flight."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Protocol, TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result", covariant=True)


class Pending(Protocol[Result]):
    def result(self) -> Result: ...


def in_order(
    submit: Callable[[Task], Pending[Result]], tasks: Iterable[Task], window: Callable[[], int]
) -> Iterator[Result]:
    """The results of `tasks`, with no more than `window()` of them submitted and not yet taken."""
    pending: deque[Pending[Result]] = deque()
    for task in tasks:
        pending.append(submit(task))
        while len(pending) >= window():
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()
