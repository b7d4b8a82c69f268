"""What a backend says about a sentence: up to k labelled heads a word, with probabilities."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from treebank.sentence import BLANK
from treebank.tree import NO_HEAD, Tree


class Arc(NamedTuple):
    """One candidate for one word. `rule` names what proposed it, if the backend has rules."""

    head: int
    deprel: str
    probability: float
    rule: str = ""


@dataclass(frozen=True, slots=True, eq=False)
class KBestArcs:
    """Arrays of shape `[words, k]`, with k at least 1 and `NO_HEAD` in the unused places.

    Column 0 is the backend's own tree; the other columns follow by falling probability.
    A row holds no (head, label) twice, and its probabilities sum to 1 at most.
    An empty row is an abstention. `labels` index `deprels`, and `rules` index `rule_names`.

    >>> arcs = KBestArcs.from_lists([[Arc(2, "nsubj", 0.75), Arc(2, "obj", 0.25)], []])
    >>> arcs.tree()
    Tree(heads=(2, -1), deprels=('nsubj', '_'))
    """

    heads: NDArray[np.int32]
    labels: NDArray[np.int32]
    probabilities: NDArray[np.float32]
    deprels: tuple[str, ...]
    rules: NDArray[np.int32] | None = None
    rule_names: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.heads)

    @classmethod
    def from_lists(cls, words: Sequence[Sequence[Arc]]) -> Self:
        """Build from each word's candidates, the backend's own choice first."""
        shape = len(words), max([1, *map(len, words)])
        heads = np.full(shape, NO_HEAD, np.int32)
        labels, rules = np.zeros(shape, np.int32), np.zeros(shape, np.int32)
        probabilities = np.zeros(shape, np.float32)
        deprels: dict[str, int] = {}
        names = {"": 0}
        for row, arcs in enumerate(words):
            for rank, arc in enumerate(arcs):
                heads[row, rank] = arc.head
                labels[row, rank] = deprels.setdefault(arc.deprel, len(deprels))
                probabilities[row, rank] = arc.probability
                rules[row, rank] = names.setdefault(arc.rule, len(names))
        if len(names) == 1:
            return cls(heads, labels, probabilities, tuple(deprels))
        return cls(heads, labels, probabilities, tuple(deprels), rules, tuple(names))

    def to_lists(self) -> list[list[Arc]]:
        """Each word's candidates, the backend's own choice first."""
        rules = np.zeros_like(self.heads) if self.rules is None else self.rules
        names = self.rule_names or ("",)
        columns = (array.tolist() for array in (self.heads, self.labels, self.probabilities, rules))
        return [
            [
                Arc(head, self.deprels[label], probability, names[rule])
                for head, label, probability, rule in zip(*row, strict=True)
                if head != NO_HEAD
            ]
            for row in zip(*columns, strict=True)
        ]

    def tree(self) -> Tree:
        """The backend's own tree, partial where it abstained."""
        heads = self.heads[:, 0].tolist()
        deprels = [
            BLANK if head == NO_HEAD else self.deprels[label]
            for head, label in zip(heads, self.labels[:, 0].tolist(), strict=True)
        ]
        return Tree(tuple(heads), tuple(deprels))


def arcs_of_trees(trees: Sequence[Tree]) -> list[KBestArcs]:
    """Finished trees as arcs: one certain candidate a word."""
    names = [deprel for tree in trees for deprel in tree.deprels]
    deprels = tuple(dict.fromkeys(names))
    index = {deprel: number for number, deprel in enumerate(deprels)}
    heads = np.array([head for tree in trees for head in tree.heads], np.int32)[:, None]
    labels = np.array([index[name] for name in names], np.int32)[:, None]
    certain = (heads != NO_HEAD).astype(np.float32)
    arcs, start = [], 0
    for tree in trees:
        rows = slice(start, start := start + len(tree))
        arcs.append(KBestArcs(heads[rows], labels[rows], certain[rows], deprels))
    return arcs
