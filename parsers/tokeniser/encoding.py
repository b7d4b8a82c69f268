"""A pretrained encoder's states for chosen stretches of raw text, piece by piece."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from parsers.tokeniser.pieces import Pieces

if TYPE_CHECKING:
    from parsers.pretrained import PretrainedEncoder

# Whether the encoder was run, and whether a sub-word opens and closes with the piece.
FLAGS = 3
_FLAG = 8.0


def piece_states(
    encoder: "PretrainedEncoder",
    layers: int,
    paragraphs: Sequence[tuple[Pieces, NDArray[np.bool_]]],
) -> list[NDArray[np.float16]]:
    """For each piece that is wanted the mean of its sub-words, and for the others zeros."""
    stretches, texts = [], []
    for number, (pieces, wanted) in enumerate(paragraphs):
        for first, stop in np.flatnonzero(np.diff(wanted, prepend=0, append=0)).reshape(-1, 2):
            text = pieces.text[pieces.starts[first] : pieces.ends[stop - 1]]
            # An encoder cuts capitals into many small sub-words, and makes little of them.
            texts.append(text.replace("İ", "i").lower() if text.isupper() else text)
            stretches.append((number, first, stop))
    size = encoder.reference.size + FLAGS
    result = [np.zeros((len(pieces), size), np.float16) for pieces, _ in paragraphs]
    encoded = encoder.encode_text(texts, layers)
    for (number, first, stop), (spans, states) in zip(stretches, encoded, strict=True):
        pieces, rows = paragraphs[number][0], result[number][first:stop]
        starts, ends = (
            own[first:stop] - pieces.starts[first] for own in (pieces.starts, pieces.ends)
        )
        low, high = (
            np.searchsorted(spans[:, 1], starts, "right"),
            np.searchsorted(spans[:, 0], ends),
        )
        sums = np.zeros((len(states) + 1, states.shape[1]), np.float32)
        np.cumsum(states.astype(np.float32), 0, out=sums[1:])
        rows[:, :-FLAGS] = (sums[high] - sums[low]) / np.maximum(high - low, 1)[:, None]
        flags = np.ones(len(rows)), np.isin(starts, spans[:, 0]), np.isin(ends, spans[:, 1])
        rows[:, -FLAGS:] = np.where(np.stack(flags, 1), _FLAG, 0)
    return result
