"""The sentences that a model learns from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

from parsers.neural.examples import TrainingExample
from toolkit.tokenising import normalised
from treebank import Example
from treebank.record import Record

# However much text a teacher has parsed, the treebank makes up about this share of an epoch.
_GOLD_SHARE, _MOST_REPEATS = 0.25, 3


@dataclass(frozen=True)
class TrainingData:
    """`silver` holds the trees that a teacher gave to raw text, in distillation."""

    train: Sequence[TrainingExample]
    dev: Sequence[TrainingExample] = ()
    silver: Sequence[TrainingExample] = ()

    @classmethod
    def of(cls, train: Sequence[Record], dev: Sequence[Record], silver: Sequence[Example]) -> Self:
        """With the forms that the members will see when they parse."""
        parts = [r.example for r in train], [r.example for r in dev], silver
        return cls(*([TrainingExample(normalised([s])[0], t) for s, t in own] for own in parts))

    def mapped(self, change: Callable[[TrainingExample], TrainingExample]) -> Self:
        """The same with each example changed."""
        return type(self)(*(list(map(change, own)) for own in (self.train, self.dev, self.silver)))

    @property
    def epoch(self) -> list[TrainingExample]:
        """What a learner sees in one pass: the treebank, repeated if need be, and the silver."""
        wanted = _GOLD_SHARE / (1 - _GOLD_SHARE) * words(self.silver) / max(1, words(self.train))
        return [*self.train] * min(max(1, round(wanted)), _MOST_REPEATS) + [*self.silver]

    def without_fold(self, fold: int, folds: int) -> Self:
        """The same without `train[fold::folds]`."""
        return replace(self, train=without_fold(self.train, fold, folds))


def without_fold(
    examples: Sequence[TrainingExample], fold: int, folds: int
) -> list[TrainingExample]:
    return [example for at, example in enumerate(examples) if at % folds != fold]


def words(examples: Sequence[TrainingExample]) -> int:
    return sum(map(len, examples))
