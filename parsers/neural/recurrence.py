"""One layer of a BiLSTM, by PyTorch's kernels or, for parsing in float32, by a faster loop."""

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from treebank.compiled import kernel, vector_subroutine

Floats = NDArray[np.float32]

# The continued fraction of tanh, cut where it is right to 1e-6 for any argument within the limit.
_LIMIT = np.float32(7.5)
_ABOVE = tuple(map(np.float32, (13749310575, 1964187225, 64324260, 675675, 2145, 1)))
_BELOW = tuple(map(np.float32, (13749310575, 6547290750, 413513100, 7567560, 45045, 66)))
_HALF = np.float32(0.5)


def read_both_ways(
    states: Tensor, lengths: Tensor, rightward: nn.Module, leftward: nn.Module, halved: bool
) -> Tensor:
    """`[positions, sentences, 2 * hidden]` from `[positions, sentences, size]`.

    `lengths` leave out the root. With `halved`, the products are in bfloat16.
    """
    # Packed sequences miss the fast kernels. Mirroring each sentence within its own length keeps
    # the padding last in both directions, where it can do no harm.
    size, sentences, _ = states.shape
    positions = torch.arange(size, device=states.device)[:, None]
    mirror = torch.where(positions <= lengths, lengths - positions, positions)
    if states.is_cpu and not (halved or torch.is_grad_enabled()):
        return _step_by_step(states, mirror, rightward, leftward)
    rows = (mirror * sentences + torch.arange(sentences, device=states.device)).flatten()

    def mirrored(values: Tensor) -> Tensor:
        return values.flatten(0, 1).index_select(0, rows).view_as(values)

    states = states.bfloat16() if halved else states
    with torch.autocast("cpu", torch.bfloat16, enabled=halved):
        both = [rightward(states)[0], mirrored(leftward(mirrored(states))[0])]
    return torch.cat(both, 2).float()


def _step_by_step(states: Tensor, mirror: Tensor, *directions: nn.Module) -> Tensor:
    """The inputs of all steps go through one large product, which oneDNN's LSTM does not do."""
    of_input, of_hidden, *biases = (
        torch.stack(both) for both in zip(*(own.parameters() for own in directions), strict=True)
    )
    size, sentences, _ = states.shape
    units = of_hidden.shape[2]
    inputs = nn.functional.linear(states, of_input.flatten(0, 1)).view(size, sentences, 2, -1)
    hidden, cells = torch.zeros(2, 2, sentences, units)
    recurrent, output = torch.zeros(2, sentences, 4 * units), torch.empty(size, sentences, 2, units)
    weights, bias = of_hidden.mT.contiguous(), biases[0] + biases[1]
    arrays = [own.numpy() for own in (mirror, inputs, recurrent, bias, cells, hidden, output)]
    for step in range(size):
        if step:
            torch.bmm(hidden, weights, out=recurrent)
        _advance(step, *arrays)
    return output.flatten(2)


@kernel
def _advance(
    step: int,
    mirror: NDArray[np.int64],
    inputs: Floats,
    recurrent: Floats,
    bias: Floats,
    cells: Floats,
    hidden: Floats,
    output: Floats,
) -> None:
    """Take each sentence one word further in each direction. `recurrent` is spoiled."""
    for side in range(2):
        for row in range(mirror.shape[1]):
            place = mirror[step, row] if side else step
            own = cells[side, row], hidden[side, row], output[place, row, side]
            _cell(recurrent[side, row], inputs[place, row, side], bias[side], *own)


@vector_subroutine
def _cell(
    gates: Floats, inputs: Floats, bias: Floats, cell: Floats, hidden: Floats, output: Floats
) -> None:
    """The gates are in PyTorch's order: input, forget, candidate and output."""
    units = len(cell)
    for at in range(len(gates)):
        gates[at] += inputs[at] + bias[at]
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
