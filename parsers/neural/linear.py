"""A linear layer that can parse in bfloat16."""

import torch
from torch import Tensor, nn

# oneDNN compiles a kernel for each shape, so the rows are padded to one of a few numbers.
_ROWS = 64


class Linear(nn.Linear):
    """Takes and gives float32. `Network.eval` sets `halved` where that is faster."""

    halved = False

    def forward(self, input: Tensor) -> Tensor:
        if not (self.halved and input.is_cpu):
            return super().forward(input)
        rows = input.shape[:-1].numel()
        padded = torch.empty(rows + -rows % _ROWS, self.in_features, dtype=torch.bfloat16)
        padded[:rows], padded[rows:] = input.reshape(rows, self.in_features), 0
        bias = None if self.bias is None else self.bias.bfloat16()
        output = nn.functional.linear(padded, self.weight.bfloat16(), bias)
        return output[:rows].float().view(*input.shape[:-1], self.out_features)
