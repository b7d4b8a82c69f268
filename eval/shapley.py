"""Sharing out an ensemble's score among its members (Shapley 1953)."""

from collections.abc import Mapping
from math import comb


def shapley_values(worth: Mapping[frozenset[str], float]) -> dict[str, float]:
    """Each member's gain to the score, averaged over all orders of joining.

    `worth` has the score of every subset. The empty one is worth 0 unless given.

    >>> shapley_values({frozenset("a"): 60, frozenset("b"): 80, frozenset("ab"): 90})
    {'a': 35.0, 'b': 55.0}
    """
    members = sorted(frozenset().union(*worth))
    values = dict.fromkeys(members, 0.0)
    for subset, score in worth.items():
        for member in subset:
            others = subset - {member}
            gain = score - (worth[others] if others else worth.get(others, 0.0))
            values[member] += gain / (len(members) * comb(len(members) - 1, len(others)))
    return values
