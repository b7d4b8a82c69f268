"""What a model stores of its encoder, in place of the weights."""

from collections.abc import Sequence
from dataclasses import dataclass

from treebank.errors import ArcweaveError, UsageError

Bands = tuple[tuple[int, ...], ...]

# In version 1, some architectures keep their final norm when their upper layers are cut off.
VERSION = 2


@dataclass(frozen=True)
class EncoderReference:
    """`name` is a name on the hub, with its commit as `revision`, or a folder, with none.

    Each of the `bands` is a group of layers whose states are averaged; layer 0 is the embeddings.
    `version` numbers the ways in which states have been computed, so that a model keeps its own.
    `configured` says that `tokenizer_config.json` overrides the tokeniser's own file.
    `dataclasses.asdict` gives JSON, and `EncoderReference(**that)` the reference again.
    """

    name: str
    revision: str | None
    checksum: str
    size: int
    bands: Bands
    version: int = 1
    configured: bool = False

    def __post_init__(self) -> None:
        if self.version not in range(1, VERSION + 1):
            raise ArcweaveError(
                f"{self.name}: the model reads this encoder in a way that came after this release "
                f"(version {self.version}); upgrade arcweave"
            )
        # JSON has no tuples.
        object.__setattr__(self, "bands", tuple(map(tuple, self.bands)))


def choose_bands(depth: int, wanted: Sequence[Sequence[int]] | None = None) -> Bands:
    """The `wanted` bands, checked, or two from the middle layers, which know most of syntax.

    >>> choose_bands(12)
    ((3, 4, 5), (6, 7, 8))
    >>> choose_bands(6)
    ((2,), (3, 4))
    """
    if wanted is None:
        top = max(1, round(depth * 2 / 3))
        middle = min(depth * 5 // 12, top - 1)
        bottom = min(depth // 6 + 1, middle)
        return tuple(range(bottom, middle + 1)), tuple(range(middle + 1, top + 1))
    bands = tuple(map(tuple, wanted))
    layers = [layer for band in bands for layer in band]
    if not (bands and all(bands) and min(layers) >= 0 and 1 <= max(layers) <= depth):
        raise UsageError(
            f"the encoder's bands are groups of layers from 0 to {depth}, at least one of them "
            f"above 0, not {bands}"
        )
    return bands
