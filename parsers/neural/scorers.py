"""Scoring heads and labels from encoded words and the features of their pairs."""

import torch
from torch import Tensor, nn
from torch.nn.functional import cross_entropy, leaky_relu

from parsers.neural.batches import Batch
from parsers.neural.linear import Linear
from parsers.neural.pairs import PAIR_OFFSETS, PAIR_VALUES, summed_weights
from parsers.neural.randomness import Dropout
from treebank.labels import LabelScheme

# Finite, so that a row with nothing possible still has a softmax.
IMPOSSIBLE = -1e9
_LABEL_TEMPERATURE = 1.3


class ArcScorer(nn.Module):
    """Biaffine attention (Dozat and Manning 2017), plus each word's weights for pair features."""

    def __init__(self, inputs: int, size: int, dropout: float) -> None:
        super().__init__()
        self.roles = Linear(inputs, 2 * size)
        self.dropout = Dropout(dropout)
        self.dependent = Linear(size, size + sum(PAIR_VALUES))
        self.head = Linear(size, sum(PAIR_VALUES), bias=False)
        nn.init.zeros_(self.dependent.weight)
        nn.init.zeros_(self.head.weight)
        self.scale = size**-0.5

    def forward(self, states: Tensor, batch: Batch) -> Tensor:
        """`[sentences, dependent, head]`, with `IMPOSSIBLE` for loops and for heads in padding."""
        dependents, heads = self.dropout(leaky_relu(self.roles(states), 0.1)).chunk(2, 2)
        query, of_dependent = self.dependent(dependents * self.scale).split(
            [heads.shape[2], sum(PAIR_VALUES)], 2
        )
        of_head = self.head(heads * self.scale)
        scores: Tensor = query @ heads.mT + pair_scores(batch.pairs, of_dependent, of_head)
        positions = torch.arange(states.shape[1], device=states.device)
        absent = ~batch.real & (positions > 0)
        return scores.masked_fill(absent[:, None] | (positions[:, None] == positions), IMPOSSIBLE)


def pair_scores(pairs: Tensor, of_dependent: Tensor, of_head: Tensor) -> Tensor:
    """`[sentences, dependent, head]`: the sum of both words' weights for the features of a pair.

    The weights are `[sentences, positions, values of all features]`.
    """
    if pairs.is_cpu and not of_head.requires_grad:
        # Several times as fast, but with no gradient.
        arrays = pairs.numpy(), of_dependent.numpy(), of_head.numpy()
        return torch.from_numpy(summed_weights(*arrays))
    scores = of_head.new_zeros(pairs.shape[1:])
    weights = (
        of_dependent.split_with_sizes(PAIR_VALUES, 2),
        of_head.mT.split_with_sizes(PAIR_VALUES, 1),
    )
    for feature, dependent, head in zip(pairs, *weights, strict=True):
        values = feature.long()
        scores = scores + dependent.gather(2, values) + head.gather(1, values)
    return scores


class PairEmbedding(nn.Module):
    """One vector for all the features of a pair of words."""

    offsets: Tensor

    def __init__(self, size: int) -> None:
        super().__init__()
        self.table = nn.EmbeddingBag(sum(PAIR_VALUES), size, mode="sum")
        nn.init.normal_(self.table.weight, std=0.1)
        self.register_buffer("offsets", torch.tensor(PAIR_OFFSETS), persistent=False)

    def forward(self, batch: Batch, sentences: Tensor, words: Tensor, heads: Tensor) -> Tensor:
        """`[pairs, size]` for pairs given as three parallel arrays."""
        vectors: Tensor = self.table(batch.pairs[:, sentences, words, heads].T + self.offsets)
        return vectors


class Labeller(nn.Module):
    """Labels for given arcs, from a low-rank biaffine product beside an additive hidden layer."""

    barred: Tensor

    def __init__(self, inputs: int, scheme: LabelScheme, dropout: float) -> None:
        super().__init__()
        self.sizes = [96, 48]
        self.dependent = Linear(inputs, sum(self.sizes))
        self.head = Linear(inputs, sum(self.sizes))
        self.pair = PairEmbedding(self.sizes[0])
        self.dropout = Dropout(dropout)
        self.output = nn.Linear(sum(self.sizes), len(scheme.deprels))
        places = scheme.root_labels, scheme.word_labels
        barred = [[deprel not in seen for deprel in scheme.deprels] for seen in places]
        self.register_buffer("barred", torch.tensor(barred), persistent=False)

    def forward(
        self, states: Tensor, batch: Batch, sentences: Tensor, words: Tensor, heads: Tensor
    ) -> Tensor:
        """`[arcs, labels]` scores for arcs given as three parallel arrays."""
        flat, starts = states.flatten(0, 1), sentences * states.shape[1]
        own, own_factor = self.dependent(flat).index_select(0, starts + words).split(self.sizes, 1)
        head, head_factor = self.head(flat).index_select(0, starts + heads).split(self.sizes, 1)
        added = (own + head + self.pair(batch, sentences, words, heads)).relu()
        scores: Tensor = self.output(self.dropout(torch.cat([added, own_factor * head_factor], 1)))
        return scores.masked_fill(self.barred[heads.clamp(max=1)], IMPOSSIBLE)

    def probabilities(
        self, states: Tensor, batch: Batch, sentences: Tensor, words: Tensor, heads: Tensor
    ) -> Tensor:
        """The scores as probabilities, softened, because training leaves them too sure."""
        scores = self.forward(states, batch, sentences, words, heads)
        return (scores / _LABEL_TEMPERATURE).softmax(1)

    def loss(self, states: Tensor, batch: Batch) -> Tensor:
        """Cross-entropy, summed over the arcs that have both a head and a label."""
        sentences, words = ((batch.heads >= 0) & (batch.labels >= 0)).nonzero(as_tuple=True)
        scores = self(states, batch, sentences, words, batch.heads[sentences, words])
        return cross_entropy(scores, batch.labels[sentences, words], reduction="sum")
