"""The weighing schemes, which turn a pool into one probability a candidate."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self

import numpy as np

from combiners.pool import TAGGER_VOTE, Pool
from combiners.settings import Weighing
from combiners.weighting.accuracy import Accuracy, weighted_votes
from combiners.weighting.dawid_skene import dawid_skene
from combiners.weighting.features import OF_TAGGER
from combiners.weighting.loglinear import Floats, LogLinear
from combiners.weighting.priors import Priors, updated


@dataclass(frozen=True)
class Weights:
    """Each member's accuracy, and a fitted model for each set of members that may be asked for.

    Of two members' equally likely arcs, that of the earlier in `accuracies` wins. The `foreign`
    members follow another scheme than the gold trees did, and have no accuracy.
    """

    accuracies: Mapping[str, Accuracy] = field(default_factory=dict)
    models: Mapping[frozenset[str], LogLinear] = field(default_factory=dict)
    foreign: tuple[str, ...] = ()

    @property
    def members(self) -> tuple[str, ...]:
        """All that something was learned of."""
        return (*self.accuracies, *self.foreign)

    @property
    def labels(self) -> set[str]:
        """The labels that the members gave to the held-out sentences."""
        return {deprel for accuracy in self.accuracies.values() for deprel in accuracy.by_label}

    def most_accurate(self, members: Iterable[str]) -> str | None:
        """The best of those whose accuracy was measured."""
        measured = [name for name in members if name in self.accuracies]
        return max(
            measured,
            key=lambda name: self.accuracies[name].overall * self.accuracies[name].coverage,
            default=None,
        )

    def model_for(self, members: Collection[str]) -> LogLinear | None:
        """The model for those of `members` that have weights, or else for the native ones."""
        known = frozenset(members).intersection(self.members)
        return self.models.get(known) or self.models.get(known.difference(self.foreign))

    @property
    def hears_tagger(self) -> bool:
        """Whether the weights were fitted with `TAGGER_VOTE`."""
        return bool(self._of_tagger())

    def _of_tagger(self) -> dict[str, float]:
        """The weights of the tagger's features in the largest set of members."""
        dense = self.models[max(self.models, key=len)].dense if self.models else {}
        return {name: weight for name, weight in dense.items() if name.startswith(OF_TAGGER)}

    def probabilities(self, pool: Pool, weighing: Weighing, priors: Priors | None = None) -> Floats:
        """Each candidate's probability.

        The members with weights decide, or failing any, those that are no untrained grammars.
        The rest then shift the odds. If none has weights, `fitted` falls back on `dawid-skene`,
        and the others on `equal`.
        """
        if weighing == "equal":
            return np.asarray(pool.probability.mean(axis=0, dtype=np.float64))
        kinds = {name: (priors or {}).get(name, "file") for name in pool.members}
        weighed = [name for name in kinds if name in self.accuracies]
        parsers = [name for name in kinds if name in weighed or kinds[name] != "grammar"]
        if weighing == "dawid-skene" or not weighed:
            trusted = pool.among(parsers or pool.members)
        else:
            trusted = pool.among(weighed)
        if weighing == "dawid-skene" or (weighing == "fitted" and not weighed):
            first_file = next((name for name in parsers if kinds[name] == "file"), None)
            votes = dawid_skene(trusted, self.most_accurate(weighed) or first_file)
        elif weighed:
            votes = self._weighed(trusted, weighing)
        else:
            votes = trusted.probability.mean(axis=0, dtype=np.float64)
        if others := [name for name in kinds if name not in trusted.members]:
            return updated(votes, pool.among(others), [kinds[name] for name in others])
        return votes

    def _weighed(self, pool: Pool, weighing: Weighing) -> Floats:
        votes = weighted_votes(pool, self.accuracies, weighing)
        if weighing != "fitted" or not (model := self.model_for([*pool.members, *pool.evidence])):
            return votes
        if TAGGER_VOTE in pool.evidence:
            # Format 2 fitted no weights for the tagger beside one or two members.
            model = replace(model, dense={**self._of_tagger(), **model.dense})
        return model.probabilities(pool, votes)

    def to_json(self) -> dict[str, Any]:
        return {
            "accuracies": {name: asdict(accuracy) for name, accuracy in self.accuracies.items()},
            "models": [{"members": sorted(key), **vars(m)} for key, m in self.models.items()],
            "foreign": list(self.foreign),
        }

    @classmethod
    def from_json(cls, content: Mapping[str, Any]) -> Self:
        return cls(
            {name: Accuracy(**accuracy) for name, accuracy in content["accuracies"].items()},
            {
                frozenset(m["members"]): LogLinear(m["dense"], m["sparse"])
                for m in content["models"]
            },
            # Formats 1 and 2 have none.
            tuple(content.get("foreign", ())),
        )
