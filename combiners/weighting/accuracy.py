"""The members' measured accuracies, and the schemes that weigh votes by them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from combiners.pool import Indices, Pool
from combiners.settings import Weighing

Floats = NDArray[np.float64]

_PSEUDO_WORDS = 10
# An earlier model's ranking of its members counts as much as this many words.
_EARLIER_WORDS = 300
# Until the data tells otherwise, a new member has this share of the best earlier one's odds.
_NEWCOMER = 0.5
# Raising the odds of being right to a power keeps many weak members from outvoting a strong one.
_SHARPNESS = 2


@dataclass(frozen=True)
class Accuracy:
    """The share of a member's first choices that were right, smoothed towards the overall one.

    `coverage` is the share of words on which it made one. Formats 1 and 2 did not measure that.
    """

    overall: float
    by_tag: Mapping[str, float]
    by_label: Mapping[str, float]
    coverage: float = 1.0

    def trust(self) -> float:
        """The weight of its vote. A few precise rules must not drown the rest on other words."""
        return self.coverage * float(_odds(np.array(self.overall))) ** _SHARPNESS


def measure_accuracies(
    pool: Pool, right: NDArray[np.bool_], known: NDArray[np.bool_], earlier: Mapping[str, Accuracy]
) -> dict[str, Accuracy]:
    """Each member's accuracy on the `known` words, the best first.

    The `earlier` ones tell how members compare, but not how hard this text is for them all.
    """
    chosen = dict(zip(pool.members, (pool.rank == 0) & known[pool.word], strict=True))
    overall = {name: (right[own].sum() + 1) / (own.sum() + 2) for name, own in chosen.items()}
    if shared := [name for name in chosen if name in earlier]:
        before = _odds(np.array([earlier[name].overall for name in shared]))
        now = _odds(np.array([overall[name] for name in shared]))
        expected = dict(zip(shared, before * np.exp(np.log(now / before).mean()), strict=True))
        for name, own in chosen.items():
            odds = expected.get(name, _NEWCOMER * max(expected.values()))
            doubt = _EARLIER_WORDS / (_EARLIER_WORDS + own.sum())
            overall[name] += doubt * (odds / (1 + odds) - overall[name])

    def by(name: str, keys: Sequence[str], codes: Indices) -> dict[str, float]:
        own = chosen[name]
        hits = np.bincount(codes[own], right[own], len(keys)) + _PSEUDO_WORDS * overall[name]
        tries = np.bincount(codes[own], minlength=len(keys)) + _PSEUDO_WORDS
        return dict(zip(keys, (hits / tries).tolist(), strict=True))

    tags, labels = (pool.words.tags, pool.words.tag[pool.word]), (pool.deprels, pool.label)
    measured = {}
    for name, own in chosen.items():
        coverage = float(min(1, (own.sum() + 1) / (known.sum() + 1)))
        measured[name] = Accuracy(
            float(overall[name]), by(name, *tags), by(name, *labels), coverage
        )
    return dict(sorted(measured.items(), key=lambda pair: -pair[1].trust()))


def weighted_votes(pool: Pool, accuracies: Mapping[str, Accuracy], weighing: Weighing) -> Floats:
    """The members' probabilities, averaged by their accuracy overall, by `tag` or by `label`."""

    def shares(accuracy: Accuracy) -> Floats:
        if weighing == "tag":
            by_tag = [accuracy.by_tag.get(tag, accuracy.overall) for tag in pool.words.tags]
            return np.array(by_tag)[pool.words.tag[pool.word]]
        if weighing == "label":
            by_label = [accuracy.by_label.get(deprel, accuracy.overall) for deprel in pool.deprels]
            return np.array(by_label)[pool.label]
        return np.array([accuracy.overall])

    members = [accuracies[name] for name in pool.members]
    weights = np.array([own.coverage * _odds(shares(own)) ** _SHARPNESS for own in members])
    votes = (weights * pool.probability).sum(axis=0) / weights.sum(axis=0)
    if weighing == "label":
        # Trust differs among one word's candidates, so their shares may add up to over 1.
        votes /= np.maximum(1, pool.over_words(votes))
    return np.asarray(votes)


def _odds(probability: Floats) -> Floats:
    return probability / (1 - probability)
