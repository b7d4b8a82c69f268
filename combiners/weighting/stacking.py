"""Stacking: the arcs that the tagger predicts on the side, as features of the members' arcs.

The tagger reads only the words, so its errors are not those of the members, which read its tags.
It proposes no candidate itself. Only models of format 2 use this; in later ones the tagger's parse
is a member.
"""

import numpy as np
from numpy.typing import NDArray

from combiners.pool import ABSENT, TAGGER_VOTE, Pool, is_mute

_SHARE = 0.25


def tagger_probabilities(pool: Pool) -> dict[str, NDArray[np.float32]]:
    """The tagger's probability of each candidate's arc, head and label, if it gave any."""
    given = [arcs for arcs in pool.evidence.get(TAGGER_VOTE, ()) if not is_mute([arcs])]
    if not given:
        return {}
    numbers = {deprel: at for at, deprel in enumerate(pool.deprels)}
    # One tagger has tagged them all.
    renumbered = np.array([numbers.get(deprel, ABSENT) for deprel in given[0].deprels])
    has_arcs = _has_arcs(pool)
    row = (has_arcs.cumsum() - 1)[pool.word]
    heads, labels, probabilities = (
        np.concatenate([getattr(arcs, column) for arcs in given])[row]
        for column in ("heads", "labels", "probabilities")
    )
    probabilities *= has_arcs[pool.word, None]
    same_head, same_label = heads == pool.head[:, None], renumbered[labels] == pool.label[:, None]
    matches = {"arc": same_head & same_label, "head": same_head, "label": same_label}
    return {part: (probabilities * same).sum(1) for part, same in matches.items()}


def with_tagger(
    pool: Pool, mixture: NDArray[np.float64], of_arcs: NDArray[np.float32]
) -> NDArray[np.float64]:
    """The members' mixture with the tagger as one more voter."""
    share = _SHARE * _has_arcs(pool)[pool.word]
    return (1 - share) * mixture + share * of_arcs


def _has_arcs(pool: Pool) -> NDArray[np.bool_]:
    tagged = [not is_mute([arcs]) for arcs in pool.evidence[TAGGER_VOTE]]
    return np.repeat(tagged, np.diff(pool.words.starts))
