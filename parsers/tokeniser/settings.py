"""The tokeniser's settings."""

from dataclasses import dataclass

from treebank.errors import UsageError


@dataclass(frozen=True)
class TokeniserSettings:
    """`epochs` go by the size of the treebank unless given; with 0, the fixed rules decide.

    `dimension` is the size of the BiLSTM. `encoder_layers` of a pretrained encoder are run, by
    default the lower half of those that the parsers read, or all where spaces say little of words.
    """

    epochs: int = -1
    dimension: int = 64
    encoder_layers: int = 0

    def __post_init__(self) -> None:
        if not 8 <= self.dimension <= 512:
            raise UsageError("'dimension' is from 8 to 512")
