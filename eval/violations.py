"""Counting the constraints that trees break."""

from collections.abc import Sequence
from dataclasses import dataclass

from treebank import Tree
from treebank.labels import UD_GROUPS, LabelGroup


@dataclass(frozen=True)
class Violations:
    """`unique` counts, for each label group, the heads with more than one such dependent.

    The others count sentences: with several roots, with a cycle or a head out of range, and
    with crossing arcs, which is no fault unless projectivity was asked for.
    """

    unique: dict[str, int]
    several_roots: int
    malformed: int
    non_projective: int


def violations(trees: Sequence[Tree], groups: Sequence[LabelGroup] = UD_GROUPS) -> Violations:
    """Count over trees that may be partial or ill formed.

    >>> violations([Tree((3, 3, 0), ("nsubj", "csubj", "root"))]).unique
    {'subject': 1, 'object': 0}
    """
    return Violations(
        unique={group.name: sum(map(group.surplus, trees)) for group in groups},
        several_roots=sum(tree.heads.count(0) > 1 for tree in trees),
        malformed=sum(tree.fault() is not None for tree in trees),
        non_projective=sum(bool(tree.crossing()) for tree in trees),
    )
