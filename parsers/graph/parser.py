"""The graph backend: training, storing and parsing."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Self

import torch

from parsers.graph.matrix_tree import arc_marginals
from parsers.graph.network import GraphNetwork
from parsers.neural.batches import Batch
from parsers.neural.examples import Examples, States, training_examples
from parsers.neural.kbest import best_arcs, in_order, likeliest_trees
from parsers.neural.network import Inventory, description
from parsers.neural.randomness import initialising, seed_of
from parsers.neural.schedule import Schedule
from parsers.neural.settings import NetworkSettings
from parsers.neural.training import attachment_score, optimise
from parsers.neural.transfer import extended, inherited
from parsers.processor import own_defaults
from treebank import KBestArcs, Sentence, Training
from treebank.settings import with_options

# Training leaves the scores too sure of themselves on new text.
_TEMPERATURE = 1.5


class GraphParser:
    """Scores every arc, and chooses the tree with the most heads expected to be right."""

    defaults = NetworkSettings()
    neural = True

    def __init__(self, network: GraphNetwork, settings: NetworkSettings) -> None:
        self.network, self.settings = network, settings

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
        """Learn from whole and partial trees. `dev` serves for early stopping.

        Training goes on from the parser in the folder `init`, if there is one.
        """
        train, dev = training_examples(train), training_examples(dev)
        first = cls.load(init, {}) if init else None
        settings = (
            inherited(first.settings, options) if first else with_options(cls.defaults, options)
        )
        inventory = Inventory.learn(train, settings, training.vectors)
        inventory = extended(first.network, inventory) if first else inventory
        with initialising(seed_of("graph", training.seed)):
            network = GraphNetwork(inventory, settings)
        parser = cls(network, settings)
        score = partial(attachment_score, parser)
        schedule = Schedule.of(train, settings.epochs, bool(network.inputs.bands))
        optimise("graph", network, GraphNetwork.loss, score, train, dev, training, schedule, first)
        return parser

    def save(self, folder: Path) -> None:
        """Write into an existing, empty folder."""
        self.network.save(folder, {"settings": asdict(self.settings)})

    @classmethod
    @own_defaults()
    def load(cls, folder: Path, options: Mapping[str, str]) -> Self:
        """Read what `save` wrote. No setting can change after training."""
        with description(folder) as (inventory, extras):
            settings = NetworkSettings(**extras["settings"])
            network = GraphNetwork(inventory, settings)
        network.restore(folder)
        return cls(network, with_options(settings, options, allowed=()))

    @own_defaults()
    def parse(self, sentences: Sequence[Sentence], states: States | None = None) -> list[KBestArcs]:
        """Each word's likeliest heads and labels, the first of which form a tree."""
        with torch.inference_mode():
            return in_order(map(self._parse, self.network.batches(sentences, states)), sentences)

    def _parse(self, batch: Batch) -> dict[int, KBestArcs]:
        network, single_root = self.network.suited_to(batch), self.network.scheme.single_root
        states = network.encoder(batch)
        scores = network.scores(states, batch)[1] / _TEMPERATURE
        marginals = arc_marginals(scores, batch.real, single_root).cpu().numpy()
        heads = likeliest_trees(batch, marginals, single_root)
        labels = partial(network.labeller.probabilities, states, batch)
        return best_arcs(batch, heads, marginals, labels, network.deprels)
