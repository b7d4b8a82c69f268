"""Leaving a transformer's forward pass before one of its layers."""

from contextvars import ContextVar
from typing import Any

from torch import Tensor, nn

# Each thread counts for itself, so that threads can share a model.
_layers_left: ContextVar[int | None] = ContextVar("layers_left", default=None)


class _Exit(Exception):
    """Carries a layer's input out of the model."""


def add_exits(model: nn.Module) -> None:
    """Prepare `model` for `input_of_layer`. Its layers are taken to be its first list of parts."""
    lists = (part for part in model.modules() if isinstance(part, nn.ModuleList))
    for layer in next(lists, nn.ModuleList()):
        layer.register_forward_pre_hook(_count, with_kwargs=True)


def input_of_layer(model: nn.Module, ids: Tensor, layers: int) -> Tensor | None:
    """What the model hands on after so many `layers`, if it comes to a further one."""
    token = _layers_left.set(layers)
    try:
        model(input_ids=ids)
    except _Exit as reached:
        return next((given for given in reached.args if isinstance(given, Tensor)), None)
    finally:
        _layers_left.reset(token)
    return None


def _count(layer: nn.Module, arguments: tuple[Any, ...], options: dict[str, Any]) -> None:
    left = _layers_left.get()
    if left == 0:
        raise _Exit(*arguments, *options.values())
    if left is not None:
        _layers_left.set(left - 1)
