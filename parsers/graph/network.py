"""The graph parser's network, and the likelihood of whole trees that it is trained on."""

import torch
from torch import Tensor, nn
from torch.nn.functional import cross_entropy

from parsers.graph.crossing import CONTEXTS, arc_contexts
from parsers.graph.matrix_tree import arc_marginals
from parsers.neural.batches import Batch
from parsers.neural.network import Inventory, Network
from parsers.neural.scorers import IMPOSSIBLE, ArcScorer
from parsers.neural.settings import NetworkSettings
from treebank import NO_HEAD

# The first scores are trained on their own as well, so that the contexts mean something.
_FIRST_PASS_WEIGHT = 0.3


class GraphNetwork(Network):
    """An encoder under an arc scorer and a labeller."""

    def __init__(self, inventory: Inventory, settings: NetworkSettings) -> None:
        super().__init__(inventory, settings.layers, settings.hidden, settings.dropout)
        self.arcs = ArcScorer(self.encoder.size, settings.hidden, settings.dropout / 2)
        # How much a word minds each context, as the dependent and as the head.
        self.concerns = nn.Linear(self.encoder.size, 2 * CONTEXTS)
        nn.init.zeros_(self.concerns.weight)
        self.concerns.bias.data = torch.tensor([-1.0, -1.0, 0.0] * 2)

    def scores(self, states: Tensor, batch: Batch) -> tuple[Tensor, Tensor]:
        """`[sentences, dependent, head]` scores: of each arc alone, and among the likely others."""
        first: Tensor = self.arcs(states, batch)
        likely = first.detach().softmax(2).cpu().numpy()
        contexts = torch.from_numpy(arc_contexts(likely, batch.lengths)).to(first.device)
        concerns = self.concerns(0.3 * states).permute(2, 0, 1).chunk(2)
        scores = first
        for context, of_dependent, of_head in zip(contexts, *concerns, strict=True):
            # The first crossing matters most, and further ones less and less.
            saturated = 2 * context / (1 + context)
            scores = scores + (of_dependent[:, :, None] + of_head[:, None]) * saturated
        return first, scores

    def loss(self, batch: Batch) -> Tensor:
        """A number with the gradient of the annotation's negative log likelihood.

        Where heads are missing, the likelihood is that of all the trees that agree with the rest.
        """
        states = self.encoder(batch)
        first, scores = self.scores(states, batch)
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
        local = cross_entropy(
            first.flatten(0, 1), batch.heads.flatten(), ignore_index=NO_HEAD, reduction="sum"
        )
        return (
            (scores * excess).sum() + _FIRST_PASS_WEIGHT * local + self.labeller.loss(states, batch)
        )
