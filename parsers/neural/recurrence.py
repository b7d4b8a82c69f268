"""One layer of a BiLSTM, by PyTorch's kernels or, for parsing in float32, by a faster loop."""

from collections.abc import Sequence
from itertools import pairwise, starmap
from typing import Self, cast

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from parsers.neural.linear import parsing_on_cpu
from parsers.neural.product import Floats, Matrix, multiply
from treebank.compiled import kernel, vector_subroutine

# The continued fraction of tanh, cut where it is right to 1e-6 for any argument within the limit.
_LIMIT = np.float32(7.5)
_ABOVE = tuple(map(np.float32, (13749310575, 1964187225, 64324260, 675675, 2145, 1)))
_BELOW = tuple(map(np.float32, (13749310575, 6547290750, 413513100, 7567560, 45045, 66)))
_HALF = np.float32(0.5)


class LSTM(nn.LSTM):
    """One layer in one direction."""

    _matrices: tuple[Matrix, Matrix] | None = None

    def train(self, mode: bool = True) -> Self:
        """Also what `eval` calls, which must follow any change of the weights."""
        self._matrices = None
        return super().train(mode)

    def read(self, rows: Floats, steps: Sequence[slice]) -> Floats:
        """The output for `rows`. Those of each step are of the longest sentences, in order."""
        if self._matrices is None:
            of_input, of_hidden, *biases = self.parameters()
            self._matrices = Matrix.of(of_input, biases[0] + biases[1]), Matrix.of(of_hidden)
        gates, panels = self._matrices[0](rows), self._matrices[1].panels
        sentences = max(step.stop - step.start for step in steps)
        hidden, cells = np.zeros((2, sentences, self.hidden_size), np.float32)
        output = np.empty((len(rows), self.hidden_size), np.float32)
        for step in steps:
            own = gates[step]
            multiply(own, own, hidden, panels)
            _advance(own, cells, hidden, output, step.start)
        return output


def read_both_ways(
    states: Tensor, lengths: Tensor, rightward: nn.Module, leftward: nn.Module, halved: bool
) -> Tensor:
    """`[positions, sentences, 2 * hidden]` from `[positions, sentences, size]`.

    `lengths` leave out the root. With `halved`, the products are in bfloat16.
    """
    if parsing_on_cpu(rightward, states) and not halved:
        layers = cast(LSTM, rightward), cast(LSTM, leftward)
        return torch.from_numpy(_unpadded(states.numpy(), lengths.numpy(), *layers))
    # Packed sequences miss the fast kernels. Mirroring each sentence within its own length keeps
    # the padding last in both directions, where it can do no harm.
    size, sentences, _ = states.shape
    positions = torch.arange(size, device=states.device)[:, None]
    mirror = torch.where(positions <= lengths, lengths - positions, positions)
    rows = (mirror * sentences + torch.arange(sentences, device=states.device)).flatten()

    def mirrored(values: Tensor) -> Tensor:
        return values.flatten(0, 1).index_select(0, rows).view_as(values)

    states = (states.bfloat16() if halved else states).contiguous()
    with torch.autocast("cpu", torch.bfloat16, enabled=halved):
        both = [rightward(states)[0], mirrored(leftward(mirrored(states))[0])]
    return torch.cat(both, 2).float()


def _unpadded(
    states: Floats, lengths: NDArray[np.int64], rightward: LSTM, leftward: LSTM
) -> Floats:
    order = np.argsort(-lengths, kind="stable")
    real = np.arange(len(states))[:, None] <= lengths[order]
    positions, ranks = real.nonzero()
    rows, units = states[positions, order[ranks]], rightward.hidden_size
    steps = list(starmap(slice, pairwise([0, *real.sum(1).cumsum().tolist()])))
    output = np.zeros((*real.shape, 2, units), np.float32)
    output[positions, order[ranks], 0] = rightward.read(rows, steps)
    output[positions, order[ranks], 1] = leftward.read(rows, steps[::-1])
    return output.reshape(*real.shape, -1)


@kernel
def _advance(gates: Floats, cells: Floats, hidden: Floats, output: Floats, start: int) -> None:
    """Take each sentence that has `gates` one word further, and fill `output` from `start` on."""
    for row in range(len(gates)):
        _cell(gates[row], cells[row], hidden[row], output[start + row])


@vector_subroutine
def _cell(gates: Floats, cell: Floats, hidden: Floats, output: Floats) -> None:
    """The gates are in PyTorch's order: input, forget, candidate and output."""
    units = len(cell)
    admit, keep, new, show = gates[:units], gates[units:], gates[2 * units :], gates[3 * units :]
    for at in range(units):
        cell[at] = _sigmoid(keep[at]) * cell[at] + _sigmoid(admit[at]) * _tanh(new[at])
    for at in range(units):
        hidden[at] = _sigmoid(show[at]) * _tanh(cell[at])
    for at in range(units):
        output[at] = hidden[at]


@vector_subroutine
def _sigmoid(value: np.float32) -> np.float32:
    return _HALF + _HALF * _tanh(_HALF * value)


@vector_subroutine
def _tanh(value: np.float32) -> np.float32:
    """A ratio of polynomials, which unlike the library's function can be vectorised."""
    value = min(max(value, -_LIMIT), _LIMIT)
    square, above, below = value * value, _ABOVE[5], _BELOW[5]
    for power in range(4, -1, -1):
        above, below = above * square + _ABOVE[power], below * square + _BELOW[power]
    return value * above / below
