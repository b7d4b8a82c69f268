"""The variants of a system that an ablation tries, each with the `combine` flags that give it."""

import shlex
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple, get_args

from combiners.constraints import Constraints
from combiners.recipe import KINDS, Recipe, Repair, Weighing
from toolkit.studies.bench import Setup
from treebank import UsageError

_MOST_FOR_SUBSETS = 10
_KIND_NAMES = {"unique": "uniqueness", "barrier": "barriers", "projective": "projectivity"}
_WEIGHING_NAMES = {
    "fitted": "fitted weights",
    "equal": "equal votes",
    "accuracy": "votes by accuracy",
    "tag": "votes by tag",
    "label": "votes by label",
}


class Variant(NamedTuple):
    """`flags`, added to those of the full system, make `combine` run it."""

    kind: str
    name: str
    flags: str
    setup: Setup


def member_variants(full: Setup, subsets: bool = False) -> Iterator[Variant]:
    """The full system, each member alone, each left out, and on request the other subsets."""
    members, recipe = full
    if subsets and len(members) > _MOST_FOR_SUBSETS:
        raise UsageError(
            f"--shapley tries every subset, and takes {_MOST_FOR_SUBSETS} members at most"
        )
    yield Variant("full", "full system", "", full)
    for name in members:
        flags = shlex.join(["--backends", name])
        yield Variant("alone", f"{name} alone", flags, Setup((name,), recipe))
    for name in members if len(members) > 1 else ():
        rest = Setup(tuple(other for other in members if other != name), recipe)
        yield Variant("without", f"without {name}", shlex.join(["--without", name]), rest)
    for size in range(2, len(members) - 1) if subsets else ():
        for subset in combinations(members, size):
            flags = shlex.join(["--backends", ",".join(subset)])
            yield Variant("subset", " + ".join(subset), flags, Setup(subset, recipe))


def recipe_variants(full: Setup, enforced: Constraints, weighed: bool) -> Iterator[Variant]:
    """Each constraint in force switched off, the other combiners, and the other weighings.

    Unless the members are `weighed`, every weighing is equal votes, and none is tried.
    """
    members, recipe = full

    def variant(kind: str, name: str, flags: str, changed: Recipe) -> Variant:
        return Variant(kind, name, flags, Setup(members, changed))

    present = enforced.unique, enforced.barriers, enforced.projective
    kinds = [kind for kind, there in zip(KINDS, present, strict=True) if there]
    kept = {_KIND_NAMES[off]: tuple(kind for kind in kinds if kind != off) for off in kinds}
    for name, rest in (kept | {"constraints": ()} if len(kinds) > 1 else kept).items():
        flags = f"--constraints {','.join(rest) or 'none'}"
        yield variant("constraints", f"no {name}", flags, replace(recipe, constraints=rest))

    if recipe.combiner != "ilp":
        yield variant("combiner", "ILP", "--combiner ilp", replace(recipe, combiner="ilp"))
    for repair in get_args(Repair):
        if (other := replace(recipe, combiner="mst", repair=repair)) != recipe:
            flags = f"--combiner mst --repair {repair}"
            yield variant("combiner", f"MST, {repair} repair", flags, other)

    for weighing in get_args(Weighing) if weighed else ():
        if (other := replace(recipe, weighing=weighing)) != recipe:
            yield variant("weighing", _WEIGHING_NAMES[weighing], f"--weighing {weighing}", other)
