"""Going on from a trained network: its weights in a new one with more words, tags and labels."""

from collections.abc import Container, Mapping
from dataclasses import replace
from typing import TypeVar

import torch

from parsers.neural.network import Inventory, Network
from parsers.neural.settings import NetworkSettings
from parsers.neural.vocabulary import Vocabulary
from treebank import UsageError
from treebank.labels import LabelScheme, universal
from treebank.settings import with_options

Settings = TypeVar("Settings", bound=NetworkSettings)

# The settings that decide which weights a network has.
_SHAPE = ("layers", "hidden", "characters", "pretrained", "predicted_tags", "encoder")


def inherited(first: Settings, options: Mapping[str, str]) -> Settings:
    """The first network's settings, with `options` for the new training."""
    settings = with_options(replace(first, epochs=0), options)
    for key in _SHAPE:
        if key in options and getattr(settings, key) != getattr(first, key):
            raise UsageError(f"'{key}' is {getattr(first, key)} in `init`, and cannot change")
    return settings


def extended(first: Network, new: Inventory) -> Inventory:
    """All that the first network knows, and after it what is new in a treebank."""
    old, added = first.vocabulary.stored(), new.vocabulary.stored()
    tables = {name: list(dict.fromkeys([*old[name], *added[name]])) for name in old}
    inputs = first.inputs._replace(adapted=first.inputs.adapted or new.inputs.adapted)
    return Inventory(Vocabulary(**tables), _labels(first.scheme, new.scheme), inputs)


def _labels(first: LabelScheme, new: LabelScheme) -> LabelScheme:
    """A few sentences show few of their scheme's labels, but another scheme's must not come out."""
    if not first.covers(new):
        return new
    return replace(
        new,
        root_labels={**first.root_labels, **new.root_labels},
        word_labels={**first.word_labels, **new.word_labels},
    )


def take_over(network: Network, first: Network, omitted: Container[str] = ()) -> None:
    """Copy the first network's weights. A new subtype starts as its relation, a new word as 0."""
    old, old_rows, new_rows = first.state_dict(), first.row_names(), network.row_names()
    with torch.no_grad():
        for name, weights in network.state_dict().items():
            if name in omitted or name not in old:
                continue
            if name in new_rows:
                numbers = {key: at for at, key in enumerate(old_rows[name])}
                for row, key in enumerate(new_rows[name]):
                    kin = universal(key) if name.startswith("labeller") else key
                    if (at := numbers.get(key, numbers.get(kin))) is not None:
                        weights[row] = old[name][at]
                continue
            shared = min(len(weights), len(old[name]))
            weights[:shared] = old[name][:shared]
            if name.startswith("encoder.embeddings"):
                weights[shared:] = 0
