"""The variants of a system that an ablation tries, each with the `combine` flags that give it."""

import shlex
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from combiners.constraints.definitions import Constraints
from combiners.settings import KINDS, CombinerSettings, Repair, Weighing
from toolkit.studies.proposals import Setup
from treebank import UsageError

_MOST_FOR_SUBSETS = 10
_KIND_NAMES = {"unique": "uniqueness", "barrier": "barriers", "projective": "projectivity"}
# The rows are listed here, since each further one would change every corrected p. Any other
# repair or weighing is studied by making it the full system's.
_REPAIRS: tuple[Repair, ...] = ("probabilistic", "naive")
_WEIGHINGS: tuple[Weighing, ...] = ("fitted", "equal", "accuracy", "tag", "label")
_WEIGHING_NAMES = {
    "fitted": "fitted weights",
    "equal": "equal votes",
    "accuracy": "votes by accuracy",
    "tag": "votes by tag",
    "label": "votes by label",
    "dawid-skene": "votes by agreement",
}


class Variant(NamedTuple):
    """`flags`, in place of any like them in the full system, make `combine` run it."""

    kind: str
    name: str
    flags: str
    setup: Setup


def member_variants(full: Setup, subsets: bool = False) -> Iterator[Variant]:
    """The full system, each member alone, each left out, and on request the other subsets."""
    members, combiner_settings = full
    if subsets and len(members) > _MOST_FOR_SUBSETS:
        raise UsageError(
            f"`shapley=True` tries every subset, and takes {_MOST_FOR_SUBSETS} members at most"
        )
    yield Variant("full", "full system", "", full)
    for name in members:
        flags = shlex.join(["--backends", name])
        yield Variant("alone", f"{name} alone", flags, Setup((name,), combiner_settings))
    for name in members if len(members) > 1 else ():
        rest = Setup(tuple(other for other in members if other != name), combiner_settings)
        yield Variant("without", f"without {name}", shlex.join(["--without", name]), rest)
    for size in range(2, len(members) - 1) if subsets else ():
        for subset in combinations(members, size):
            flags = shlex.join(["--backends", ",".join(subset)])
            yield Variant("subset", " + ".join(subset), flags, Setup(subset, combiner_settings))


def combiner_variants(
    full: Setup, enforced: Sequence[Constraints], weighed: bool
) -> Iterator[Variant]:
    """Each constraint in force switched off, the other combiners, and the other weighings.

    Unless the members are `weighed`, the only weighings are Dawid and Skene's and equal votes.
    """
    members, combiner_settings = full

    def variant(kind: str, name: str, flags: str, changed: CombinerSettings) -> Variant:
        return Variant(kind, name, flags, Setup(members, changed))

    present = zip(*((c.unique, c.barriers, c.projective) for c in enforced), strict=True)
    kinds = [kind for kind, there in zip(KINDS, present, strict=True) if any(there)]
    kept = {_KIND_NAMES[off]: tuple(kind for kind in kinds if kind != off) for off in kinds}
    for name, rest in (kept | {"constraints": ()} if len(kinds) > 1 else kept).items():
        flags = f"--constraints {','.join(rest) or 'none'}"
        yield variant(
            "constraints", f"no {name}", flags, replace(combiner_settings, constraints=rest)
        )

    if combiner_settings.combiner != "ilp":
        yield variant(
            "combiner", "ILP", "--combiner ilp", replace(combiner_settings, combiner="ilp")
        )
    for repair in _REPAIRS:
        if (
            other := replace(combiner_settings, combiner="mst", repair=repair)
        ) != combiner_settings:
            flags = f"--combiner mst --repair {repair}"
            yield variant("combiner", f"MST, {repair} repair", flags, other)

    unfitted: Weighing = (
        "equal" if combiner_settings.weighing in ("fitted", "dawid-skene") else "dawid-skene"
    )
    for weighing in _WEIGHINGS if weighed else (unfitted,):
        if (other := replace(combiner_settings, weighing=weighing)) != combiner_settings:
            yield variant("weighing", _WEIGHING_NAMES[weighing], f"--weighing {weighing}", other)
