"""Choosing the arithmetic of an encoder's linear layers, which do nearly all of its work."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Literal

import torch
from torch import Tensor, nn

from parsers.pretrained.int8 import Int8Linear
from parsers.processor import has_bfloat16, has_int8

Precision = Literal["auto", "float32", "bfloat16", "int8"]

# The error of the states, as a share of their spread, above which "auto" gives up on a precision.
_TOLERANCE = 0.1


class Bfloat16Linear(nn.Module):
    """`linear` in bfloat16, between layers that stay in float32."""

    def __init__(self, linear: nn.Linear) -> None:
        super().__init__()
        self.weight = None
        self.matrix = nn.Buffer(linear.weight.bfloat16())
        self.bias = None if linear.bias is None else nn.Buffer(linear.bias.bfloat16())

    def forward(self, inputs: Tensor) -> Tensor:
        return nn.functional.linear(inputs.bfloat16(), self.matrix, self.bias).float()


def set_precision(
    network: nn.Module, precision: Precision, device: torch.device, sample: Tensor
) -> Precision:
    """Convert a float32 network, and say to what. `sample` holds sub-words to calibrate int8 on."""
    quick: dict[Precision, bool] = {"int8": has_int8(), "bfloat16": has_bfloat16()}
    if precision == "float32" or (precision == "auto" and device.type != "cpu"):
        return "float32"
    linears = {name: part for name, part in network.named_modules() if type(part) is nn.Linear}
    observed = {name: _ObservedLinear(linear) for name, linear in linears.items()}
    _replace(network, observed)
    exact = network(sample)
    if precision != "auto":
        _replace(network, _converted(observed, precision))
        return precision
    for candidate in filter(quick.get, quick):
        # A few architectures compute with a layer's weights themselves, and need them as floats.
        # And PyTorch's operators for int8 are private, so that any release may change them.
        with suppress(AttributeError, TypeError, RuntimeError):
            _replace(network, _converted(observed, candidate))
            if state_error(network(sample), exact) <= _TOLERANCE:
                return candidate
    _replace(network, linears)
    return "float32"


def state_error(states: Tensor, exact: Tensor) -> float:
    """The root mean square error of [..., bands, size] states, once they are standardised."""
    states, exact = states.flatten(0, -3).float(), exact.flatten(0, -3).float()
    return float(((states - exact) / exact.std(0).clamp_min(1e-6)).square().mean().sqrt())


class _ObservedLinear(nn.Module):
    """`linear`, keeping the rows that it is given."""

    def __init__(self, linear: nn.Linear) -> None:
        super().__init__()
        self.linear, self.weight, self.bias = linear, linear.weight, linear.bias
        self.rows: list[Tensor] = []

    def forward(self, inputs: Tensor) -> Tensor:
        self.rows.append(inputs.flatten(0, -2))
        # Rounding depends on how the weights are aligned, which differs between copies of a file.
        return nn.functional.linear(inputs, self.weight.clone(), self.bias)


def _converted(layers: Mapping[str, _ObservedLinear], precision: Precision) -> dict[str, nn.Module]:
    def convert(layer: _ObservedLinear) -> nn.Module:
        if not layer.rows:
            return layer.linear
        if precision == "bfloat16":
            return Bfloat16Linear(layer.linear)
        rows = torch.cat(layer.rows)
        return Int8Linear(layer.linear, rows.mean(0), rows.std(0, False))

    return {name: convert(layer) for name, layer in layers.items()}


def _replace(network: nn.Module, layers: Mapping[str, nn.Module]) -> None:
    for name, layer in layers.items():
        network.set_submodule(name, layer)
