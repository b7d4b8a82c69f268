"""The BiLSTM that labels each piece of text: inside a token, ending one, or ending a sentence."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from parsers.neural.randomness import Dropout, initialising
from parsers.neural.recurrence import LSTM, read_both_ways
from parsers.processor import own_defaults
from parsers.tokeniser.pieces import CONTEXTS, Integers
from parsers.tokeniser.rules import LABELS, PRIORS

Floats = NDArray[np.float32]

EMBEDDING = 40
UPOS = "ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X".split()  # noqa: SIM905
_LAYERS, _CONTEXT, _PROJECTED = 2, 16, 64
_WINDOW, _MARGIN, _BATCH_PIECES = 160, 24, 4096


class Inputs(NamedTuple):
    """A stretch of pieces. `states` are an encoder's, with rows of zeros where it was not run."""

    features: Integers
    contexts: Integers
    states: NDArray[np.float16] | None = None

    def part(self, start: int, stop: int) -> "Inputs":
        states = None if self.states is None else self.states[start:stop]
        return Inputs(self.features[start:stop], self.contexts[start:stop], states)


class Network(nn.Module):
    """It adds to the rules' logits, and adds nothing until it is trained.

    `encoded` is the size of an encoder's states, or 0. `spread` is that of the first embeddings.
    """

    def __init__(self, features: int, dimension: int, encoded: int, spread: float = 0.1) -> None:
        super().__init__()
        self.features = nn.EmbeddingBag(features, EMBEDDING, mode="sum", padding_idx=0)
        self.contexts = nn.Embedding(CONTEXTS, _CONTEXT)
        size = EMBEDDING + _CONTEXT + _PROJECTED * bool(encoded)
        self.projection = nn.Linear(encoded, _PROJECTED, bias=False) if encoded else None
        sizes = [size, *[2 * dimension] * (_LAYERS - 1)]
        self.rightward, self.leftward = (
            nn.ModuleList(LSTM(size, dimension) for size in sizes) for _ in range(2)
        )
        self.labels = nn.Linear(2 * dimension, len(LABELS))
        self.query = nn.Linear(2 * dimension, EMBEDDING)
        self.tags = nn.Linear(2 * dimension, len(UPOS))
        self.dropout = Dropout(0.25)
        with torch.no_grad():
            self.features.weight.mul_(spread)
            for parameter in (*self.labels.parameters(), *self.query.parameters()):
                parameter.zero_()

    @classmethod
    @own_defaults()
    def restored(cls, weights: Mapping[str, NDArray[Any]]) -> Self:
        """The network that has these weights, ready to be run."""
        encoded = weights["projection.weight"].shape[1] if "projection.weight" in weights else 0
        with initialising():
            network = cls(
                len(weights["features.weight"]), weights["tags.weight"].shape[1] // 2, encoded
            )
        network.load_state_dict({name: torch.tensor(array) for name, array in weights.items()})
        return network.eval()

    def forward(self, batch: Sequence[Inputs]) -> tuple[Tensor, Tensor]:
        """The logits of the labels, and the BiLSTM's output, for the batch's pieces in order."""
        features = torch.from_numpy(np.concatenate([own.features for own in batch]))
        contexts = torch.from_numpy(np.concatenate([own.contexts for own in batch]))
        lengths = torch.tensor([len(own.contexts) for own in batch])
        parts = [self.dropout(self.features(features)), self.contexts(contexts)]
        if self.projection is not None:
            parts.append(torch.zeros(len(contexts), _PROJECTED))
            if given := [own.states for own in batch if own.states is not None]:
                read = torch.tensor([own.states is not None for own in batch])
                states = self.dropout(torch.from_numpy(np.concatenate(given)).float())
                parts[-1][read.repeat_interleave(lengths)] = 0.3 * self.projection(states)
        real = torch.arange(int(lengths.max())) < lengths[:, None]
        padded = torch.zeros(*real.shape, sum(part.shape[1] for part in parts))
        padded[real] = torch.cat(parts, 1)
        hidden = padded.transpose(0, 1)
        for layers in zip(self.rightward, self.leftward, strict=True):
            hidden = self.dropout(read_both_ways(hidden, lengths - 1, *layers, False))
        hidden = hidden.transpose(0, 1)[real]
        return self.labels(hidden) + torch.tensor(PRIORS)[contexts // 8], hidden

    @own_defaults()
    @torch.no_grad()
    def read(self, paragraphs: Sequence[Inputs]) -> list[tuple[Floats, Floats]]:
        """Each paragraph's logits, and the vectors that score its expansions."""
        sizes = [len(own.contexts) for own in paragraphs]
        results = [np.empty((size, len(LABELS) + EMBEDDING), np.float32) for size in sizes]
        windows = [
            (number, start, max(0, start - _MARGIN), min(size, start + _WINDOW + _MARGIN))
            for number, size in enumerate(sizes)
            for start in range(0, size, _WINDOW)
        ]
        for chosen in by_length([stop - first for *_, first, stop in windows], _BATCH_PIECES):
            batch = [windows[at] for at in chosen]
            logits, hidden = self([paragraphs[n].part(first, stop) for n, _, first, stop in batch])
            output = torch.cat([logits, self.query(hidden)], 1).numpy()
            for number, start, first, stop in batch:
                own, output = output[: stop - first], output[stop - first :]
                results[number][start : start + _WINDOW] = own[start - first :][:_WINDOW]
        return [(own[:, : len(LABELS)], own[:, len(LABELS) :]) for own in results]


def by_length(lengths: Sequence[int], pieces: int) -> Iterator[list[int]]:
    """The places of `lengths`, in batches of like ones that hold about so many `pieces`."""
    batch: list[int] = []
    for at in sorted(range(len(lengths)), key=lengths.__getitem__):
        batch.append(at)
        if len(batch) * lengths[at] >= pieces:
            yield batch
            batch = []
    if batch:
        yield batch
