"""The weighing schemes, which turn a pool into one probability a candidate."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from itertools import combinations
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from combiners.labelling import Labelling
from combiners.pool import TAGGER_VOTE, Indices, Pool, Proposals, is_mute, pool_arcs
from combiners.settings import Weighing
from combiners.weighting.dawid_skene import dawid_skene
from combiners.weighting.features import OF_TAGGER
from combiners.weighting.loglinear import Floats, LogLinear
from treebank import Example
from treebank.progress import progress

_ALL_SUBSETS_UP_TO = 6
_PSEUDO_WORDS = 10
# Raising the odds of being right to a power keeps many weak members from outvoting a strong one.
_SHARPNESS = 2


@dataclass(frozen=True)
class Accuracy:
    """The share of a member's first choices that were right, smoothed towards the overall one."""

    overall: float
    by_tag: Mapping[str, float]
    by_label: Mapping[str, float]

    @classmethod
    def measure(
        cls, pool: Pool, member: int, right: NDArray[np.bool_], known: NDArray[np.bool_]
    ) -> Self:
        own = (pool.rank[member] == 0) & known[pool.word]
        overall = float((right[own].sum() + 1) / (own.sum() + 2))

        def by(names: Sequence[str], codes: Indices) -> dict[str, float]:
            hits = np.bincount(codes, right[own], len(names)) + _PSEUDO_WORDS * overall
            tries = np.bincount(codes, minlength=len(names)) + _PSEUDO_WORDS
            return dict(zip(names, (hits / tries).tolist(), strict=True))

        tags = pool.words.tag[pool.word[own]]
        return cls(overall, by(pool.words.tags, tags), by(pool.deprels, pool.label[own]))


@dataclass(frozen=True)
class Weights:
    """Each member's accuracy, and a fitted model for each set of members that may be asked for.

    Of two members' equally likely arcs, that of the earlier in `accuracies` wins.
    """

    accuracies: Mapping[str, Accuracy] = field(default_factory=dict)
    models: Mapping[frozenset[str], LogLinear] = field(default_factory=dict)

    @classmethod
    def fit(
        cls,
        held_out: Sequence[Example],
        proposals: Proposals,
        labelling: Labelling,
        subsets: Sequence[Sequence[str]] | None = None,
    ) -> Self:
        """Fit on the members' arcs for sentences that they were not trained on.

        Nothing is learned of a member that abstains on all of them.
        """
        proposals = {name: own for name, own in sorted(proposals.items()) if not is_mute(own)}
        if not proposals.keys() - {TAGGER_VOTE}:
            return cls()
        sentences, gold = [e.sentence for e in held_out], [e.tree for e in held_out]
        whole = pool_arcs(sentences, proposals, labelling)
        right, known = whole.matches(gold)
        measured = {
            name: Accuracy.measure(whole, at, right, known) for at, name in enumerate(whole.members)
        }
        accuracies = dict(sorted(measured.items(), key=lambda pair: -pair[1].overall))
        voting = cls(accuracies)
        wanted = (frozenset(own).intersection(accuracies) for own in subsets or _subsets(measured))
        models = {}
        for subset in progress(list(filter(None, dict.fromkeys(wanted))), "weights", "set"):
            arcs = {name: own for name, own in proposals.items() if name in subset}
            pool = pool_arcs(sentences, {**arcs, **whole.evidence}, labelling)
            mixture = voting.probabilities(pool, "accuracy")
            models[subset] = LogLinear.fit(pool, mixture, *pool.matches(gold))
        return cls(accuracies, models)

    @property
    def hears_tagger(self) -> bool:
        """Whether the weights were fitted with `TAGGER_VOTE`."""
        return bool(self._of_tagger())

    def _of_tagger(self) -> dict[str, float]:
        """The weights of the tagger's features in the largest set of members."""
        dense = self.models[max(self.models, key=len)].dense if self.models else {}
        return {name: weight for name, weight in dense.items() if name.startswith(OF_TAGGER)}

    def probabilities(self, pool: Pool, weighing: Weighing) -> Floats:
        """Each candidate's probability. A member without weights counts as one equal voter.

        If none has weights, `fitted` falls back on `dawid-skene`, and the others on `equal`.
        """
        weighed = [at for at, name in enumerate(pool.members) if name in self.accuracies]
        if weighing == "dawid-skene" or (weighing == "fitted" and not weighed):
            return dawid_skene(pool)
        if weighing == "equal" or not weighed:
            return np.asarray(pool.probability.mean(axis=0, dtype=np.float64))
        members = [self.accuracies[pool.members[at]] for at in weighed]
        trust = np.array([_trust(pool, accuracy, weighing) for accuracy in members])
        votes = (trust * pool.probability[weighed]).sum(axis=0) / trust.sum(axis=0)
        if weighing == "label":
            # Trust differs among one word's candidates, so their shares may add up to over 1.
            votes /= np.maximum(1, np.bincount(pool.word, votes))[pool.word]
        model = self.models.get(frozenset(pool.members[at] for at in weighed))
        if weighing == "fitted" and model:
            if TAGGER_VOTE in pool.evidence:
                # Format 2 fitted no weights for the tagger beside one or two members.
                model = replace(model, dense={**self._of_tagger(), **model.dense})
            votes = model.probabilities(pool, votes)
        others = np.delete(pool.probability, weighed, axis=0).sum(axis=0)
        return np.asarray((len(weighed) * votes + others) / len(pool.members))

    def to_json(self) -> dict[str, Any]:
        return {
            "accuracies": {name: asdict(accuracy) for name, accuracy in self.accuracies.items()},
            "models": [{"members": sorted(key), **vars(m)} for key, m in self.models.items()],
        }

    @classmethod
    def from_json(cls, content: Mapping[str, Any]) -> Self:
        return cls(
            {name: Accuracy(**accuracy) for name, accuracy in content["accuracies"].items()},
            {
                frozenset(m["members"]): LogLinear(m["dense"], m["sparse"])
                for m in content["models"]
            },
        )


def _trust(pool: Pool, accuracy: Accuracy, weighing: Weighing) -> Floats:
    """The weight of one member's vote for each candidate, or one weight for them all."""
    shares = np.array([accuracy.overall])
    if weighing == "tag":
        by_tag = [accuracy.by_tag.get(tag, accuracy.overall) for tag in pool.words.tags]
        shares = np.array(by_tag)[pool.words.tag[pool.word]]
    elif weighing == "label":
        by_label = [accuracy.by_label.get(deprel, accuracy.overall) for deprel in pool.deprels]
        shares = np.array(by_label)[pool.label]
    return np.asarray((shares / (1 - shares)) ** _SHARPNESS)


def _subsets(members: Collection[str]) -> list[tuple[str, ...]]:
    """Every subset of a few members; of many, each alone, all but one, and all."""
    count = len(members)
    sizes = range(1, count + 1) if count <= _ALL_SUBSETS_UP_TO else (1, count - 1, count)
    return [subset for size in sizes for subset in combinations(members, size)]
