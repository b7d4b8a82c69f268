"""A regularised log-linear choice among a word's candidates and "none of them"."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from combiners.pool import Indices, Pool
from combiners.weighting.features import CALIBRATING, RETIRED, Indicator, indicators, measures

Floats = NDArray[np.float64]

# Precisions of the Gaussian prior. Its centre is what a model fitted on next to nothing gives.
_DENSE_PRIOR = 10.0
_SPARSE_PRIOR = 50.0
# A few sentences share their errors, so they show less than their words suggest. The priors are
# twice as tight at this many words, and tighter below, but for the features that only calibrate.
_FEW_WORDS = 4000
_DIGITS = 4


@dataclass(frozen=True)
class LogLinear:
    """Weights by feature name. A feature without a weight counts for nothing."""

    dense: Mapping[str, float]
    sparse: Mapping[str, Mapping[str, float]]

    def probabilities(self, pool: Pool, mixture: Floats) -> Floats:
        """The probability that each candidate is the right head with the right label."""
        retired = self._unused() != RETIRED
        named, families = measures(pool, mixture, retired), indicators(pool, retired)
        return _softmax(self._logits(len(pool), named, families), pool.word, len(pool.words))[0]

    def _unused(self) -> frozenset[str]:
        return RETIRED.difference(self.dense, self.sparse)

    def _logits(
        self, size: int, named: Iterable[tuple[str, NDArray[Any]]], families: Iterable[Indicator]
    ) -> Floats:
        logits = np.zeros(size)
        for name, values in named:
            logits += self.dense.get(name, 0.0) * values
        for family, keys, codes, values in families:
            if weights := self.sparse.get(family):
                logits += np.array([weights.get(key, 0.0) for key in keys])[codes] * values
        return logits

    def towards(self, other: Self, share: float) -> Self:
        """The model that lies that share of the way from this one to the other."""

        def between(ours: Mapping[str, float], theirs: Mapping[str, float]) -> dict[str, float]:
            return {
                key: (1 - share) * ours.get(key, 0.0) + share * theirs.get(key, 0.0)
                for key in {**ours, **theirs}
            }

        sparse = {
            family: between(self.sparse.get(family, {}), other.sparse.get(family, {}))
            for family in {**self.sparse, **other.sparse}
        }
        return type(self)(between(self.dense, other.dense), sparse)

    @classmethod
    def fit(
        cls,
        pool: Pool,
        mixture: Floats,
        right: NDArray[np.bool_],
        known: NDArray[np.bool_],
        centre: Self,
        without: Collection[str] | None = None,
    ) -> Self:
        """Maximise the likelihood of the `right` candidates of the `known` words.

        The features named `without` get no weight. By default they are the retired ones that the
        prior's `centre` lacks.
        """
        from scipy import optimize, sparse

        rows = np.flatnonzero(known[pool.word])
        word, target = pool.word[rows], right[rows].astype(np.float64)
        without = centre._unused() if without is None else without
        retired = not RETIRED.issubset(without)
        named = {name: own for name, own in measures(pool, mixture, retired) if name not in without}
        dense = np.stack([values[rows] for values in named.values()], axis=1, dtype=np.float64)
        families = [own for own in indicators(pool, retired) if own.family not in without]
        blocks = [
            sparse.csr_array((values[rows], codes[rows], np.arange(len(rows) + 1)), shape, float)
            for _, keys, codes, values in families
            for shape in [(len(rows), len(keys))]
        ]
        indicated = sparse.csr_array(sparse.hstack(blocks))
        indicated.eliminate_zeros()
        start = centre._logits(len(pool), named.items(), families)[rows]
        scarcity = 1 + (_FEW_WORDS / max(1, known.sum())) ** 2
        dense_prior = _DENSE_PRIOR * np.array([1 if n in CALIBRATING else scarcity for n in named])
        sparse_prior = _SPARSE_PRIOR * scarcity

        # The dense features are nearly collinear. Searching in coordinates in which the
        # curvature at the start is the identity takes a tenth of the steps.
        chance = _softmax(start, word, len(known))[0]
        by_word = sparse.csr_array((chance, (word, np.arange(len(rows)))), (len(known), len(rows)))
        means = by_word @ dense
        curvature = (dense.T * chance) @ dense - means.T @ means + np.diag(dense_prior)
        basis = np.linalg.inv(np.linalg.cholesky(curvature)).T
        scale = (indicated.power(2).T @ (chance * (1 - chance)) + sparse_prior) ** -0.5

        def weights(point: Floats) -> tuple[Floats, Floats]:
            return basis @ point[: len(named)], scale * point[len(named) :]

        def loss(point: Floats) -> tuple[float, Floats]:
            shift, extra = weights(point)
            logits = start + dense @ shift + indicated @ extra
            chance, normaliser = _softmax(logits, word, len(known))
            error = chance - target
            prior = (dense_prior * shift @ shift + sparse_prior * extra @ extra) / 2
            gradient = [
                (error @ dense + dense_prior * shift) @ basis,
                (indicated.T @ error + sparse_prior * extra) * scale,
            ]
            return float(normaliser - logits @ target + prior), np.concatenate(gradient)

        origin = np.zeros(len(named) + len(scale))
        found = optimize.minimize(loss, origin, jac=True, method="L-BFGS-B", tol=1e-6)
        shift, extra = weights(found.x)
        moved = iter([*shift.tolist(), *extra.tolist()])

        def fitted(keys: Iterable[str], before: Mapping[str, float]) -> dict[str, float]:
            after = {**before, **{key: before.get(key, 0.0) + next(moved) for key in keys}}
            return {key: kept for key, own in after.items() if (kept := round(own, _DIGITS))}

        return cls(
            fitted(named, {name: own for name, own in centre.dense.items() if name in named}),
            {name: fitted(keys, centre.sparse.get(name, {})) for name, keys, _, _ in families},
        )


def _softmax(logits: Floats, word: Indices, words: int) -> tuple[Floats, float]:
    """Probabilities by word, with "none" at logit 0, and the sum of the log normalisers."""
    odds = np.exp(np.minimum(logits, 200.0))
    totals = 1 + np.bincount(word, odds, words)
    return odds / totals[word], float(np.log(totals).sum())
