"""Seeded weights and dropout that hold even when several threads train at once."""

import threading
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np
import torch
from torch import Tensor, nn

# PyTorch's layers draw their first weights from one generator for the whole process.
_INITIALISING = threading.Lock()
_generator: ContextVar[np.random.Generator] = ContextVar("generator")


def seed_of(name: str, seed: int) -> int:
    """A network's `name` is part of its seed: two networks that start alike would err alike."""
    return zlib.crc32(f"{name} {seed}".encode())


@contextmanager
def initialising(seed: int = 0) -> Iterator[None]:
    """Seed the weights of new layers, without disturbing the caller's random numbers."""
    with _INITIALISING, torch.random.fork_rng(devices=[]):
        torch.default_generator.manual_seed(seed)
        yield


@contextmanager
def dropping_by(random: np.random.Generator) -> Iterator[None]:
    """Have all dropout on this thread draw from `random`."""
    token = _generator.set(random)
    try:
        yield
    finally:
        _generator.reset(token)


class Dropout(nn.Module):
    """Ordinary dropout from one random byte a value, which is far cheaper than PyTorch's own."""

    def __init__(self, chance: float) -> None:
        super().__init__()
        self.kept = round(256 * (1 - chance))

    def forward(self, values: Tensor) -> Tensor:
        if not self.training or self.kept == 256:
            return values
        raw = _generator.get().bit_generator.random_raw(values.numel() // 8 + 1)
        kept = torch.from_numpy((raw.view(np.uint8)[: values.numel()] < self.kept).view(np.uint8))
        return values * kept.to(values).view(values.shape).mul_(256 / self.kept)
