"""The constraints on a tree, and a plain check of which ones a tree breaks.

A penalty is in units of expected correct arcs, and `HARD` forbids.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from treebank import NO_HEAD, Sentence, Tree
from treebank.labels import UD_GROUPS, LabelGroup

HARD = math.inf
ANY = "*"
# The penalty of a barrier that is too uncertain to forbid.
WEAK_BARRIER = 0.05
_CERTAIN_TAG = 0.99

Blockers = tuple[dict[str, float], dict[str, float]]


def doubtful_tags(sentence: Sentence) -> NDArray[np.bool_]:
    """For each word, whether its tag is predicted and not nearly certain."""
    if sentence.tag_confidence is None:
        return np.zeros(len(sentence), np.bool_)
    return np.array(sentence.tag_confidence) < _CERTAIN_TAG


@dataclass(frozen=True)
class Unique:
    """A head has one dependent of the group. The penalty is for each pair that shares a head."""

    group: LabelGroup
    penalty: float = HARD


@dataclass(frozen=True)
class Barrier:
    """No word with one of `tags` or `functions` stands between such a dependent and head.

    `side` is where the head stands. Tags cost the penalty once an arc, functions once a word.
    A hard barrier is only a weak one where a tag that it rests on is doubtful.
    """

    dependent: str
    head: str
    side: Literal["left", "right", "both"] = "both"
    tags: tuple[str, ...] = ()
    functions: tuple[str, ...] = ()
    penalty: float = HARD


class Violation(NamedTuple):
    """One breach: its kind, the words whose arcs make it, and what it costs."""

    kind: str
    words: tuple[int, ...]
    penalty: float
    description: str


@dataclass(frozen=True)
class Constraints:
    """`projective` is the penalty for each pair of crossing arcs. The default suits any UD text."""

    unique: tuple[Unique, ...] = tuple(map(Unique, UD_GROUPS))
    barriers: tuple[Barrier, ...] = ()
    projective: float = 0.0
    single_root: bool = True

    def only(self, kinds: Collection[str]) -> Self:
        """Keep the named kinds. Projectivity that is named and has no strength becomes hard."""
        return replace(
            self,
            unique=self.unique if "unique" in kinds else (),
            barriers=self.barriers if "barrier" in kinds else (),
            projective=(self.projective or HARD) if "projective" in kinds else 0.0,
        )

    def violations(self, sentence: Sentence, tree: Tree) -> list[Violation]:
        """Every breach, hard or soft."""
        found = [*self._doubled(tree), *self._blocked(sentence, tree), *self._crossed(tree)]
        roots = tuple(word for word, head in enumerate(tree.heads, 1) if head == 0)
        if self.single_root and len(roots) > 1:
            found.append(Violation("root", roots, HARD, f"{len(roots)} roots"))
        return found

    def _doubled(self, tree: Tree) -> Iterator[Violation]:
        dependents = defaultdict(list)
        for word, (head, deprel) in enumerate(zip(tree.heads, tree.deprels, strict=True), 1):
            if head > 0 and self.groups_of(deprel):
                dependents[head].append(word)
        for head, words in dependents.items():
            for pair in combinations(words, 2):
                one, other = (self.groups_of(tree.deprels[word - 1]) for word in pair)
                if shared := [unique for unique in one if unique in other]:
                    worst = max(shared, key=lambda unique: unique.penalty)
                    what = f"word {head} has more than one {worst.group.name}"
                    yield Violation("unique", pair, worst.penalty, what)

    def _blocked(self, sentence: Sentence, tree: Tree) -> Iterator[Violation]:
        doubtful = [False, *doubtful_tags(sentence).tolist()]
        for word, head in enumerate(tree.heads, 1):
            if head <= 0 or abs(head - word) == 1:
                continue
            ends = sentence.upos[word - 1], sentence.upos[head - 1]
            tags, functions = self.blockers(*ends, head > word, doubtful[word] or doubtful[head])
            weak_tags, _ = self.blockers(*ends, head > word, doubtful=True)
            between = range(min(word, head) + 1, max(word, head))
            where = f"between word {word} ({ends[0]}) and its head {head} ({ends[1]})"
            costs = {
                other: (weak_tags if doubtful[other] else tags).get(sentence.upos[other - 1], 0.0)
                for other in between
            }
            worst = max(costs, key=costs.__getitem__)
            if costs[worst]:
                what = f"word {worst} ({sentence.upos[worst - 1]}) is {where}"
                yield Violation("barrier", (word,), costs[worst], what)
            for other in between:
                if penalty := functions.get(deprel := tree.deprels[other - 1]):
                    what = f"word {other} ({deprel}) is {where}"
                    yield Violation("barrier", (word, other), penalty, what)

    def _crossed(self, tree: Tree) -> Iterator[Violation]:
        if not self.projective:
            return
        spans = {w: sorted((w, h)) for w, h in enumerate(tree.heads, 1) if h != NO_HEAD}
        for pair in combinations(sorted(tree.crossing()), 2):
            (left, right), (other_left, other_right) = sorted(spans[word] for word in pair)
            if left < other_left < right < other_right:
                what = f"the arcs of words {pair[0]} and {pair[1]} cross"
                yield Violation("projective", pair, self.projective, what)

    def groups_of(self, deprel: str) -> list[Unique]:
        """The uniqueness constraints that cover a label."""
        if deprel not in self._groups:
            self._groups[deprel] = [unique for unique in self.unique if deprel in unique.group]
        return self._groups[deprel]

    def blockers(
        self, dependent: str, head: str, rightward: bool, doubtful: bool = False
    ) -> Blockers:
        """The penalties of the tags, and of the functions, that bar an arc between two tags.

        If one of the tags is `doubtful`, none of the penalties is hard.
        """
        key = dependent, head, rightward, doubtful
        if key not in self._blockers:
            sides = "right" if rightward else "left", "both"
            barriers = [
                replace(barrier, penalty=WEAK_BARRIER)
                if doubtful and barrier.penalty == HARD
                else barrier
                for barrier in self.barriers
                if barrier.dependent in (dependent, ANY)
                and barrier.head in (head, ANY)
                and barrier.side in sides
            ]
            barriers.sort(key=lambda barrier: barrier.penalty)
            self._blockers[key] = (
                {tag: barrier.penalty for barrier in barriers for tag in barrier.tags},
                {deprel: barrier.penalty for barrier in barriers for deprel in barrier.functions},
            )
        return self._blockers[key]

    @cached_property
    def _groups(self) -> dict[str, list[Unique]]:
        return {}

    @cached_property
    def _blockers(self) -> dict[tuple[str, str, bool, bool], Blockers]:
        return {}
