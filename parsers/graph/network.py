"""The graph parser's network, and the likelihood of whole trees that it is trained on."""

import torch
from torch import Tensor

from parsers.graph.matrix_tree import arc_marginals
from parsers.neural.batches import Batch
from parsers.neural.network import Inventory, Network
from parsers.neural.scorers import IMPOSSIBLE, ArcScorer
from parsers.neural.settings import NetworkSettings


class GraphNetwork(Network):
    """An encoder under an arc scorer and a labeller."""

    def __init__(self, inventory: Inventory, settings: NetworkSettings) -> None:
        super().__init__(inventory, settings.layers, settings.hidden, settings.dropout)
        self.arcs = ArcScorer(self.encoder.size, settings.hidden, settings.dropout / 2)

    def loss(self, batch: Batch) -> Tensor:
        """A number with the gradient of the annotation's negative log likelihood.

        Where heads are missing, the likelihood is that of all the trees that agree with the rest.
        """
        states = self.encoder(batch)
        scores: Tensor = self.arcs(states, batch)
        with torch.no_grad():
            stray_roots = bool(((batch.heads == 0).sum(1) > 1).any())
            single_root = self.scheme.single_root and not stray_roots
            known = (batch.heads >= 0)[:, :, None]
            gold = torch.zeros_like(scores).scatter_(2, batch.heads.clamp(min=0)[:, :, None], 1)
            if (batch.real & (batch.heads < 0)).any():
                agreeing = scores.masked_fill(known & (gold == 0), IMPOSSIBLE)
                gold = arc_marginals(agreeing, batch.real, single_root)
            else:
                gold *= known
            excess = arc_marginals(scores, batch.real, single_root) - gold
        return (scores * excess).sum() + self.labeller.loss(states, batch)
