"""An encoder's safetensors files: their tensors, their checksums, and rows read on demand."""

import json
import os
import threading
import weakref
import zlib
from pathlib import Path
from typing import NamedTuple

import torch
from safetensors import SafetensorError, safe_open
from torch import Tensor, nn

from parsers.pretrained.files import names_in, weight_files
from treebank.errors import ArcweaveError

_BLOCK = 1 << 18


class StoredTensor(NamedTuple):
    """A tensor that is mapped from `file`, where its bytes begin at `start`."""

    tensor: Tensor
    file: Path
    start: int

    def crc(self) -> int:
        """The CRC-32 of its bytes. Reading them through the map would make them all resident."""
        crc, size = 0, self.tensor.nbytes
        with open(self.file, "rb", buffering=0) as stream:
            stream.seek(self.start)
            for done in range(0, size, _BLOCK):
                crc = zlib.crc32(stream.read(min(_BLOCK, size - done)), crc)
        return crc


def read_checkpoint(name: str, folder: Path, prefix: str) -> dict[str, StoredTensor]:
    """The base model's weights, under the same keys whichever task's head they were saved with."""
    stored: dict[str, StoredTensor] = {}
    for file in weight_files(name, names_in(folder), folder):
        try:
            stored |= _read_file(folder / file)
        except (OSError, SafetensorError) as error:
            raise ArcweaveError(
                f"{folder / file}: cannot read the encoder's weights ({error}); delete the file, "
                "and download or copy it again"
            ) from error
    base = {key: entry for key, entry in stored.items() if key.startswith(f"{prefix}.")} or stored
    return {
        key.removeprefix(f"{prefix}.")
        .replace("LayerNorm.gamma", "LayerNorm.weight")
        .replace("LayerNorm.beta", "LayerNorm.bias"): entry
        for key, entry in base.items()
        if entry.tensor.is_floating_point()
    }


def _read_file(file: Path) -> dict[str, StoredTensor]:
    with safe_open(file, "pt") as tensors, open(file, "rb") as stream:
        header = json.loads(stream.read(int.from_bytes(stream.read(8), "little")))
        return {
            key: StoredTensor(tensors.get_tensor(key), file, stream.tell() + at["data_offsets"][0])
            for key, at in header.items()
            if key != "__metadata__"
        }


class StoredEmbedding(nn.Module):
    """An embedding table that stays in its file. A text needs few of a multilingual one's rows."""

    def __init__(self, table: StoredTensor) -> None:
        super().__init__()
        self._start, self._dtype = table.start, table.tensor.dtype
        self._row_bytes = table.tensor[0].nbytes
        self._stream = open(table.file, "rb", buffering=0)  # noqa: SIM115
        self._seeking = threading.Lock()
        weakref.finalize(self, self._stream.close)

    def forward(self, ids: Tensor) -> Tensor:
        distinct, places = torch.unique(ids, return_inverse=True)
        content = bytearray().join(map(self._row, distinct.tolist()))
        rows = torch.frombuffer(content, dtype=self._dtype).view(len(distinct), -1)
        return rows.to(ids.device, torch.float32)[places]

    def _row(self, row: int) -> bytes:
        start = self._start + row * self._row_bytes
        # Forked processes share the file's offset. A system without `pread` does not fork.
        if hasattr(os, "pread"):
            return os.pread(self._stream.fileno(), self._row_bytes, start)
        with self._seeking:
            self._stream.seek(start)
            return self._stream.read(self._row_bytes)
