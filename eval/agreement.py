"""How far two systems make the same decisions, which needs no gold trees."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from eval.comparison import percent
from treebank import NO_HEAD, Tree
from treebank.labels import universal

Decision = tuple[int, str] | None


@dataclass(frozen=True)
class Agreement:
    """Over the `words` that both systems attach: on the head, and on head and label together."""

    words: int
    head_agreement: float | None
    head_kappa: float | None
    arc_agreement: float | None
    arc_kappa: float | None


def decisions(trees: Sequence[Tree], subtypes: bool = False) -> list[Decision]:
    """For each word the offset of its head, 0 for the root, and its label. None is an abstention.

    Offsets and not word numbers are kappa's categories, as they mean the same in every sentence.
    """
    return [
        None if head == NO_HEAD else (head and head - word, label if subtypes else universal(label))
        for tree in trees
        for word, (head, label) in enumerate(zip(tree.heads, tree.deprels, strict=True), 1)
    ]


def agreement(first: Sequence[Decision], second: Sequence[Decision]) -> Agreement:
    """Compare two systems' decisions on the same words."""
    arcs = [(ours, theirs) for ours, theirs in zip(first, second, strict=True) if ours and theirs]
    heads = [(ours[0], theirs[0]) for ours, theirs in arcs]
    return Agreement(len(arcs), _same(heads), kappa(heads), _same(arcs), kappa(arcs))


def kappa(pairs: Sequence[tuple[Hashable, Hashable]]) -> float | None:
    """Cohen's (1960) kappa, undefined where chance alone would give full agreement.

    >>> kappa([("a", "a"), ("a", "b"), ("b", "b"), ("b", "b")]), kappa([("a", "a")])
    (0.5, None)
    """
    first, second = Counter(a for a, _ in pairs), Counter(b for _, b in pairs)
    chance = sum(count * second[category] for category, count in first.items())
    observed, possible = len(pairs) * sum(a == b for a, b in pairs), len(pairs) ** 2
    return (observed - chance) / (possible - chance) if possible > chance else None


def _same(pairs: Sequence[tuple[Hashable, Hashable]]) -> float | None:
    return percent(sum(a == b for a, b in pairs), len(pairs))
