"""The sentences that a model learns from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from treebank import Example, Sentence

# However much text a teacher has parsed, the treebank makes up about this share of an epoch.
_GOLD_SHARE, _MOST_REPEATS = 0.25, 3


@dataclass(frozen=True)
class TrainingData:
    """`silver` holds the trees that a teacher gave to raw text, in distillation."""

    train: Sequence[Example]
    dev: Sequence[Example]
    silver: Sequence[Example] = ()

    @property
    def sentences(self) -> list[Sentence]:
        return [sentence for part in (self.train, self.dev, self.silver) for sentence, _ in part]

    def with_sentences(self, sentences: Sequence[Sentence]) -> Self:
        """The same trees over new versions of `self.sentences`."""
        pending = iter(sentences)
        parts = self.train, self.dev, self.silver
        return type(self)(*([Example(next(pending), tree) for _, tree in part] for part in parts))

    @property
    def epoch(self) -> list[Example]:
        """What a learner sees in one pass: the treebank, repeated if need be, and the silver."""
        wanted = _GOLD_SHARE / (1 - _GOLD_SHARE) * words(self.silver) / max(1, words(self.train))
        return [*self.train] * min(max(1, round(wanted)), _MOST_REPEATS) + [*self.silver]

    def without_fold(self, fold: int, folds: int) -> Self:
        """The same without the sentences of train whose numbers leave the remainder `fold`."""
        return replace(self, train=[e for at, e in enumerate(self.train) if at % folds != fold])


def words(examples: Sequence[Example]) -> int:
    return sum(len(sentence) for sentence, _ in examples)
