"""Finding a sentence's best trees by the cheapest means that is exact."""

from typing import Literal, NamedTuple

import numpy as np

from combiners.decoding.mst import masked_tree
from combiners.decoding.problem import Choice, Problem
from combiners.decoding.search import search
from combiners.settings import CombinerSettings

Route = Literal["mst", "search", "solver", "time limit"]


class Decoded(NamedTuple):
    """The trees, best first, and what found them."""

    choices: list[Choice]
    route: Route


def decode(problem: Problem, settings: CombinerSettings, wanted: int = 1) -> Decoded:
    """At least one tree, and up to `wanted`. If none is lawful, those that break the least."""
    if settings.combiner == "mst":
        return Decoded([masked_tree(problem, settings.repair)], "mst")
    if wanted == 1:
        choice = problem.best(problem.scores)
        if choice is not None and not problem.clashes(choice, choice).any():
            return Decoded([choice], "mst")
    decoded = _exact(problem, settings, wanted)
    return decoded if decoded.choices else _exact(problem.softened(), settings, wanted)


def _exact(problem: Problem, settings: CombinerSettings, wanted: int) -> Decoded:
    found, finished = search(problem, wanted)
    if finished:
        return Decoded(found, "search")
    from combiners.decoding.ilp import Program

    known = masked_tree(problem, settings.repair)
    program = Program(
        problem, settings.time_limit, problem.value(known) if wanted == 1 else -np.inf
    )
    for choice in found:
        program.exclude(choice)
    try:
        while len(found) < wanted and (following := program.solve()) is not None:
            found.append(following)
            program.exclude(following)
    except TimeoutError:
        return Decoded(found or [known], "time limit")
    return Decoded(found, "solver")
