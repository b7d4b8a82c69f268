"""Reading a word's characters: a convolution with max pooling (Ma and Hovy 2016)."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from parsers.neural.linear import Linear

_UNKNOWN, _START, _END = 1, 2, 3
FIRST_CHARACTER = 4
# Of a long word, only the first and the last characters are read.
_FIRST, _LAST = 5, 9
_CHARACTER_SIZE, _WIDTH, _MOST_CHARACTERS = 32, 4, 4000


def alphabet(forms: Iterable[str]) -> list[str]:
    """The characters that occur in two or more of these distinct forms."""
    counts = Counter(character for form in forms for character in dict.fromkeys(form))
    return [character for character, count in counts.most_common(_MOST_CHARACTERS) if count > 1]


def spell(forms: Sequence[str], numbers: Mapping[str, int]) -> NDArray[np.int16]:
    """`[forms, places]`: each form's characters between a start and an end mark, and then 0.

    >>> spell(["ab"], {"a": 4})[0, :5].tolist()
    [2, 4, 1, 3, 0]
    """
    spelled = np.zeros((len(forms), _FIRST + _LAST + 2), np.int16)
    for row, form in zip(spelled, forms, strict=True):
        kept = form if len(form) <= _FIRST + _LAST else form[:_FIRST] + form[-_LAST:]
        row[: len(kept) + 2] = _START, *[numbers.get(sign, _UNKNOWN) for sign in kept], _END
    return spelled


class CharacterCNN(nn.Module):
    """One vector for each row that `spell` gives."""

    def __init__(self, characters: int, size: int) -> None:
        super().__init__()
        self.characters = nn.Embedding(FIRST_CHARACTER + characters, _CHARACTER_SIZE)
        self.filters = Linear(_WIDTH * _CHARACTER_SIZE, size)

    def forward(self, spelled: Tensor) -> Tensor:
        """`[forms, size]`. Only the windows that end within a form are computed."""
        padded = nn.functional.pad(spelled.long(), (_WIDTH - 2, 0))
        windows = padded.unfold(1, _WIDTH, 1)
        forms, places = windows[:, :, -1].nonzero(as_tuple=True)
        found = self.filters(self.characters(windows[forms, places]).flatten(1))
        spread = found.new_zeros(*windows.shape[:2], found.shape[1])
        return torch.index_put(spread, (forms, places), found).amax(1)
