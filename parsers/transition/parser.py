"""The transition backend: training, storing and parsing."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from functools import cache, cached_property, partial
from itertools import product
from pathlib import Path
from typing import Self, get_args

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from parsers.neural.batches import Batch
from parsers.neural.examples import Examples, States, inputs_of, training_examples
from parsers.neural.kbest import LabelModel, best_arcs, in_order
from parsers.neural.network import Inventory, description
from parsers.neural.randomness import initialising, seed_of
from parsers.neural.schedule import Schedule
from parsers.neural.training import attachment_score, optimise, sample
from parsers.neural.transfer import extended, inherited
from parsers.processor import own_defaults
from parsers.transition.agenda import Advice, advice, agenda_search
from parsers.transition.beam import Scoring, beam_search
from parsers.transition.bonuses import RuleScorer, RuleWeights, no_bonuses
from parsers.transition.network import TransitionNetwork
from parsers.transition.patterns import PatternLabeller
from parsers.transition.rulebook import Rulebook
from parsers.transition.rules import tags_of
from parsers.transition.settings import RULES_USED, SWITCHES, Search, TransitionSettings
from parsers.transition.training_data import training_data
from treebank import KBestArcs, Sentence, Training
from treebank.settings import with_options

# The weights that are tried for each kind of rule, and the words of dev that they are tried on.
_WEIGHTS, _TUNING_WORDS = (0.0, 0.1, 0.4, 1.6), 4000
# Following states with less than this share of the best one's weight seldom changes a tree.
_NEGLIGIBLE = 0.02
# Each search has its own weights, since they add the rules' scores to scores of different scales.
_STORED_AS: dict[Search, str] = {"beam": "rule_weights", "agenda": "agenda_rule_weights"}
Tags = Sequence[Sequence[str]]
# Heads, and `[sentences, dependent, head]` probabilities.
Found = tuple[NDArray[np.int64], NDArray[np.float32]]


class TransitionParser:
    """Builds an unlabelled tree by transitions, and then labels it."""

    defaults = TransitionSettings()
    neural = True

    def __init__(
        self,
        network: TransitionNetwork,
        settings: TransitionSettings,
        rulebook: Rulebook,
        rule_weights: Mapping[Search, Mapping[str, RuleWeights]],
    ) -> None:
        self.network, self.settings = network, settings
        self.rulebook, self.rule_weights = rulebook, rule_weights

    @classmethod
    @own_defaults()
    def fit(
        cls,
        train: Examples,
        dev: Examples,
        training: Training,
        options: Mapping[str, str],
        init: Path | None = None,
    ) -> Self:
        """Learn from `train`. `dev` serves for early stopping and for the rules' weights.

        The network goes on from that of the parser in the folder `init`, if there is one.
        """
        train, dev = training_examples(train), training_examples(dev)
        first = cls.load(init, {}) if init else None
        settings = (
            inherited(first.settings, options) if first else with_options(cls.defaults, options)
        )
        inventory = Inventory.learn(train, settings, training.vectors)
        inventory = extended(first.network, inventory) if first else inventory
        reach, decisions, rulebook = training_data(
            [own.example for own in train],
            settings,
            inventory.scheme.single_root,
            first.network.oracle.reach if first else 1,
        )
        with initialising(seed_of("transition", training.seed)):
            network = TransitionNetwork(inventory, settings, reach)
        plain = replace(settings, variant="dd", search="beam", labeller="neural")
        learner = cls(network, plain, rulebook, {"beam": {"dd": RuleWeights()}})
        loss = partial(TransitionNetwork.loss, gold=decisions)
        score = partial(attachment_score, learner)
        schedule = Schedule.of(train, settings.epochs, bool(network.inputs.bands))
        optimise("transition", network, loss, score, train, dev, training, schedule, first)
        weights = {search: learner.fitted_weights(dev, search) for search in get_args(Search)}
        return cls(network, settings, rulebook, weights)

    def fitted_weights(self, dev: Examples, search: Search = "beam") -> dict[str, RuleWeights]:
        """For each variant, its rules' weights that give most right heads; the lowest in a tie."""
        tried = sample(training_examples(dev), _TUNING_WORDS)
        sentences, states = inputs_of(tried)
        right = Counter({RuleWeights(*pair): 0 for pair in product(_WEIGHTS, _WEIGHTS)})
        with torch.inference_mode():
            for batch in self.network.batches(sentences, states):
                scoring = self.network.scoring(self.network.encoder(batch), batch)
                tags = [tags_of(sentences[member]) for member in batch.members]
                gold = np.concatenate([tried[member].tree.heads for member in batch.members])
                found = self._search(search, scoring, batch, tags, list(right))
                for weights, (heads, _) in zip(right, found, strict=True):
                    right[weights] += int((heads == gold).sum())
        ranked = sorted(right, key=lambda weights: (-right[weights], sum(weights)))
        return {
            variant: next(weights for weights in ranked if tuple(map(bool, weights)) == used)
            for variant, used in RULES_USED.items()
        }

    def save(self, folder: Path) -> None:
        """Write into an existing, empty folder."""
        weights = {key: self.rule_weights[search] for search, key in _STORED_AS.items()}
        extras = {"reach": self.network.oracle.reach, **weights}
        self.network.save(folder, {"settings": asdict(self.settings), **extras})
        self.rulebook.save(folder)

    @classmethod
    @own_defaults()
    def load(cls, folder: Path, options: Mapping[str, str]) -> Self:
        """Read what `save` wrote. `options` may change the variant, search, beam and labeller."""
        with description(folder) as (inventory, extras):
            settings = TransitionSettings(**extras["settings"])
            network = TransitionNetwork(inventory, settings, extras["reach"])
            weights = {}
            for search, key in _STORED_AS.items():
                # Format 1 has the beam's weights only.
                stored = extras.get(key, extras[_STORED_AS["beam"]])
                weights[search] = {n: RuleWeights(*map(float, stored[n])) for n in RULES_USED}
        network.restore(folder)
        settings = with_options(settings, options, SWITCHES)
        return cls(network, settings, Rulebook.load(folder), weights)

    @own_defaults()
    def parse(self, sentences: Sequence[Sentence], states: States | None = None) -> list[KBestArcs]:
        """Each word's likeliest heads and labels, the first of which form a tree."""
        with torch.inference_mode():
            batches = self.network.batches(sentences, states)
            return in_order((self._parse(batch, sentences) for batch in batches), sentences)

    def _parse(self, batch: Batch, sentences: Sequence[Sentence]) -> dict[int, KBestArcs]:
        network = self.network.suited_to(batch)
        states = network.encoder(batch)
        tags = [tags_of(sentences[member]) for member in batch.members]
        search, scoring = self.settings.search, network.scoring(states, batch)
        weights = self.rule_weights[search][self.settings.variant]
        [(heads, marginals)] = self._search(search, scoring, batch, tags, [weights])
        labels: LabelModel = partial(network.labeller.probabilities, states, batch)
        if self.settings.labeller == "patterns":
            labels = partial(self._pattern_labels, tags)
        return best_arcs(batch, heads, marginals, labels, network.deprels)

    def _search(
        self,
        search: Search,
        scoring: Scoring,
        batch: Batch,
        tags: Tags,
        tried: Iterable[RuleWeights],
    ) -> Iterator[Found]:
        """What the search finds under each of the weights in turn."""
        real = batch.real.cpu().numpy()
        # Other weights mostly lead through the same states, so the oracle is asked once for each.
        advisers = [cache(partial(advice, scoring, row)) for row in range(len(tags))]
        for weights in tried:
            if search == "beam":
                heads, marginals = self._beam(scoring, batch, tags, weights)
            else:
                heads, marginals = self._agenda(scoring, advisers, tags, weights)
            yield heads[real], marginals

    def _beam(self, scoring: Scoring, batch: Batch, tags: Tags, weights: RuleWeights) -> Found:
        shape = scoring.arcs.shape[:2]
        bonuses = self._rules.bonuses(weights, tags) if any(weights) else no_bonuses(*shape)
        return beam_search(scoring, bonuses, batch.lengths, self.settings.beam, _NEGLIGIBLE)

    def _agenda(
        self, scoring: Scoring, advisers: Sequence[Advice], tags: Tags, weights: RuleWeights
    ) -> Found:
        heads, marginals = np.zeros(scoring.arcs.shape[:2], np.int64), np.zeros_like(scoring.arcs)
        for row, tagged in enumerate(tags):
            size = len(tagged)
            bonus = partial(self._rules.bonus, weights, tagged) if any(weights) else None
            found = agenda_search(size - 1, advisers[row], bonus)
            heads[row, :size], marginals[row, :size, :size] = found
        return heads, marginals

    def _pattern_labels(self, tags: Tags, rows: Tensor, words: Tensor, heads: Tensor) -> Tensor:
        arcs = zip(rows.tolist(), words.tolist(), heads.tolist(), strict=True)
        found = [self._patterns.probabilities(tags[row], head, word) for row, word, head in arcs]
        return torch.from_numpy(np.stack(found))

    @cached_property
    def _rules(self) -> RuleScorer:
        return RuleScorer(self.rulebook.rules)

    @cached_property
    def _patterns(self) -> PatternLabeller:
        return PatternLabeller(self.rulebook.patterns, self.network.scheme)
