"""Fitting the weights that mix a pass's tables, by conditional likelihood."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from parsers.lingpars.lexicon.numbering import Flags, Floats
from parsers.lingpars.matrix.candidates import Candidates

PENALTY = 100.0
_STEPS = 8


def fit_weights(
    evidence: NDArray[Any], candidates: Candidates, right: Flags, prior: Floats
) -> Floats:
    """Weights, none negative, under which each word's right candidate is likeliest.

    `evidence` is `[sources, candidates]`, and each word has one right candidate. The weights
    are drawn towards `prior` by `PENALTY / 2` times the squared distance. Newton's method
    needs a tenth of the passes over the data that L-BFGS does.
    """
    # SciPy's optimisers take longer to import than a model takes to load.
    from scipy.optimize import nnls

    def judge(weights: Floats) -> tuple[float, Floats]:
        values = candidates.scored(weights.astype(evidence.dtype) @ evidence).values
        likelihood = np.log(values[right]).sum(dtype=np.float64)
        return PENALTY / 2 * np.sum((weights - prior) ** 2) - likelihood, values

    weights = prior
    loss, values = judge(weights)
    for _ in range(_STEPS):
        weighted = evidence * values
        means = np.add.reduceat(weighted, candidates.starts, axis=1)
        curvature = weighted @ evidence.T - means @ means.T + PENALTY * np.eye(len(prior))
        slope = evidence @ (values - right) + PENALTY * (weights - prior)
        factor = np.linalg.cholesky(curvature)
        target = factor.T @ weights - np.linalg.solve(factor, slope)
        step = nnls(factor.T, target, maxiter=100 * len(prior))[0] - weights
        while (trial := judge(weights + step))[0] > loss and np.abs(step).max() > 1e-4:
            step /= 2
        weights, (loss, values) = weights + step, trial
        if np.abs(step).max() < 0.02:
            break
    return weights
