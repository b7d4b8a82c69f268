"""How long and how cautiously to train, from the size of the treebank."""

from collections.abc import Sequence, Sized
from dataclasses import dataclass, replace
from typing import Self

_WARM_UP, _LAST_SHARE = 0.04, 0.1
# The values below are for a treebank of this many words, and are scaled for others.
_SMALL = 14_000
# Up to 16 passes are made whenever they come to no more than this many words.
_AFFORDABLE = 3_300_000
# A pretrained encoder's states are quickly learned from, and as quickly learned by heart.
_PRETRAINED_SHARE, _PRETRAINED_DECAY = 0.6, 4
# The shares of right heads at which a first network knows a treebank well, and not at all.
_KNOWN, _UNKNOWN = 0.8, 0.3
_FEW = 2_000


@dataclass(frozen=True)
class Schedule:
    """A larger treebank gets fewer passes, larger batches and less regularisation.

    >>> small, large = Schedule.suited_to(14_000), Schedule.suited_to(200_000)
    >>> (small.epochs, small.batch_words), (large.epochs, large.batch_words)
    ((28, 300), (16, 666))
    """

    epochs: int
    batch_words: int
    input_dropout: float
    decay: float
    # Learning the training words by heart is what harms a small model most, so their embeddings
    # fade within a few epochs unless the data keeps renewing them.
    lexical_decay: float
    peak_rate: float = 4e-3
    # Whether the user chose the epochs.
    fixed: bool = False

    @classmethod
    def suited_to(cls, words: int) -> Self:
        """The schedule for a treebank of `words` words."""
        growth = max(1, words / _SMALL)
        return cls(
            epochs=max(4, round(28 / growth**0.33), min(16, _AFFORDABLE // words)),
            batch_words=max(100, round(300 * (words / _SMALL) ** 0.3)),
            input_dropout=1 / growth**0.18,
            decay=0.2 / growth**0.35,
            lexical_decay=2 / growth**0.35,
        )

    @classmethod
    def of(cls, train: Sequence[Sized], epochs: int, pretrained: bool, share: float = 1) -> Self:
        """`epochs` passes, or if that is 0 a `share` of the usual, and fewer if `pretrained`."""
        usual = cls.suited_to(max(1, sum(map(len, train))))
        by_size = round(usual.epochs * share * (_PRETRAINED_SHARE if pretrained else 1))
        decay = usual.decay * (_PRETRAINED_DECAY if pretrained else 1)
        return replace(usual, epochs=epochs or max(4, by_size), decay=decay, fixed=bool(epochs))

    def going_on(self, accuracy: float, words: int) -> Self:
        """For a network that has this `accuracy` on a treebank of so many `words` already.

        The better it is, and the fewer the words, the more it has to lose by changing.
        """
        novelty = min(max((_KNOWN - accuracy) / (_KNOWN - _UNKNOWN), 0), 1)
        pace = (0.1 + 0.5 * novelty) * (words / _FEW) ** 0.5
        return replace(
            self,
            epochs=self.epochs if self.fixed else round(self.epochs * (0.6 + 0.9 * novelty)),
            peak_rate=self.peak_rate * min(pace, 0.3 + 0.7 * novelty),
            decay=self.decay * (0.1 + 0.9 * novelty),
            lexical_decay=self.lexical_decay * novelty,
        )

    def fine_tuning(self) -> Self:
        """A short and gentle sequel."""
        return replace(self, epochs=max(1, round(self.epochs / 7)), peak_rate=self.peak_rate / 2)

    def learning_rate(self, done: float) -> float:
        """A short rise and a long linear fall, as `done` goes from 0 to 1."""
        return self.peak_rate * min(done / _WARM_UP, 1 - (1 - _LAST_SHARE) * done)
