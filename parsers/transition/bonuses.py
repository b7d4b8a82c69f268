"""The scores with which constraint rules encourage moves, for the agenda and for the beam."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parsers.transition.rules import NO_ITEM, ConstraintRules, Rule, probabilities
from parsers.transition.system import SHIFT, Move, State


class RuleWeights(NamedTuple):
    """What a rule's probability is multiplied by, for each kind of rule."""

    relations: float = 0.0
    subtrees: float = 0.0


class Bonuses(NamedTuple):
    """Weighted rules as arrays for compiled code. A rule's key is the sum of its tags' codes."""

    codes: NDArray[np.int64]  # [sentences, positions, places in a rule]
    queue_items: int
    stack_items: int
    relation_keys: NDArray[np.int64]  # sorted
    relation_scores: NDArray[np.float64]
    subtree_keys: NDArray[np.int64]  # sorted
    subtree_scores: NDArray[np.float64]


def no_bonuses(sentences: int, positions: int) -> Bonuses:
    """For a search without rules."""
    empty = np.zeros(0, np.int64), np.zeros(0)
    return Bonuses(np.zeros((sentences, positions, 2), np.int64), 0, 0, *empty, *empty)


class RuleScorer:
    """Finds the probabilities of the rules that match a move."""

    def __init__(self, rules: ConstraintRules) -> None:
        self._rules = rules
        self._relations = probabilities(rules.relations, given=2)
        self._subtrees = probabilities(rules.subtrees, given=1)
        tags = sorted({tag for rule in (*rules.relations, *rules.subtrees) for tag in rule})
        self._numbers = {tag: number for number, tag in enumerate(tags, 1)}
        # Row 0 is for unknown tags. A missing item adds nothing to a key.
        shape = len(tags) + 1, 2 + rules.queue_items + rules.stack_items
        self._codes = np.random.default_rng(0).integers(2**50, size=shape)
        if NO_ITEM in self._numbers:
            self._codes[self._numbers[NO_ITEM]] = 0

    def bonus(self, weights: RuleWeights, tags: Sequence[str], state: State, move: Move) -> float:
        """The constraint score of one move."""
        if move == SHIFT:
            return 0.0
        relation, subtree = self._rules.matching(tags, state, move)
        of_relation, of_subtree = self._relations.get(relation, 0), self._subtrees.get(subtree, 0)
        return weights.relations * of_relation + weights.subtrees * of_subtree

    def bonuses(self, weights: RuleWeights, sentences: Sequence[Sequence[str]]) -> Bonuses:
        """The same scores, for all the moves in a batch of tagged sentences."""
        numbers = np.zeros((len(sentences), max(map(len, sentences))), np.int64)
        for row, tags in zip(numbers, sentences, strict=True):
            row[: len(tags)] = [self._numbers.get(tag, 0) for tag in tags]
        (relation_keys, relations), (subtree_keys, subtrees) = self._tables
        return Bonuses(
            self._codes[numbers],
            self._rules.queue_items,
            self._rules.stack_items,
            relation_keys if weights.relations else relation_keys[:0],
            weights.relations * relations,
            subtree_keys if weights.subtrees else subtree_keys[:0],
            weights.subtrees * subtrees,
        )

    @cached_property
    def _tables(self) -> list[tuple[NDArray[np.int64], NDArray[np.float64]]]:
        codes = {tag: self._codes[number].tolist() for tag, number in self._numbers.items()}

        def table(
            shares: Mapping[Rule, float], last_place: int
        ) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
            keys = [
                sum(codes[tag][min(place, last_place)] for place, tag in enumerate(rule))
                for rule in shares
            ]
            order = np.argsort(keys)
            return np.array(keys, np.int64)[order], np.array([*shares.values()])[order]

        # A subtree's dependents all take the code of place 1, since their order does not count.
        return [table(self._relations, self._codes.shape[1]), table(self._subtrees, 1)]
