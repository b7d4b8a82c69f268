"""A pass: tables that weigh every candidate at once, and the weights that mix them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from parsers.lingpars.candidates import Candidates
from parsers.lingpars.contexts import Contexts
from parsers.lingpars.lexicon import Floats, Trees
from parsers.lingpars.mixing import fit_weights
from parsers.lingpars.tables import Table

_FOLDS = 20
# Enough for a few dozen weights; more would only cost time.
_FITTING_CANDIDATES = 200_000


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
        """Count and mix. Also returns the candidates, each weighed without its own fold's counts.

        Folds are stretches of the text, so that a document does not vouch for itself.
        """
        candidates = contexts.candidates
        right = candidates.right(gold)
        # A word whose right reading is unknown, or no longer among its candidates, teaches nothing.
        teaches = np.logical_or.reduceat(right, candidates.starts)
        counted = Candidates(
            candidates.words,
            candidates.heads,
            candidates.functions,
            candidates.values * np.repeat(teaches, candidates.counts),
        )
        roots = contexts.text.roots
        cuts = roots[np.arange(_FOLDS) * len(roots) // _FOLDS]
        folds = np.append(np.searchsorted(candidates.words, cuts), len(candidates))

        evidence = np.empty((1 + len(templates), len(candidates)), np.float32)
        evidence[0] = np.log(candidates.values)
        tables = []
        for row, template in enumerate(templates, 1):
            table, evidence[row] = Table.count(contexts.keys(template), counted, right, folds)
            tables.append(table)

        stride = 1 + len(candidates) // _FITTING_CANDIDATES
        sampled = teaches & (candidates.counts > 1) & (np.arange(len(teaches)) % stride == 0)
        sample = np.flatnonzero(np.repeat(sampled, candidates.counts))
        weights = np.array([1.0, *[1 / (2 + len(templates))] * len(templates)])
        if len(sample):
            chosen = evidence.take(sample, axis=1)
            weights = fit_weights(chosen, candidates.only(sample), right[sample], weights)
        weights = weights.round(3)
        used = [row for row in range(len(templates)) if weights[row + 1] > 0]
        learned = cls(
            float(weights[0]),
            {templates[row]: float(weights[row + 1]) for row in used},
            {templates[row]: tables[row] for row in used},
        )
        scores: Floats = (weights.astype(np.float32) @ evidence).astype(np.float64)
        return learned, candidates.scored(scores)

    def weigh(self, contexts: Contexts) -> Candidates:
        """The candidates of `contexts` with their new values."""
        scores = self.trust * np.log(contexts.candidates.values)
        for template, table in self.tables.items():
            rows = table.index.find(contexts.keys(template))
            scores += (self.weights[template] * table.evidence).take(rows)
        return contexts.candidates.scored(scores)
