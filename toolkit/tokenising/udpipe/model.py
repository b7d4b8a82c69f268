"""A UDPipe 1 model that travels as its bytes and is loaded where it is first used."""

from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

from ufal import udpipe

from treebank.errors import ArcweaveError


@dataclass(frozen=True)
class UDPipeModel:
    """The content of a model file, and what messages call it."""

    content: bytes = field(repr=False)
    name: str = "the UDPipe model"

    @classmethod
    def read(cls, path: Path) -> Self:
        """Read a file, and load it at once to see that it is sound."""
        try:
            model = cls(path.read_bytes(), str(path))
        except OSError as error:
            raise ArcweaveError(f"{path}: cannot read: {error.strerror}") from error
        model.loaded()
        return model

    def loaded(self) -> Any:
        """UDPipe's own object."""
        model = _load(self.content)
        if model is None:
            raise ArcweaveError(f"{self.name}: not a UDPipe 1 model, or a truncated one")
        return model


# A worker may be sent the same model with every task.
@lru_cache(maxsize=2)
def _load(content: bytes) -> Any:
    with TemporaryDirectory(prefix="arcweave-") as folder:
        path = Path(folder, "model")
        path.write_bytes(content)
        return udpipe.Model.load(str(path))
