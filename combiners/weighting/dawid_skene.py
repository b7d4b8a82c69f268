"""Weighing members with no gold trees, by how they agree (Dawid and Skene, 1979).

Each member has one accuracy and errs independently, so two agree as often as the product of their
accuracies. What a pair agrees beyond that is put down to copying, and its votes count for less
where they coincide. The accuracies are fitted to the pairs' agreement, and not by EM, in which
copies vouch for each other.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from combiners.pool import Pool

Floats = NDArray[np.float64]

# So few words tell nothing about the members, who then vote equally. At twice as many, the
# estimates count half.
_TOO_FEW_WORDS = 100
# A pair that agrees more than expected may be copying, so it says little about accuracy.
_WEIGHT_OF_EXCESS = 0.05
_PULL_TO_MEAN = 0.3
_ROUNDS = 20
_HIGHEST_ACCURACY = 0.995
# Among fewer members, two weak parsers of one family pass for the best, so agreement is no guide.
_FEWEST_TO_SHOW_COPYING = 5
# Members abstain on hard words, so they are compared on those where nearly all of them vote.
_TURNOUT_POWER = 16
# Agreement cannot show that one member is right where all the others share an error, so the
# user's order counts: the first member's arcs have higher prior odds. The lead fades by a factor
# of e for each `_FADE` by which its log odds of being right fall short of the best member's.
_LEAD_OF_FIRST = 0.75
_FADE = 0.2
# Among three or four the lead cannot fade, and a small one does no harm if the first is the worst.
_LEAD_AMONG_FEW = 0.2
_PREFERENCE_FOR_SHORT_ARCS = 0.1


class Reliability(NamedTuple):
    """Each member's accuracy, and for each pair the share of its answers that are copied."""

    accuracy: Floats  # [members]
    copying: Floats  # [members, members] with 1 on the diagonal


def estimate_reliability(agreement: Floats) -> Reliability:
    """Explain the share of words on which each two members give the same arc."""
    members = len(agreement)
    one, other = np.triu_indices(members, 1)
    pairs = np.eye(members)[one] + np.eye(members)[other]
    observed = np.log(agreement[one, other])
    pull = _PULL_TO_MEAN * (np.eye(members) - 1 / members)
    logs = np.full(members, observed.min() / 2)
    for _ in range(_ROUNDS):
        weighted = pairs.T * np.where(observed > pairs @ logs + 1e-12, _WEIGHT_OF_EXCESS, 1)
        logs = np.linalg.solve(weighted @ pairs + pull, weighted @ observed)
    accuracy = np.minimum(np.exp(logs), _HIGHEST_ACCURACY)
    spread = np.sqrt(1 - accuracy**2)
    excess = (agreement - np.outer(accuracy, accuracy)) / np.outer(spread, spread)
    copying = excess.clip(0, 1)
    np.fill_diagonal(copying, 1)
    return Reliability(accuracy, copying)


def dawid_skene(pool: Pool, leader: str | None = None) -> Floats:
    """Each candidate's share of its word's votes, with the members judged on this pool alone.

    `leader` is the member, if any, that there is other reason to trust most.
    """
    votes = pool.probability.astype(np.float64)
    if len(votes) == 1 or len(pool.words) <= _TOO_FEW_WORDS or not len(pool):
        return np.asarray(votes.mean(axis=0))
    evidence = 1 - _TOO_FEW_WORDS / len(pool.words)
    shortfall, copies = np.zeros(len(votes)), votes
    if len(votes) >= _FEWEST_TO_SHOW_COPYING:
        accuracy, copying = estimate_reliability(_agreement(pool))
        log_odds = np.log(accuracy / (1 - accuracy))
        shortfall = evidence * (log_odds.max() - log_odds)
        copies = votes + evidence * (copying @ votes - votes)
    score = np.exp(-shortfall) @ (votes / np.maximum(1, copies))

    if leader is not None:
        first = pool.members.index(leader)
        lead = _LEAD_AMONG_FEW if 2 < len(votes) < _FEWEST_TO_SHOW_COPYING else _LEAD_OF_FIRST
        score *= 1 + evidence * lead * np.exp(-shortfall[first] / _FADE) * votes[first]
    length = np.where(pool.head > 0, np.abs(pool.head - pool.words.position[pool.word]), 1)
    score /= length ** (evidence * _PREFERENCE_FOR_SHORT_ARCS)
    cast, scored = pool.over_words(votes.mean(axis=0)), pool.over_words(score)
    return np.asarray(cast * score / np.where(scored > 0, scored, 1))


def _agreement(pool: Pool) -> Floats:
    """`[members, members]`: how often two first choices are the same, where both members vote."""
    chosen = np.where(pool.rank == 0, pool.probability, 0).astype(np.float64)
    voted = np.array([np.bincount(pool.word, own, len(pool.words)) for own in chosen])
    turnout = voted.sum(axis=0)
    weight = (turnout / max(1, turnout.max())) ** _TURNOUT_POWER
    same, both = (chosen * weight[pool.word]) @ chosen.T, (voted * weight) @ voted.T
    # A pair that never meets is taken to agree as the others do.
    apart = ~np.eye(len(chosen), dtype=np.bool_)
    usual = (same[apart].sum() + 1) / (both[apart].sum() + 2)
    return np.asarray((same + usual) / (both + 1))
