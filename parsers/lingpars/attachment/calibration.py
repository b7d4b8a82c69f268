"""From the final matrix to k-best arcs whose probabilities mean what they say."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from parsers.lingpars.lexicon.numbering import Floats, Ints, Text, Trees
from parsers.lingpars.matrix.candidates import Candidates
from treebank import NO_HEAD, KBestArcs

K = 6
_KNOTS = np.array([0, 0.003, 0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.96, 0.99, 1])
_PRIOR = 10


@dataclass(frozen=True)
class Calibration:
    """`[2, knots]`: how often a value was right, for the tree's own arcs and for the others."""

    curves: Floats

    @classmethod
    def learn(cls, text: Text, arcs: Candidates, parsed: Trees, gold: Trees) -> Self:
        """Fit two rising, piecewise linear curves to `arcs`, the held-out values of some words."""
        from scipy.optimize import isotonic_regression

        heads, functions, values = _ranked(text, arcs, parsed)
        gold_heads, gold_functions = (column[text.words, None] for column in gold)
        judged = (gold_heads > 0) & (gold_functions > 0) & np.isin(text.words, arcs.words)[:, None]
        known = judged & (heads > 0)
        errors = ((heads == gold_heads) & (functions == gold_functions)) - values
        own = np.arange(K) == 0
        curves = []
        for used in (known & own, known & ~own):
            shares = [np.interp(values[used], _KNOTS, knot) for knot in np.eye(len(_KNOTS))]
            support = np.sum(shares, axis=1) + _PRIOR
            rates = _KNOTS + np.dot(shares, errors[used]) / support
            curves.append(isotonic_regression(rates, weights=support).x.clip(1e-4, 1 - 1e-4))
        return cls(np.array(curves))

    def k_best(
        self, text: Text, arcs: Candidates, trees: Trees, deprels: tuple[str, ...]
    ) -> list[KBestArcs]:
        """Each sentence's tree, followed by the best other candidates."""
        heads, functions, values = _ranked(text, arcs, trees)
        chances = np.interp(values, _KNOTS, self.curves[1]) * (heads > 0)
        chances[:, 0] = np.interp(values[:, 0], _KNOTS, self.curves[0])
        chances /= np.maximum(chances.sum(axis=1, keepdims=True) + 1e-6, 1)
        roots = np.repeat(text.roots, text.lengths)[:, None]
        numbers = np.where(heads > 0, heads - roots, NO_HEAD).astype(np.int32)
        labels, shares = np.maximum(functions - 1, 0).astype(np.int32), chances.astype(np.float32)
        ends = np.cumsum(text.lengths).tolist()
        rows = map(slice, [0, *ends], ends)
        return [KBestArcs(numbers[row], labels[row], shares[row], deprels) for row in rows]


def _ranked(text: Text, arcs: Candidates, trees: Trees) -> tuple[Ints, Ints, Floats]:
    """`[words, K]` heads, functions and values: the tree's arc, then the others by value."""
    heads, functions = np.zeros((2, len(text), K), np.int64)
    values = np.zeros((len(text), K))
    heads[:, 0], functions[:, 0] = trees
    taken = arcs.right(trees)
    values[arcs.words[taken], 0] = arcs.values[taken]
    others = arcs.only(~taken)
    others = others.only(np.argsort(others.words - others.values / 2, kind="stable"))
    ranks = 1 + np.arange(len(others)) - np.repeat(others.starts, others.counts)
    kept = others.only(ranks < K)
    cells = kept.words, ranks[ranks < K]
    heads[cells], functions[cells], values[cells] = kept.heads, kept.functions, kept.values
    return heads[text.words], functions[text.words], values[text.words]
