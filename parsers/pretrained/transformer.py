"""The lower layers of a pretrained transformer, from sub-words to the states of its bands."""

from collections.abc import Mapping
from contextlib import ExitStack
from functools import cached_property, partial
from typing import Any

import torch
from torch import Tensor, nn

from parsers.pretrained.checkpoint import StoredEmbedding, StoredTensor
from parsers.pretrained.early_exit import add_exits, input_of_layer
from parsers.pretrained.files import CONFIG
from parsers.pretrained.libraries import cause_of
from parsers.pretrained.reference import Bands
from treebank.errors import ArcweaveError

# Attention is quadratic, and syntax gains nothing from a wider view.
_WIDEST = 512


class Transformer(nn.Module):
    """A model of `transformers`, cut off above the highest layer of `bands`."""

    def __init__(self, model: Any, bands: Bands) -> None:
        super().__init__()
        self.model, self.bands = model, bands
        self.depth = max(map(max, bands))
        add_exits(model)
        # RoBERTa and its kin number their positions from after the padding's index.
        unused = getattr(getattr(model, "embeddings", None), "padding_idx", None)
        positions = getattr(model.config, "max_position_embeddings", 0)
        usable = positions if unused is None else positions - unused - 1
        self.width: int = min(usable, _WIDEST) if usable > 0 else _WIDEST

    def forward(self, ids: Tensor) -> Tensor:
        """[sequences, length] sub-words -> [sequences, length, bands, size]."""
        layers = self._all_layers(ids)
        means = [sum(_rescale(layers[layer], len(band)) for layer in band) for band in self.bands]
        return torch.stack([torch.as_tensor(mean) for mean in means], dim=2)

    def lower(self, ids: Tensor, layer: int) -> Tensor:
        """[sequences, length] sub-words -> their [sequences, length, size] states at `layer`."""
        early = layer < self.depth and self._exits_early
        states = input_of_layer(self.model, ids, layer) if early else None
        if states is None:
            states = self._all_layers(ids)[min(layer, self.depth)]
        return _rescale(states[:, : ids.shape[1]], 1)

    def remove_final_norm(self) -> None:
        """Where layers normalise their input, one more norm follows the last, and is fitted to it.

        Each architecture has another name for it, so it is known by giving the last states.
        """
        outputs: dict[str, Tensor] = {}
        with ExitStack() as hooks:
            for name, part in self.model.named_modules():
                in_a_layer = any(map(str.isdigit, name.split(".")))
                if type(part).__name__.endswith("Norm") and not in_a_layer:
                    keep = partial(_keep_output, outputs, name)
                    hooks.enter_context(part.register_forward_hook(keep))
            last = self._all_layers(self._trial())[-1]
        for name, output in outputs.items():
            if torch.equal(output[:, : last.shape[1]], last):
                self.model.set_submodule(name, nn.Identity())

    @cached_property
    def _exits_early(self) -> bool:
        """Whether a layer's input is the state below it. A few architectures rearrange it."""
        ids = self._trial()
        states = input_of_layer(self.model, ids, self.depth - 1)
        below = self._all_layers(ids)[-2]
        return states is not None and torch.equal(states[:, : ids.shape[1]], below)

    def _trial(self) -> Tensor:
        return torch.arange(5, 13, device=self.model.device)[None]

    def _all_layers(self, ids: Tensor) -> list[Tensor]:
        outputs = self.model(input_ids=ids, output_hidden_states=True, return_dict=True)
        # Some architectures pad their input.
        return [states[:, : ids.shape[1]] for states in outputs.hidden_states]


def _keep_output(outputs: dict[str, Tensor], name: str, _: Any, __: Any, output: Tensor) -> None:
    outputs[name] = output


def _rescale(states: Tensor, layers: int) -> Tensor:
    """Divide by the mean magnitude, on which a few huge features weigh less than on the norm."""
    return states / (layers * states.abs().mean(-1, keepdim=True)).clamp_min(1e-12)


def load_transformer(
    name: str, model_class: Any, config: Any, weights: Mapping[str, StoredTensor], bands: Bands
) -> Transformer:
    """The transformer in float32. Its weights stay mapped from their files until they are used."""
    depth = max(map(max, bands))
    cut = depth < config.num_hidden_layers
    config.num_hidden_layers = depth
    for setting in ("layer_types", "attention_window"):
        if isinstance(by_layer := getattr(config, setting, None), list):
            setattr(config, setting, by_layer[:depth])
    try:
        # Given tensors and no folder, `transformers` cannot be led to a pickle or an adapter.
        model, report = model_class.from_pretrained(
            None,
            config=config,
            state_dict={key: entry.tensor for key, entry in weights.items()},
            dtype=torch.float32,
            output_loading_info=True,
            ignore_mismatched_sizes=True,
        )
    except Exception as error:
        raise ArcweaveError(
            f"{name}: the encoder's weights do not load as its configuration describes them "
            f"({cause_of(error)}); copy the encoder again, or choose another"
        ) from error
    if mismatched := sorted(key for key, *_ in report["mismatched_keys"]):
        raise ArcweaveError(
            f"{name}: the encoder's weights do not fit its {CONFIG} ({mismatched[0]} has another "
            "size); copy it again, or choose another"
        )
    if missing := sorted(key for key in report["missing_keys"] if "pooler" not in key):
        raise ArcweaveError(
            f"{name}: the encoder's weights lack {missing[0]}; copy it again, or choose another"
        )
    if hasattr(model, "decoder") or hasattr(model, "shared"):
        model = model.get_encoder()
    if cut:
        # These final norms were left out in every version of the reference.
        for norm in ("final_norm", "final_layer_norm"):
            if hasattr(model, norm):
                setattr(model, norm, nn.Identity())
    _leave_embeddings_on_disk(model, weights)
    return Transformer(model, bands).eval().requires_grad_(False)


def _leave_embeddings_on_disk(model: Any, weights: Mapping[str, StoredTensor]) -> None:
    table = model.get_input_embeddings()
    if type(table) is nn.Embedding:
        for entry in weights.values():
            if entry.tensor.data_ptr() == table.weight.data_ptr():
                model.set_input_embeddings(StoredEmbedding(entry))
