"""The tagger's network, which learns tags, lemmas, heads and labels together."""

from collections.abc import Sequence
from typing import Any

from torch import Tensor, nn
from torch.nn.functional import cross_entropy

from parsers.neural.batches import Batch
from parsers.neural.network import Inventory, Network
from parsers.neural.scorers import ArcScorer
from parsers.neural.settings import NetworkSettings
from parsers.tagger.analyses import Analysis, AnalysisScorer
from parsers.tagger.lemmas import EditRule
from treebank import NO_HEAD

UNANNOTATED = -1
_TREE_WEIGHT, _LEMMA_WEIGHT = 0.5, 0.3


class TaggerNetwork(Network):
    """An encoder under scorers of analyses and of edit rules."""

    def __init__(
        self,
        inventory: Inventory,
        settings: NetworkSettings,
        analyses: Sequence[Analysis],
        rules: Sequence[EditRule],
    ) -> None:
        super().__init__(inventory, settings.layers, settings.hidden, settings.dropout)
        self.analyses = AnalysisScorer(self.encoder.size, analyses)
        self.rules = nn.Linear(self.encoder.size, max(1, len(rules)))
        self.arcs = ArcScorer(self.encoder.size, settings.hidden, settings.dropout / 2)
        self._rows: dict[str, Sequence[Any]] = {
            "analyses.vectors": self.analyses.part_names,
            "analyses.bias": analyses,
            **dict.fromkeys(("rules.weight", "rules.bias"), rules),
        }

    def row_names(self) -> dict[str, Sequence[Any]]:
        return super().row_names() | self._rows

    def loss(self, batch: Batch, gold: Tensor) -> Tensor:
        """Cross-entropy. `gold` is `[2, words of the corpus]`, with analyses and edit rules."""
        states = self.encoder(batch)
        words = states[batch.real]
        analyses, rules = gold.to(states.device)[:, batch.rows[batch.real]]
        arcs, heads = self.arcs(states, batch).flatten(0, 1), batch.heads.flatten()
        tree = cross_entropy(arcs, heads, ignore_index=NO_HEAD, reduction="sum")
        return (
            _cross_entropy(self.analyses(words), analyses)
            + _LEMMA_WEIGHT * _cross_entropy(self.rules(words), rules)
            + _TREE_WEIGHT * (tree + self.labeller.loss(states, batch))
        )


def _cross_entropy(scores: Tensor, gold: Tensor) -> Tensor:
    return cross_entropy(scores, gold, ignore_index=UNANNOTATED, reduction="sum")
