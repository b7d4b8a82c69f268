"""A small exact search: best-first branch and bound, with the spanning tree as the bound."""

import heapq
from itertools import count

import numpy as np
from numpy.typing import NDArray

from combiners.decoding.problem import Choice, Floats, Problem

# Branches tried for each tree wanted, and arcs held by all of them, before the solver takes over.
_BRANCHES = 300
_ARCS = 2_000_000


def search(problem: Problem, wanted: int) -> tuple[list[Choice], bool]:
    """The best trees in order, and whether the search finished rather than ran out of branches.

    A branch bans an arc or settles on it. Settling charges the arc's pair costs to the other
    words' arcs, so a spanning tree with no cost among its unsettled arcs has its exact value.
    Further trees come from Lawler's partition of what is left.
    """
    every = np.arange(len(problem.heads), dtype=np.int32)
    agenda: list[tuple[float, int, Choice, Floats, NDArray[np.bool_]]] = []
    order = count()
    allowance = min(_BRANCHES * wanted, _ARCS // len(every))

    def push(scores: Floats, settled: NDArray[np.bool_]) -> None:
        nonlocal allowance
        allowance -= 1
        if (choice := problem.best(scores)) is not None:
            heapq.heappush(agenda, (-scores[choice].sum(), next(order), choice, scores, settled))

    def ban(scores: Floats, arc: int) -> Floats:
        scores = scores.copy()
        scores[arc] = -np.inf
        return scores

    def settle(
        scores: Floats, settled: NDArray[np.bool_], arc: int
    ) -> tuple[Floats, NDArray[np.bool_]]:
        word = problem.dependents[arc]
        costs = problem.clashes(every[arc : arc + 1], every)[0]
        costs[settled[problem.dependents - 1]] = 0
        costs[problem.dependents == word] = np.inf
        costs[arc] = 0
        settled = settled.copy()
        settled[word - 1] = True
        return scores - costs, settled

    found: list[Choice] = []
    push(problem.scores, np.zeros(problem.words, np.bool_))
    while agenda and allowance >= 0:
        _, _, choice, scores, settled = heapq.heappop(agenda)
        open_arcs = choice[~settled]
        costs = problem.clashes(open_arcs, open_arcs).sum(axis=1)
        if costs.any():
            arc = int(open_arcs[costs.argmax()])
            push(ban(scores, arc), settled)
            push(*settle(scores, settled, arc))
            continue
        found.append(choice)
        if len(found) == wanted:
            return found, True
        if len(open_arcs) > allowance:
            return found, False
        for arc in open_arcs.tolist():
            push(ban(scores, arc), settled)
            scores, settled = settle(scores, settled, arc)
    return found, not agenda
