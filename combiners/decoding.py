"""Finding a sentence's best trees by the cheapest means that is exact."""

from typing import Literal, NamedTuple

import numpy as np

from combiners.mst import masked_tree
from combiners.problem import Choice, Problem
from combiners.recipe import Recipe
from combiners.search import search

Route = Literal["mst", "search", "solver", "time limit"]


class Decoded(NamedTuple):
    """The trees, best first, and what found them."""

    choices: list[Choice]
    route: Route


def decode(problem: Problem, recipe: Recipe, wanted: int = 1) -> Decoded:
    """At least one tree, and up to `wanted`. If none is lawful, those that break the least."""
    if recipe.combiner == "mst":
        return Decoded([masked_tree(problem, recipe.repair)], "mst")
    if wanted == 1:
        choice = problem.best(problem.scores)
        if choice is not None and not problem.clashes(choice, choice).any():
            return Decoded([choice], "mst")
    decoded = _exact(problem, recipe, wanted)
    return decoded if decoded.choices else _exact(problem.softened(), recipe, wanted)


def _exact(problem: Problem, recipe: Recipe, wanted: int) -> Decoded:
    found, finished = search(problem, wanted)
    if finished:
        return Decoded(found, "search")
    from combiners.ilp import Program

    known = masked_tree(problem, recipe.repair)
    program = Program(problem, recipe.time_limit, problem.value(known) if wanted == 1 else -np.inf)
    for choice in found:
        program.exclude(choice)
    try:
        while len(found) < wanted and (following := program.solve()) is not None:
            found.append(following)
            program.exclude(following)
    except TimeoutError:
        return Decoded(found or [known], "time limit")
    return Decoded(found, "solver")
