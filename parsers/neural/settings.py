"""The settings that both neural backends have."""

from dataclasses import dataclass

from treebank import UsageError


@dataclass(frozen=True)
class NetworkSettings:
    """The size of the encoder and the length of training. `epochs=0` goes by treebank size."""

    epochs: int = 0
    layers: int = 2
    hidden: int = 96
    dropout: float = 0.2

    def __post_init__(self) -> None:
        check_range("layers", self.layers, 1, 8)
        check_range("hidden", self.hidden, 1, 1024)
        check_range("dropout", self.dropout, 0, 0.9)


def check_range(key: str, value: float, lowest: float, highest: float) -> None:
    """Refuse a setting that is out of range."""
    if not lowest <= value <= highest:
        raise UsageError(f"'{key}' is from {lowest} to {highest}, not {value}")
