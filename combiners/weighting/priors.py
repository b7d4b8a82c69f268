"""What is known of members that have no fitted weights, and what their votes then count."""

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from combiners.pool import Pool

# An outside parser's output, a backend of unknown accuracy, or a grammar that was never trained.
Kind = Literal["file", "backend", "grammar"]
# Files stand in the order of the user's trust. A member that is not listed counts as a later file.
Priors = Mapping[str, Kind]

# The factor by which a certain vote raises an arc's odds.
_LIKELIHOOD_RATIO: Mapping[Kind, float] = {"file": 3.0, "backend": 3.0, "grammar": 1.15}
# Where all the trusted members' arcs are wrong, the chance that one of the others has it right.
_RESCUE: Mapping[Kind, float] = {"file": 0.25, "backend": 0.25, "grammar": 0.05}


def updated(
    probability: NDArray[np.float64], others: Pool, kinds: Sequence[Kind]
) -> NDArray[np.float64]:
    """The trusted members' `probability` after the votes of the `others`, by Bayes' rule.

    A vote thus decides a near tie and leaves a sure arc alone, and an abstention changes nothing.
    """
    votes = others.probability.sum(axis=0, dtype=np.float64)
    rest = np.maximum(0, 1 - others.over_words(probability))
    chances = np.array([_RESCUE[kind] for kind in kinds]) @ others.probability
    rescued = rest * chances / np.maximum(1, others.over_words(votes))
    ratios = np.array([_LIKELIHOOD_RATIO[kind] for kind in kinds])[:, None]
    prior = probability + rescued
    odds = prior * (1 + (ratios - 1) * others.probability).prod(axis=0)
    return np.asarray(odds / (1 + others.over_words(odds - prior)))
