"""A linear layer with quicker arithmetic for parsing."""

from typing import Self

import torch
from torch import Tensor, nn

from parsers.neural.product import Matrix

# oneDNN compiles a kernel for each shape, so the rows are padded to one of a few numbers.
_ROWS = 64


class Linear(nn.Linear):
    """Takes and gives float32. `Network.eval` sets `halved` where bfloat16 is faster."""

    halved = False
    _matrix: Matrix | None = None

    def train(self, mode: bool = True) -> Self:
        """Also what `eval` calls, which must follow any change of the weights."""
        self._matrix = None
        return super().train(mode)

    def forward(self, input: Tensor) -> Tensor:
        if not parsing_on_cpu(self, input):
            return super().forward(input)
        if self.halved:
            return self._in_bfloat16(input)
        self._matrix = self._matrix or Matrix.of(self.weight, self.bias)
        outputs = self._matrix(input.flatten(0, -2).numpy())[:, : self.out_features]
        return torch.from_numpy(outputs).view(*input.shape[:-1], self.out_features)

    def _in_bfloat16(self, input: Tensor) -> Tensor:
        rows = input.shape[:-1].numel()
        padded = torch.empty(rows + -rows % _ROWS, self.in_features, dtype=torch.bfloat16)
        padded[:rows], padded[rows:] = input.reshape(rows, self.in_features), 0
        bias = None if self.bias is None else self.bias.bfloat16()
        output = nn.functional.linear(padded, self.weight.bfloat16(), bias)
        return output[:rows].float().view(*input.shape[:-1], self.out_features)


def parsing_on_cpu(layer: nn.Module, input: Tensor) -> bool:
    """Whether the layer's weights are at rest, and no gradient is wanted."""
    return input.is_cpu and not (layer.training or torch.is_grad_enabled())
