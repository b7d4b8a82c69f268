"""A regularised log-linear choice among a word's candidates and "none of them"."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from combiners.pool import Indices, Pool
from combiners.weighting.features import MIXTURE, indicators, measures

Floats = NDArray[np.float64]

# Precisions of the Gaussian prior. It is centred on the plain mixture, which is thus what a
# model fitted on next to nothing gives.
_DENSE_PRIOR = 10.0
_SPARSE_PRIOR = 50.0
# With more members than this, each one's own features tell less, and their priors tighten.
_FEW_MEMBERS = 4
_CENTRE = {MIXTURE: 1.0, "candidate": 3.0}
_DIGITS = 4


@dataclass(frozen=True)
class LogLinear:
    """Weights by feature name. A feature without a weight counts for nothing."""

    dense: Mapping[str, float]
    sparse: Mapping[str, Mapping[str, float]]

    def probabilities(self, pool: Pool, mixture: Floats) -> Floats:
        """The probability that each candidate is the right head with the right label."""
        logits = np.zeros(len(pool))
        for name, values in measures(pool, mixture):
            logits += self.dense.get(name, 0.0) * values
        for family, keys, codes, values in indicators(pool):
            weights = self.sparse.get(family, {})
            logits += np.array([weights.get(key, 0.0) for key in keys])[codes] * values
        return _softmax(logits, pool.word, len(pool.words))[0]

    @classmethod
    def fit(
        cls, pool: Pool, mixture: Floats, right: NDArray[np.bool_], known: NDArray[np.bool_]
    ) -> Self:
        """Maximise the likelihood of the `right` candidates of the `known` words."""
        from scipy import optimize, sparse

        rows = np.flatnonzero(known[pool.word])
        word, target = pool.word[rows], right[rows].astype(np.float64)
        named = dict(measures(pool, mixture))
        dense = np.stack([values[rows] for values in named.values()], axis=1, dtype=np.float64)
        families = list(indicators(pool))
        blocks = [
            sparse.csr_array((values[rows], codes[rows], np.arange(len(rows) + 1)), shape, float)
            for _, keys, codes, values in families
            for shape in [(len(rows), len(keys))]
        ]
        indicated = sparse.csr_array(sparse.hstack(blocks))
        indicated.eliminate_zeros()
        centre = np.array([_CENTRE.get(name, 0.0) for name in named])
        start = dense @ centre
        dense_prior = _DENSE_PRIOR * _tightening(pool, named)
        sparse_prior = _SPARSE_PRIOR * _tightening(pool, (f.family for f in families))
        sparse_prior = sparse_prior.repeat([len(family.keys) for family in families])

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
        fitted = iter(extra.round(_DIGITS).tolist())
        return cls(
            dict(zip(named, (centre + shift).round(_DIGITS).tolist(), strict=True)),
            {
                family: {key: weight for key in keys if (weight := next(fitted))}
                for family, keys, _, _ in families
            },
        )


def _tightening(pool: Pool, features: Iterable[str]) -> Floats:
    """A factor for each feature's prior. A member's own features are named `MEMBER: ...`."""
    factor = max(1.0, len(pool.members) / _FEW_MEMBERS) ** 3
    return np.array([factor if ": " in name else 1.0 for name in features])


def _softmax(logits: Floats, word: Indices, words: int) -> tuple[Floats, float]:
    """Probabilities by word, with "none" at logit 0, and the sum of the log normalisers."""
    odds = np.exp(np.minimum(logits, 200.0))
    totals = 1 + np.bincount(word, odds, words)
    return odds / totals[word], float(np.log(totals).sum())
