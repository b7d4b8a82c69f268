"""The graph backend: training, storing and parsing."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Self

import numpy as np
import torch
from numpy.typing import NDArray

from parsers.graph.matrix_tree import arc_marginals
from parsers.graph.network import GraphNetwork
from parsers.neural.batches import Batch
from parsers.neural.kbest import best_arcs, in_order
from parsers.neural.network import Inventory, description
from parsers.neural.randomness import initialising, seed_of
from parsers.neural.schedule import Schedule
from parsers.neural.settings import NetworkSettings
from parsers.neural.training import attachment_score, optimise
from treebank import Example, KBestArcs, Sentence, Training
from treebank.settings import with_options
from treebank.spanning import spanning_tree

# Training leaves the scores too sure of themselves on new text.
_TEMPERATURE = 1.5


class GraphParser:
    """Scores every arc, and chooses the tree with the most heads expected to be right."""

    defaults = NetworkSettings()

    def __init__(self, network: GraphNetwork, settings: NetworkSettings) -> None:
        self.network, self.settings = network, settings

    @classmethod
    def fit(
        cls,
        train: Sequence[Example],
        dev: Sequence[Example],
        training: Training,
        options: Mapping[str, str],
    ) -> Self:
        """Learn from whole and partial trees. `dev` serves for early stopping."""
        settings = with_options(cls.defaults, options)
        inventory = Inventory.learn(train, settings, training.vectors)
        with initialising(seed_of("graph", training.seed)):
            network = GraphNetwork(inventory, settings)
        parser = cls(network, settings)
        score = partial(attachment_score, parser)
        schedule = Schedule.of(train, settings.epochs, bool(network.inputs.bands))
        optimise("graph", network, GraphNetwork.loss, score, train, dev, training, schedule)
        return parser

    def save(self, folder: Path) -> None:
        """Write into an existing, empty folder."""
        self.network.save(folder, {"settings": asdict(self.settings)})

    @classmethod
    def load(cls, folder: Path, options: Mapping[str, str]) -> Self:
        """Read what `save` wrote. No setting can change after training."""
        with description(folder) as (inventory, extras):
            settings = NetworkSettings(**extras["settings"])
            network = GraphNetwork(inventory, settings)
        network.restore(folder)
        return cls(network, with_options(settings, options, allowed=()))

    def parse(self, sentences: Sequence[Sentence]) -> list[KBestArcs]:
        """Each word's likeliest heads and labels, the first of which form a tree."""
        with torch.inference_mode():
            return in_order(map(self._parse, self.network.batches(sentences)), sentences)

    def _parse(self, batch: Batch) -> dict[int, KBestArcs]:
        network, single_root = self.network.suited_to(batch), self.network.scheme.single_root
        states = network.encoder(batch)
        scores = network.scores(states, batch)[1] / _TEMPERATURE
        marginals = arc_marginals(scores, batch.real, single_root).cpu().numpy()
        trees = [
            likeliest_heads(square[1 : words + 1, : words + 1], single_root)
            for square, words in zip(marginals, batch.lengths, strict=True)
        ]
        labels = partial(network.labeller.probabilities, states, batch)
        return best_arcs(batch, np.concatenate(trees), marginals, labels, network.deprels)


def likeliest_heads(marginals: NDArray[np.float32], single_root: bool) -> NDArray[np.int64]:
    """The `[words]` heads of the tree with the highest sum of `[words, words + 1]` marginals.

    >>> likeliest_heads(np.float32([[0.4, 0, 0.6], [0.3, 0.7, 0]]), single_root=True).tolist()
    [0, 1]
    """
    # Negligible arcs only slow the search. The root and the previous word keep a tree possible.
    worthwhile = marginals > 1e-4
    worthwhile[:, 0] = True
    np.fill_diagonal(worthwhile, True)
    rows, heads = worthwhile.nonzero()
    scores = marginals[worthwhile].astype(np.float64)
    dependents = rows.astype(np.int32) + 1
    return heads[
        spanning_tree(len(marginals), dependents, heads.astype(np.int32), scores, single_root)
    ]
