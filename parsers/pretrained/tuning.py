"""An encoder's upper layers with adapters, over stored states of its lower ones."""

from collections.abc import Sequence
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.utils.rnn import pad_sequence

from parsers.pretrained.adapters import AdaptedLinear, factors, packed
from parsers.pretrained.early_exit import layers_of
from parsers.pretrained.encoder import PretrainedEncoder
from parsers.pretrained.libraries import cause_of
from parsers.pretrained.precision import state_error
from parsers.pretrained.store import StoredStates
from parsers.pretrained.windows import Window
from treebank.errors import ArcweaveError
from treebank.progress import progress

_TRIAL = [["The", "ferry", "left", "Oban", "late", "."], ["Nobody", "knew", "why"]]
# The error that storing states at half precision may cause, as a share of their spread.
_ROUNDING = 0.02

# What the lowest tuned layer reads. Each thread has its own, so that threads can share the layers.
_below: ContextVar[Tensor] = ContextVar("below")


class TunableEncoder(nn.Module):
    """Takes over an `encoder` in float32, and has adapters on the upper half of its layers.

    It reads only the sentences that it has stored, in the file `path`.
    """

    def __init__(self, encoder: PretrainedEncoder, path: Path, seed: int) -> None:
        super().__init__()
        self._encoder, self.network, self._path = encoder, encoder.network, path
        self.noise: nn.Module = nn.Identity()
        self._stored: list[list[tuple[Window, StoredStates]]] = []
        self._frozen = self.network.depth // 2
        read = {layer for band in self.network.bands for layer in band if layer < self._frozen}
        self._kept = [*sorted(read), self._frozen]
        try:
            expected = torch.from_numpy(encoder.encode(_TRIAL))
            self._layers = layers_of(self.network.model)
            self._lower, self._upper = list(self._layers[: self._frozen]), list(self._layers)
            del self._upper[: self._frozen]
            self._upper[0].register_forward_pre_hook(_read_below, with_kwargs=True)
            self.adapted = self._adapt(torch.Generator().manual_seed(seed))
            self.store(_TRIAL)
            with torch.no_grad():
                together, apart = self([0, 1]).cpu(), torch.cat([self([0]), self([1])]).cpu()
            # Layers that depend on their place, or on a layer below, cannot be run apart.
            if not (self.adapted and state_error(apart, expected) < _ROUNDING):
                raise ValueError("its upper layers give other states when they run alone")
            if not state_error(together, apart) < _ROUNDING / 20:
                raise ValueError("padding changes its states")
        except OSError:
            raise
        except Exception as error:
            raise ArcweaveError(
                f"{encoder.reference.name}: this encoder cannot be tuned ({cause_of(error)}); "
                "leave `tune_encoder` out, or choose one of BERT's or RoBERTa's family"
            ) from error

    def _adapt(self, generator: torch.Generator) -> dict[str, AdaptedLinear]:
        model, upper = self.network.model, set(nn.ModuleList(self._upper).modules())
        adapted = {
            name: AdaptedLinear(part, generator).to(model.device)
            for name, part in model.named_modules()
            if type(part) is nn.Linear and part in upper
        }
        for name, layer in adapted.items():
            model.set_submodule(name, layer)
        return adapted

    def resume(self, adapters: bytes) -> None:
        """Go on from the adapters of an earlier tuning."""
        for name, (down, up) in factors(adapters).items():
            self.adapted[name].down.data.copy_(down)
            self.adapted[name].up.data.copy_(up)

    def adapters(self) -> bytes:
        """What `PretrainedEncoder.reopen` takes."""
        return packed(self.adapted)

    @torch.no_grad()
    def store(self, sentences: Sequence[Sequence[str]]) -> list[int]:
        """Run the frozen layers, and return each sentence's number of sub-words."""
        windows = self._encoder.windows(sentences)
        states: dict[int, StoredStates] = {}
        self._keep_only(self._lower)
        with open(self._path, "wb") as stream:
            for batch in progress(list(self._encoder.batches(windows)), "encoding", "batch"):
                layers = self.network.layers(self._encoder.ids(batch))
                kept = torch.stack([layers[layer] for layer in self._kept], 2).half().cpu().numpy()
                for window, own in zip(batch, kept, strict=True):
                    states[window.word] = StoredStates(str(self._path), stream.tell(), own.shape)
                    stream.write(own.data)
        self._keep_only(self._upper)
        self._stored = [[] for _ in sentences]
        owners = np.repeat(range(len(sentences)), [len(own) for own in sentences])
        for window in windows:
            self._stored[owners[window.word]].append((window, states[window.word]))
        return [sum(len(own) for _, own in parts) for parts in self._stored]

    def _keep_only(self, layers: Sequence[nn.Module]) -> None:
        del self._layers[:]
        self._layers.extend(layers)

    def forward(self, sentences: Sequence[int]) -> Tensor:
        """The `[words, bands, size]` states of the stored sentences that have these numbers."""
        windows, stored = zip(*(part for at in sentences for part in self._stored[at]), strict=True)
        device = self.network.model.device
        states = pad_sequence([torch.from_numpy(np.asarray(own)) for own in stored], True)
        real = pad_sequence([torch.ones(len(own), dtype=torch.long) for own in stored], True)
        layers = dict(zip(self._kept, states.to(device, torch.float32).unbind(2), strict=True))
        token = _below.set(self.noise(layers[self._frozen]))
        try:
            # The embeddings of these sub-words go unread.
            upper = self.network.layers(real.to(device), real.to(device))
        finally:
            _below.reset(token)
        layers |= dict(enumerate(upper[1:], self._frozen + 1))
        banded = self.network.banded(layers)
        return torch.cat(list(map(self._encoder.word_states, windows, banded)))


def _read_below(
    layer: nn.Module, arguments: tuple[Any, ...], options: dict[str, Any]
) -> tuple[tuple[Any, ...], dict[str, Any]]:
    if arguments:
        return (_below.get(), *arguments[1:]), options
    return arguments, {**options, "hidden_states": _below.get()}
