"""The paper's own search: scored states on an agenda, the best explored first (section 4)."""

import heapq
from collections.abc import Callable, Iterator, Mapping
from itertools import count

import numpy as np
from numpy.typing import NDArray

from parsers.transition.beam import Scoring, move_weights
from parsers.transition.oracle import move_number, window
from parsers.transition.system import SHIFT, Move, State

# The oracle recommends the moves that are at least this likely beside its first choice.
_RECOMMENDED = 0.1

Advice = Callable[[State], Mapping[Move, float]]
Bonus = Callable[[State, Move], float]


def advice(scoring: Scoring, sentence: int, state: State) -> dict[Move, float]:
    """The probability of each legal move."""
    reach = len(scoring.depths)
    weights = move_weights(scoring, sentence, window(state, reach))
    shares = (weights / weights.sum()).tolist()
    return {move: shares[move_number(move)] for move in state.moves(reach, scoring.single_root)}


def successors(
    state: State, score: float, offers: Mapping[Move, float], bonus: Bonus | None
) -> Iterator[tuple[float, Move]]:
    """The total score of each move in `offers`, which holds the oracle's probabilities.

    As in the paper's Figure 5, it is the sum of the current score, the recommendation (1 for the
    oracle's first choice) and, for a recommended move only, the constraint rules' score.
    """
    highest = max(offers.values())
    for move, probability in offers.items():
        recommendation = probability / highest
        if recommendation < _RECOMMENDED:
            yield score, move
        else:
            yield score + recommendation + (bonus(state, move) if bonus else 0), move


def agenda_search(
    words: int, advise: Advice, bonus: Bonus | None
) -> tuple[NDArray[np.int64], NDArray[np.float32]]:
    """`[words + 1]` heads, and the `[dependent, head]` weights of the arcs offered on the way."""
    weights = np.zeros((words + 1, words + 1), np.float32)
    agenda: list[tuple[float, int, State, Move]] = []
    arrivals = count()
    state, score = State.initial(words), 0.0
    while not state.final:
        offers = advise(state)
        for total, move in successors(state, score, offers, bonus):
            heapq.heappush(agenda, (-total, next(arrivals), state, move))
            if move != SHIFT:
                head, dependent = state.arc(move)
                weights[dependent, head] += offers[move]
        cost, _, state, move = heapq.heappop(agenda)
        state, score = state.after(move), -cost
    heads = np.zeros(words + 1, np.int64)
    for head, dependents in enumerate(state.dependents):
        heads[list(dependents)] = head
    return heads, weights
