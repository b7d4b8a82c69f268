"""The settings that every network has."""

from dataclasses import dataclass
from typing import Literal

from treebank import UsageError


@dataclass(frozen=True)
class NetworkSettings:
    """The size of the encoder and the length of training. `epochs=0` goes by treebank size.

    `characters` is the size of a word's vector from its spelling, and 0 for none. `pretrained`
    says which layers of a pretrained encoder are read, if the model has one. Without
    `predicted_tags`, a network learns to do without tags, and reads only those that are given.
    """

    epochs: int = 0
    layers: int = 2
    hidden: int = 96
    dropout: float = 0.2
    characters: int = 0
    pretrained: Literal["all", "lower", "upper", "none"] = "upper"
    predicted_tags: bool = True

    def __post_init__(self) -> None:
        check_range("layers", self.layers, 1, 8)
        check_range("hidden", self.hidden, 1, 1024)
        check_range("dropout", self.dropout, 0, 0.9)
        check_range("characters", self.characters, 0, 1024)


def check_range(key: str, value: float, lowest: float, highest: float) -> None:
    """Refuse a setting that is out of range."""
    if not lowest <= value <= highest:
        raise UsageError(f"'{key}' is from {lowest} to {highest}, not {value}")


TAGGER_NETWORK = NetworkSettings(characters=96, pretrained="all")
