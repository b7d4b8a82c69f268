"""From a frozen pretrained encoder's states to one small vector a word."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn

from parsers.neural.batches import Batch
from parsers.neural.examples import States
from parsers.neural.randomness import Dropout

STATE_SIZE = 192
_DROPOUT = 0.25


class StateMixer(nn.Module):
    """Standardises the bands that it reads, mixes them by a learned gate, and projects."""

    mean: Tensor
    spread: Tensor

    def __init__(self, bands: Sequence[int], size: int) -> None:
        super().__init__()
        self.bands = list(bands)
        self.register_buffer("mean", torch.zeros(len(bands), size))
        self.register_buffer("spread", torch.ones(len(bands), size))
        self.gate = nn.Parameter(torch.zeros(len(bands), size))
        self.dropout = Dropout(_DROPOUT)
        self.projection = nn.Linear(size, STATE_SIZE)

    def standardise(self, states: States) -> None:
        """Take each dimension's mean and spread from these states."""
        values = np.concatenate(
            [np.asarray(own)[:, self.bands] for own in states], dtype=np.float32
        )
        self.mean.copy_(torch.from_numpy(values.mean(0)))
        # The floor keeps a tiny sample from blowing up a dimension in which it happens not to vary.
        self.spread.copy_(torch.from_numpy(values.std(0) + 0.05 * values.std() + 1e-3))

    def forward(self, batch: Batch) -> Tensor:
        """`[sentences, positions, STATE_SIZE]`, with zeros for the root and for padding."""
        states, shares = batch.states(), self.gate.softmax(0) / self.spread
        mixed = -(self.mean * shares).sum(0)
        for band, share in zip(self.bands, shares, strict=True):
            mixed = torch.addcmul(mixed, states[:, band].float(), share)
        # Without the scale, the projection would outweigh the embeddings within a few steps.
        vectors = self.projection(self.dropout(mixed)) * 0.3
        return torch.index_put(
            vectors.new_zeros(*batch.real.shape, STATE_SIZE), (batch.real,), vectors
        )
