"""The transition parser's network, and what it gives the two searches."""

from collections.abc import Sequence

import torch
from torch import Tensor
from torch.nn.functional import cross_entropy

from parsers.neural.batches import Batch
from parsers.neural.network import Inventory, Network
from parsers.neural.scorers import ArcScorer
from parsers.transition.beam import Scoring
from parsers.transition.oracle import Decisions, Oracle
from parsers.transition.settings import TransitionSettings
from treebank import NO_HEAD

# The weights of the oracle and of head selection in a move's score. They sum to less than 1,
# because training leaves both too sure of themselves.
_ORACLE_TRUST, _HEAD_TRUST = 0.35, 0.35


class TransitionNetwork(Network):
    """An oracle and a labeller. An encoder under them is also taught to select each word's head."""

    def __init__(self, inventory: Inventory, settings: TransitionSettings, reach: int) -> None:
        layers = settings.layers if settings.encoder else 0
        super().__init__(inventory, layers, settings.hidden, settings.dropout)
        size, dropout = self.encoder.size, settings.dropout / 2
        self.oracle = Oracle(size, reach, dropout)
        self.heads = ArcScorer(size, settings.hidden, dropout) if settings.encoder else None

    def loss(self, batch: Batch, gold: Sequence[Decisions]) -> Tensor:
        """Cross-entropy of moves, labels and heads. `gold` is for the whole corpus."""
        states = self.encoder(batch)
        loss = self.oracle.loss(states, batch, [gold[member] for member in batch.members])
        if self.heads:
            scores, heads = self.heads(states, batch).flatten(0, 1), batch.heads.flatten()
            loss = loss + cross_entropy(scores, heads, ignore_index=NO_HEAD, reduction="sum")
        return loss + self.labeller.loss(states, batch)

    def scoring(self, states: Tensor, batch: Batch) -> Scoring:
        """All that can be worked out before the search begins."""
        oracle = self.oracle
        if self.heads:
            scores = self.heads(states, batch)
            # A word's best head costs nothing, so a state gains nothing by putting arcs off.
            arcs, trust = _HEAD_TRUST * (scores - scores.amax(2, keepdim=True)), _ORACLE_TRUST
        else:
            arcs, trust = torch.zeros(batch.pairs.shape[1:]), _ORACLE_TRUST + _HEAD_TRUST
        tensors = (
            oracle.shares(states),
            batch.pairs,
            oracle.pair.table.weight,
            oracle.pair.offsets,
            oracle.depths,
            oracle.output.weight,
            arcs,
        )
        shares, pairs, table, offsets, depths, output, regrets = (
            tensor.detach().cpu().numpy() for tensor in tensors
        )
        single_root = self.scheme.single_root
        return Scoring(shares, pairs, table, offsets, depths, output, trust, regrets, single_root)
