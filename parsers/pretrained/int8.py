"""A linear layer that multiplies in 8-bit integers."""

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from treebank.compiled import kernel

Floats = NDArray[np.float32]


class Int8Linear(nn.Module):
    """`linear`, for inputs whose features have about the given `mean` and `spread`.

    A few features of a transformer's states are many times larger than the rest, and would take up
    the whole range of a byte. So features are centred, and part of their spread moves into the
    weights, as in SmoothQuant (Xiao et al. 2023). Each token then has a range of its own, which
    also makes its result independent of the others in its batch.
    """

    # T5 asks its layers for the type of their weights.
    weight = None

    def __init__(self, linear: nn.Linear, mean: Tensor, spread: Tensor) -> None:
        super().__init__()
        smoothing = _smoothing(linear.weight, spread)
        weight = linear.weight * smoothing
        steps = _steps(weight)
        integers = weight.div_(steps[:, None]).round_()
        bias = (linear.weight * mean).sum(1)
        self._mean, self._shrink = mean.numpy(), (1 / smoothing).numpy()
        self._bias = (bias if linear.bias is None else bias + linear.bias).numpy()
        self._sums = (integers.sum(1) * steps).numpy()
        self._steps, self._zeros = steps, torch.zeros(len(steps), dtype=torch.long)
        self._packed = torch.ops.onednn.qlinear_prepack(integers.to(torch.int8), None)

    def forward(self, inputs: Tensor) -> Tensor:
        rows = inputs.reshape(-1, inputs.shape[-1]).contiguous().numpy()
        levels, lowest, step = _quantise(rows, self._mean, self._shrink)
        products: Tensor = torch.ops.onednn.qlinear_pointwise(
            *(torch.from_numpy(levels), 1.0, 0),
            *(self._packed, self._steps, self._zeros, None),
            *(1.0, 0, torch.float32, "none", [], ""),
        )
        _restore(products.numpy(), lowest, step, self._sums, self._bias)
        return products.view(*inputs.shape[:-1], -1)


def _smoothing(weight: Tensor, spread: Tensor) -> Tensor:
    """For each feature, the factor that leaves it as large as its column of weights."""
    # A short sample says little of the ordinary features, so only the large ones are told apart.
    features = spread.clamp_min(2 * spread.median()).clamp_min(1e-6)
    columns = weight.square().mean(0).sqrt().clamp_min(1e-6)
    return (features / columns).sqrt()


def _steps(weight: Tensor) -> Tensor:
    """The finest step for each row at which neighbouring integers add up to 128 at most.

    Without VNNI, a processor adds the products of each pair in 16 bits, and 255 * 128 just fits.
    """
    pairs = nn.functional.pad(weight, (0, weight.shape[1] % 2))
    sums = pairs[:, ::2] + pairs[:, 1::2]
    return torch.maximum(weight.abs().amax(1), sums.abs_().amax(1)).clamp_min(1e-12) / 127


@kernel
def _quantise(
    rows: Floats, mean: Floats, shrink: Floats
) -> tuple[NDArray[np.uint8], Floats, Floats]:
    """Each row of `(rows - mean) * shrink` as `lowest + step * levels`."""
    count, size = rows.shape
    levels = np.empty((count, size), np.uint8)
    lowest, step = np.empty(count, np.float32), np.empty(count, np.float32)
    row = np.empty(size, np.float32)
    bits, extremes = row.view(np.int32), np.empty(2, np.int32)
    for token in range(count):
        for at in range(size):
            row[at] = (rows[token, at] - mean[at]) * shrink[at]
        # The extremes of floats are not vectorised, but those of their bits are: a positive float
        # is greatest as a signed integer, and a negative one lowest as an unsigned integer.
        signed, unsigned = np.int32(0), np.uint32(1 << 31)
        for at in range(size):
            signed = max(signed, bits[at])
            unsigned = max(unsigned, np.uint32(bits[at]))
        extremes[0], extremes[1] = signed, unsigned
        high, low = extremes.view(np.float32)
        lowest[token], step[token] = low, max(float(high - low), 1e-12) / 255
        scale = np.float32(1) / step[token]
        for at in range(size):
            levels[token, at] = np.int32((row[at] - low) * scale + np.float32(0.5))
    return levels, lowest, step


@kernel
def _restore(products: Floats, lowest: Floats, step: Floats, sums: Floats, bias: Floats) -> None:
    """Turn the products of the levels into those of the rows, in place."""
    for token in range(len(products)):
        row, low, scale = products[token], lowest[token], step[token]
        for at in range(len(row)):
            row[at] = row[at] * scale + (low * sums[at] + bias[at])
