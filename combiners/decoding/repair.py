"""Ambati's (2010, section 3) two ways to leave a head one subject and one object."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import combinations
from typing import TypeVar

from combiners.settings import Repair

Label = TypeVar("Label")


def repair_labels(
    heads: Sequence[int],
    ranked: Sequence[Sequence[tuple[Label, float]]],
    clash: Callable[[Label, Label], bool],
    method: Repair,
) -> list[int]:
    """For each word, the rank of the label that it ends with among its `ranked` ones.

    Where the labels of two dependents of one head clash, the naive method lets the leftmost keep
    its label, and the others the one with the higher number in `ranked`. The loser takes its next
    label, and so on until none clash. A word that has no next label keeps its own.

    >>> ranked = [[("subj", 0.6), ("obj", 0.4)], [("subj", 0.9), ("obj", 0.1)], [("root", 1.0)]]
    >>> repair_labels([3, 3, 0], ranked, str.__eq__, "naive")
    [0, 1, 0]
    >>> repair_labels([3, 3, 0], ranked, str.__eq__, "probabilistic")
    [1, 0, 0]
    """
    ranks = [0] * len(heads)
    dependents = defaultdict(list)
    for word, head in enumerate(heads):
        if head > 0:
            dependents[head].append(word)

    def loser(siblings: list[int]) -> int | None:
        for pair in combinations(siblings, 2):
            (left, left_chance), (right, right_chance) = (ranked[w][ranks[w]] for w in pair)
            if clash(left, right):
                right_wins = method != "naive" and right_chance > left_chance
                for word in pair if right_wins else pair[::-1]:
                    if ranks[word] + 1 < len(ranked[word]):
                        return word
        return None

    for siblings in dependents.values():
        while (demoted := loser(siblings)) is not None:
            ranks[demoted] += 1
    return ranks
