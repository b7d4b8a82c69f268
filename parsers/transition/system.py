"""Arc-standard parsing with LEFT-ARC(N) and RIGHT-ARC(N) (Jaf and Ramsay 2015, section 3)."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple, Self


class Move(NamedTuple):
    """SHIFT, or an arc between the front of the queue and the Nth item of the stack."""

    kind: Literal["SHIFT", "LEFT-ARC", "RIGHT-ARC"]
    depth: int = 0

    def __str__(self) -> str:
        return f"{self.kind}({self.depth})" if self.depth else self.kind


SHIFT = Move("SHIFT")


@dataclass(frozen=True, slots=True)
class State:
    """A queue, a stack with its top first, and each word's dependents so far. Item 0 is the root.

    >>> state = State.initial(2).after(SHIFT).after(SHIFT).after(Move("LEFT-ARC", 1))
    >>> state.queue, state.stack, state.dependents
    ((2,), (0,), ((), (), (1,)))
    """

    queue: tuple[int, ...]
    stack: tuple[int, ...]
    dependents: tuple[tuple[int, ...], ...]

    @classmethod
    def initial(cls, words: int) -> Self:
        """The root and every word on the queue."""
        return cls(tuple(range(words + 1)), (), ((),) * (words + 1))

    @property
    def final(self) -> bool:
        """Whether every word has a head and the root has been shifted."""
        return not self.queue

    def moves(self, reach: int, single_root: bool) -> Iterator[Move]:
        """The moves with N up to `reach` from which a tree can still be finished."""
        if len(self.queue) > 1 or not self.stack:
            yield SHIFT
        for depth, item in enumerate(self.stack[:reach], 1):
            if item:
                yield Move("LEFT-ARC", depth)
            if item or not single_root or len(self.queue) == len(self.stack) == 1:
                yield Move("RIGHT-ARC", depth)

    def arc(self, move: Move) -> tuple[int, int]:
        """The head and the dependent that an arc move joins."""
        front, item = self.queue[0], self.stack[move.depth - 1]
        return (front, item) if move.kind == "LEFT-ARC" else (item, front)

    def after(self, move: Move) -> "State":
        """The state that `move` leads to."""
        queue, stack, depth = self.queue, self.stack, move.depth
        if move == SHIFT:
            return State(queue[1:], (queue[0], *stack), self.dependents)
        head, dependent = self.arc(move)
        dependents = list(self.dependents)
        dependents[head] = tuple(sorted((*dependents[head], dependent)))
        if move.kind == "LEFT-ARC":
            return State(queue, stack[: depth - 1] + stack[depth:], tuple(dependents))
        return State(stack[depth - 1 :: -1] + queue[1:], stack[depth:], tuple(dependents))
