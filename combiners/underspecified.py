"""Votes that leave the label open: a head with no DEPREL, or a relation with no subtype.

Such a vote is shared among the labels that the other members give the word. It then counts for
its head, or its relation, and takes no side on the rest.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from treebank.labels import universal
from treebank.sentence import BLANK

Indices = NDArray[np.int64]

# A member that gives no subtype is taken to know none once it has passed over this many.
_MISSED_SUBTYPES = 10


class Votes(NamedTuple):
    """Parallel arrays, in which a member's better candidates for a word come first."""

    member: Indices
    word: Indices
    head: Indices
    label: Indices
    rank: Indices
    rule: Indices
    probability: NDArray[np.float32]

    def where(self, which: NDArray[np.bool_] | Indices) -> "Votes":
        return Votes._make(column[which] for column in self)


def specified(votes: Votes, deprels: Sequence[str]) -> Votes:
    """The votes with open labels filled in, wherever another member has one to offer."""
    if BLANK in deprels:
        unlabelled = votes.label == deprels.index(BLANK)
        votes = _filled(votes, unlabelled, np.zeros(len(deprels), np.int64))
    subtyped = np.array([label != universal(label) for label in deprels], np.bool_)[votes.label]
    lacking = np.bincount(votes.member, subtyped) == 0
    if subtyped.any() and lacking.any():
        _, relations = np.unique([universal(label) for label in deprels], return_inverse=True)
        key, first = votes.word * len(deprels) + relations[votes.label], votes.rank == 0
        passed_over = first & np.isin(key, key[subtyped & first])
        lacking &= np.bincount(votes.member, passed_over) >= _MISSED_SUBTYPES
        votes = _filled(votes, lacking[votes.member], relations)
    return votes


def _filled(votes: Votes, is_open: NDArray[np.bool_], kinds: Indices) -> Votes:
    """Each open vote, shared among the other votes for its word whose labels are of its kind.

    Those with the same head count, or failing any, those with any head but the root.
    """
    if is_open.all() or not is_open.any():
        return votes
    for same_head in (True, False):
        head = votes.head if same_head else np.minimum(votes.head, 1)
        key = (votes.word * (head.max() + 1) + head) * len(kinds) + kinds[votes.label]
        offers = np.flatnonzero(~is_open & (votes.probability > 0))
        # Each member's best offer, sorted by key.
        by_member = key[offers] * (votes.member.max() + 1) + votes.member[offers]
        offers = offers[np.unique(by_member, return_index=True)[1]]
        start, stop = key[offers].searchsorted(key), key[offers].searchsorted(key, "right")
        served = is_open & (stop > start)
        copies = np.where(served, stop - start, 1)
        origin = np.arange(len(key)).repeat(copies)
        nth = np.arange(len(origin)) - (copies.cumsum() - copies)[origin]
        shared = served[origin]
        offered = votes.where(offers[(start[origin] + nth)[shared]])
        total = np.bincount(origin[shared], offered.probability)[origin[shared]]
        votes, is_open = votes.where(origin), (is_open & ~served)[origin]
        votes.label[shared] = offered.label
        votes.probability[shared] *= offered.probability / total
    return votes
