"""From rows of word numbers to vectors: summed embeddings, and a BiLSTM over them."""

from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn.functional import embedding_bag

from parsers.neural import vocabulary as columns
from parsers.neural.batches import Batch
from parsers.neural.randomness import Dropout
from parsers.neural.recurrence import LSTM, read_both_ways
from parsers.neural.spelling import CharacterCNN
from parsers.neural.states import STATE_SIZE, StateMixer
from parsers.neural.vectors import VECTOR_SIZE
from parsers.neural.vocabulary import ROOT, Vocabulary
from parsers.processor import has_bfloat16

_LEXICAL_SIZE, _TAG_SIZE = 80, 80
_TAG_COLUMNS = [columns.SHAPE, columns.UPOS, *range(columns.XPOS, columns.COLUMNS)]


class Inputs(NamedTuple):
    """What a network reads besides embeddings, and in what precision.

    `characters` is the size of a word's vector from its spelling. An `adapted` network has a copy
    for predicted tags, which reads their confidence. `bands` are those of a pretrained encoder.
    A network that is not to read `predicted_tags` takes such sentences as untagged.
    Without `float32`, the larger layers parse in bfloat16 on a processor that has it.
    """

    characters: int = 0
    adapted: bool = False
    bands: tuple[int, ...] = ()
    state_size: int = 0
    float32: bool = False
    predicted_tags: bool = True


class Embeddings(nn.Module):
    """The sum of a word's lexical items beside the sum of its tags and features."""

    size = _LEXICAL_SIZE + _TAG_SIZE
    vectors: Tensor

    def __init__(self, vocabulary: Vocabulary) -> None:
        super().__init__()
        self.lexical = nn.Parameter(0.03 * torch.randn(len(vocabulary.lexical) + 1, _LEXICAL_SIZE))
        self.tags = nn.Parameter(0.3 * torch.randn(len(vocabulary.tags) + ROOT + 1, _TAG_SIZE))
        self.register_buffer("vectors", torch.zeros(len(vocabulary.vectors) + 1, VECTOR_SIZE))
        self.adapter = nn.Linear(VECTOR_SIZE, _LEXICAL_SIZE, bias=False)

    def forward(self, words: Tensor) -> Tensor:
        """`[sentences, positions, size]`."""
        rows = words.flatten(0, 1)
        lexical = _summed(self.lexical, rows[:, columns.LEXICAL])
        if len(self.vectors) > 1:
            lexical = lexical + self.adapter(self.vectors[rows[:, columns.VECTOR]])
        both = torch.cat([lexical, _summed(self.tags, rows[:, _TAG_COLUMNS])], 1)
        return both.view(*words.shape[:2], self.size)


def _summed(table: Tensor, items: Tensor) -> Tensor:
    """Each row's sum over its items other than 0. This is faster than `padding_idx`."""
    present = items > 0
    counts = present.sum(1)
    return embedding_bag(items[present].long(), table, counts.cumsum(0) - counts, mode="sum")


class Encoder(nn.Module):
    """A word's vectors under a residual BiLSTM. With no layers, each word is seen alone."""

    def __init__(
        self, vocabulary: Vocabulary, inputs: Inputs, layers: int, hidden: int, dropout: float
    ) -> None:
        super().__init__()
        self.embeddings = Embeddings(vocabulary)
        characters = len(vocabulary.characters), inputs.characters
        self.spelling = CharacterCNN(*characters) if inputs.characters else None
        self.doubt = nn.Parameter(torch.zeros(Embeddings.size)) if inputs.adapted else None
        self.mixer = StateMixer(inputs.bands, inputs.state_size) if inputs.bands else None
        size = Embeddings.size + inputs.characters + STATE_SIZE * bool(inputs.bands)
        sizes = [size] + [2 * hidden] * layers
        self.size = sizes[-1]
        self.rightward = nn.ModuleList(LSTM(size, hidden) for size in sizes[:-1])
        self.leftward = nn.ModuleList(LSTM(size, hidden) for size in sizes[:-1])
        self.norms = nn.ModuleList(nn.LayerNorm(size) for size in sizes[1:])
        self.input_dropout, self.dropout = Dropout(dropout / 2), Dropout(dropout)
        self.halved = not inputs.float32 and has_bfloat16()

    def forward(self, batch: Batch) -> Tensor:
        """`[sentences, positions, size]`."""
        states: Tensor = self.input_dropout(self._vectors(batch))
        lengths = batch.real.sum(1)
        # In training, bfloat16 gains nothing.
        halved = self.halved and states.is_cpu and not self.training
        states = states.transpose(0, 1)
        below = None
        for rightward, leftward, norm in zip(
            self.rightward, self.leftward, self.norms, strict=True
        ):
            read = read_both_ways(states, lengths, rightward, leftward, halved)
            below = read if below is None else read + below
            states = self.dropout(norm(below))
        return states.transpose(0, 1).contiguous()

    def _vectors(self, batch: Batch) -> Tensor:
        parts = [self.embeddings(batch.words)]
        if self.doubt is not None:
            parts[0] = torch.addcmul(parts[0], batch.doubts[:, :, None], self.doubt)
        if self.spelling:
            spelled, index = batch.spellings()
            parts.append(nn.functional.embedding(index, self.spelling(spelled)))
        if self.mixer:
            parts.append(self.mixer(batch))
        return torch.cat(parts, 2)
