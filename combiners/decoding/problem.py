"""One sentence's decoding problem: scored arcs, and the cost of each pair of them.

Uniqueness, function barriers and projectivity all take this one form, a cost on two arcs being
chosen together, so the decoders need know nothing about linguistics.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from treebank.compiled import kernel
from treebank.spanning import spanning_tree

Choice = NDArray[np.int32]
Floats = NDArray[np.float64]


class Costs(NamedTuple):
    """Penalties as tables. Infinity forbids."""

    together: Floats  # [labels, labels] for two labels under one head
    between: Floats  # [kinds, labels] for a kind of arc passing over a word with a label
    crossing: float


@dataclass(slots=True)
class Problem:
    """Arcs in parallel arrays, sorted by dependent. A choice is one index into them a word."""

    words: int
    dependents: NDArray[np.int32]
    heads: NDArray[np.int32]
    labels: NDArray[np.int32]
    kinds: NDArray[np.int32]
    probabilities: Floats
    gains: Floats  # the score before tag barriers
    arc_penalties: Floats  # the cost of tag barriers
    costs: Costs
    single_root: bool

    @property
    def scores(self) -> Floats:
        return self.gains - self.arc_penalties

    def best(self, scores: Floats) -> Choice | None:
        """The maximum spanning tree under `scores`, with no regard for pairs."""
        choice = spanning_tree(self.words, self.dependents, self.heads, scores, self.single_root)
        return choice if len(choice) else None

    def clashes(self, arcs: Choice, others: Choice) -> Floats:
        """`[arcs, others]`: the cost of choosing each pair together."""
        columns = self.dependents, self.heads, self.labels, self.kinds
        costs = np.zeros((len(arcs), len(others)))
        _clashes(costs, arcs, others, *columns, *self.costs)
        return costs

    def value(self, choice: Choice) -> float:
        """A tree's score less its penalties."""
        return float(self.scores[choice].sum() - self.clashes(choice, choice).sum() / 2)

    def softened(self) -> Self:
        """The same, with hard constraints as penalties that outweigh all scores together."""
        most = 10.0 * self.words * max(1.0, float(np.abs(self.gains).max()))
        together, between, crossing = self.costs
        costs = Costs(np.minimum(together, most), np.minimum(between, most), min(crossing, most))
        return replace(self, arc_penalties=np.minimum(self.arc_penalties, most), costs=costs)


@kernel
def _clashes(
    costs: Floats,
    arcs: Choice,
    others: Choice,
    dependents: NDArray[np.int32],
    heads: NDArray[np.int32],
    labels: NDArray[np.int32],
    kinds: NDArray[np.int32],
    together: Floats,
    between: Floats,
    crossing: float,
) -> None:
    for row in range(len(arcs)):
        a = arcs[row]
        left, right = min(dependents[a], heads[a]), max(dependents[a], heads[a])
        for column in range(len(others)):
            b = others[column]
            if dependents[a] == dependents[b]:
                continue
            start, end = min(dependents[b], heads[b]), max(dependents[b], heads[b])
            cost = 0.0
            if heads[a] == heads[b] and heads[a] > 0:
                cost += together[labels[a], labels[b]]
            if left < dependents[b] < right:
                cost += between[kinds[a], labels[b]]
            if start < dependents[a] < end:
                cost += between[kinds[b], labels[a]]
            if left < start < right < end or start < left < end < right:
                cost += crossing
            costs[row, column] = cost
