"""A pass: tables that weigh every candidate at once, and the weights that mix them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from parsers.lingpars.contexts.keys import Contexts
from parsers.lingpars.contexts.mixing import fit_weights
from parsers.lingpars.contexts.tables import Table
from parsers.lingpars.lexicon.numbering import Flags, Text, Trees
from parsers.lingpars.matrix.candidates import Candidates

_BLOCKS = 100
# The share of the sentences that have too little text before them to judge the tables by.
_WARM_UP = 0.4
# Enough for two dozen weights; more would only cost time.
_FITTING_CANDIDATES = 200_000


def held_out(text: Text, candidates: Candidates) -> Flags:
    """The candidates far enough into the training text to be weighed as new text will be."""
    return candidates.words >= int(text.roots[int(_WARM_UP * len(text.roots))])


@dataclass(frozen=True)
class Pass:
    """New value = old value ** `trust` * exp(sum of weight * evidence), normalised."""

    trust: float
    weights: dict[str, float]
    tables: dict[str, Table]

    @classmethod
    def learn(
        cls, templates: Sequence[str], contexts: Contexts, gold: Trees
    ) -> tuple[Self, Candidates]:
        """Count and mix. Also returns the candidates, each weighed by the text before it alone.

        Leaving only a word's own block out would not do: its arcs shape what is expected in the
        other blocks, and so would come back to it, with the wrong sign, in the next pass.
        """
        text, candidates = contexts.text, contexts.candidates
        right = candidates.right(gold)
        # A word whose right reading is unknown, or no longer among its candidates, teaches nothing.
        teaches = np.repeat(np.logical_or.reduceat(right, candidates.starts), candidates.counts)
        counted = replace(candidates, values=candidates.values * teaches)
        cuts = text.roots[np.arange(_BLOCKS) * len(text.roots) // _BLOCKS]
        blocks = np.append(np.searchsorted(candidates.words, cuts), len(candidates))

        evidence = np.empty((1 + len(templates), len(candidates)), np.float32)
        evidence[0] = np.log(candidates.values)
        tables = {}
        for row, template in enumerate(templates, 1):
            keys = contexts.keys(template)
            tables[template], evidence[row] = Table.count(keys, counted, right, blocks)

        weights = np.array([1.0, *[2 / (2 + len(templates))] * len(templates)])
        usable = teaches & held_out(text, candidates)
        stride = 1 + np.count_nonzero(usable) // _FITTING_CANDIDATES
        sample = np.flatnonzero(usable & (candidates.words % stride == 0))
        if len(sample):
            sampled = evidence.take(sample, axis=1), candidates.only(sample), right[sample]
            weights = fit_weights(*sampled, prior=weights).round(3)
        trust, *rest = weights.tolist()
        used = {template: weight for template, weight in zip(tables, rest, strict=True) if weight}
        scores = (weights.astype(np.float32) @ evidence).astype(np.float64)
        return cls(trust, used, {key: tables[key] for key in used}), candidates.scored(scores)

    def weigh(self, contexts: Contexts) -> Candidates:
        """The candidates of `contexts` with their new values."""
        scores = self.trust * np.log(contexts.candidates.values)
        for template, table in self.tables.items():
            rows = table.index.find(contexts.keys(template))
            scores += (self.weights[template] * table.evidence).take(rows)
        return contexts.candidates.scored(scores)
