"""Choosing the arithmetic of an encoder's linear layers, which do nearly all of its work."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Literal

import torch
from torch import Tensor, nn

from parsers.pretrained.int8 import Int8Linear

Precision = Literal["auto", "float32", "bfloat16", "int8"]

# The error of the states, as a share of their spread, above which "auto" gives up on int8.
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


def has_int8() -> bool:
    """Whether this processor multiplies 8-bit integers faster than floats."""
    vectors = torch.backends.cpu.get_cpu_capability()
    return vectors in ("AVX2", "AVX512") and hasattr(torch.ops.onednn, "qlinear_pointwise")


def has_bfloat16() -> bool:
    """Whether this processor has instructions for bfloat16, which is slow without them."""
    vectors = torch.backends.cpu.get_cpu_capability()
    return vectors == "AVX512" and torch.cpu._is_avx512_bf16_supported()


def set_precision(
    network: nn.Module, precision: Precision, device: torch.device, sample: Tensor
) -> Precision:
    """Convert a float32 network, and say to what. `sample` holds sub-words to calibrate int8 on."""
    linears = {name: part for name, part in network.named_modules() if type(part) is nn.Linear}
    automatic = precision == "auto" and device.type == "cpu"
    if precision == "int8" or (automatic and has_int8()):
        exact, inputs = _observe(network, linears, sample)
        _replace(network, {name: Int8Linear(linears[name], *inputs[name]) for name in inputs})
        if not automatic or state_error(network(sample, sample >= 0), exact) <= _TOLERANCE:
            return "int8"
        _replace(network, linears)
    if precision == "bfloat16" or (automatic and has_bfloat16()):
        _replace(network, {name: Bfloat16Linear(linear) for name, linear in linears.items()})
        return "bfloat16"
    return "float32"


def state_error(states: Tensor, exact: Tensor) -> float:
    """The root mean square error of [..., bands, size] states, once they are standardised."""
    states, exact = states.flatten(0, -3).float(), exact.flatten(0, -3).float()
    return float(((states - exact) / exact.std(0).clamp_min(1e-6)).square().mean().sqrt())


def _observe(
    network: nn.Module, linears: Mapping[str, nn.Linear], sample: Tensor
) -> tuple[Tensor, dict[str, tuple[Tensor, Tensor]]]:
    """The states of `sample`, and the mean and the spread of each layer's input features."""
    seen: dict[nn.Module, list[Tensor]] = defaultdict(list)

    def note(layer: nn.Module, arguments: tuple[Tensor, ...]) -> None:
        seen[layer].append(arguments[0].flatten(0, -2))

    hooks = [linear.register_forward_pre_hook(note) for linear in linears.values()]
    states = network(sample, sample >= 0)
    for hook in hooks:
        hook.remove()
    inputs = {name: torch.cat(seen[linear]) for name, linear in linears.items() if linear in seen}
    return states, {name: (rows.mean(0), rows.std(0, False)) for name, rows in inputs.items()}


def _replace(network: nn.Module, layers: Mapping[str, nn.Module]) -> None:
    for name, layer in layers.items():
        network.set_submodule(name, layer)
