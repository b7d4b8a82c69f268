"""Low-rank adapters (Hu et al. 2022): all that a model stores of an encoder that it has tuned."""

from collections.abc import Mapping

import safetensors.torch
import torch
from torch import Tensor, nn

_RANK = 32


class AdaptedLinear(nn.Module):
    """A frozen `linear` whose weights gain `up @ down`, which is nothing at first."""

    def __init__(self, linear: nn.Linear, generator: torch.Generator) -> None:
        super().__init__()
        self.linear = linear
        outputs, inputs = linear.weight.shape
        down = torch.randn(_RANK, inputs, generator=generator) * inputs**-0.5
        self.down, self.up = nn.Parameter(down), nn.Parameter(torch.zeros(outputs, _RANK))

    @property
    def weight(self) -> Tensor:
        """Some architectures ask their layers for the type of their weights."""
        return self.linear.weight

    def forward(self, inputs: Tensor) -> Tensor:
        rows = inputs.flatten(0, -2)
        outputs = self.linear(rows).addmm_(rows @ self.down.T, self.up.T)
        return outputs.view(*inputs.shape[:-1], -1)  # type: ignore[no-any-return]


def packed(layers: Mapping[str, AdaptedLinear]) -> bytes:
    """The content of a safetensors file, with each layer's two factors at half precision."""
    return safetensors.torch.save(
        {
            f"{name}.{factor}": getattr(layer, factor).detach().cpu().half()
            for name, layer in layers.items()
            for factor in ("down", "up")
        }
    )


def factors(adapters: bytes) -> dict[str, tuple[Tensor, Tensor]]:
    """For the name of each layer that was `packed`, its `down` and its `up`."""
    stored = safetensors.torch.load(adapters)
    names = (key.removesuffix(".up") for key in stored if key.endswith(".up"))
    return {name: (stored[f"{name}.down"].float(), stored[f"{name}.up"].float()) for name in names}


def merge(model: nn.Module, adapters: bytes) -> None:
    """Add the adapters to the weights themselves, so that they cost nothing in parsing."""
    for name, (down, up) in factors(adapters).items():
        weight = model.get_parameter(f"{name}.weight")
        weight.data = weight.data.addmm(up, down)
