"""The static oracle: the moves that build a given tree."""

from collections import Counter
from collections.abc import Iterator, Sequence

from parsers.transition.system import SHIFT, Move, State

Step = tuple[State, Move]


def static_oracle(heads: Sequence[int]) -> Iterator[Step]:
    """Each state on the way to a whole tree, with the move made in it.

    An arc is made as soon as its dependent has all its own dependents, as in the paper's Figure 3.

    >>> print(*(move for _, move in static_oracle([2, 0])))
    SHIFT SHIFT LEFT-ARC(1) RIGHT-ARC(1) SHIFT
    """
    head_of, wanted = (None, *heads), Counter(heads)

    def choice(state: State) -> Move:
        front = state.queue[0]
        for depth, item in enumerate(state.stack, 1):
            if head_of[item] == front and len(state.dependents[item]) == wanted[item]:
                return Move("LEFT-ARC", depth)
        if len(state.dependents[front]) == wanted[front] and head_of[front] in state.stack:
            return Move("RIGHT-ARC", state.stack.index(heads[front - 1]) + 1)
        return SHIFT

    state = State.initial(len(heads))
    while not state.final:
        move = choice(state)
        yield state, move
        state = state.after(move)


def within_reach(heads: Sequence[int], reach: int) -> list[int]:
    """The tree with arcs lifted to the head's head until no move needs an N above `reach`.

    With a reach of 1 this makes the tree projective.

    >>> within_reach([3, 0, 2], reach=1)
    [2, 0, 2]
    """
    lifted = list(heads)
    while True:
        too_deep = next((step for step in static_oracle(lifted) if step[1].depth > reach), None)
        if too_deep is None:
            return lifted
        dependent = min(_non_projective(lifted), key=lambda word: abs(lifted[word - 1] - word))
        lifted[dependent - 1] = lifted[lifted[dependent - 1] - 1]


def _non_projective(heads: Sequence[int]) -> Iterator[int]:
    """The words whose arc spans a word that does not descend from their head."""
    for word, head in enumerate(heads, 1):
        for between in range(min(word, head) + 1, max(word, head)):
            while between not in (0, head):
                between = heads[between - 1]
            if between != head:
                yield word
                break
