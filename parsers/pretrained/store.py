"""A training set's states on disk, encoded once for every epoch, fold and process."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from math import prod
from pathlib import Path

import numpy as np
from numpy.typing import DTypeLike, NDArray

from parsers.pretrained.encoder import PretrainedEncoder
from parsers.pretrained.reference import EncoderReference
from treebank.atomic import whole_file
from treebank.batching import batches
from treebank.errors import ArcweaveError
from treebank.progress import progress


@dataclass(frozen=True, slots=True)
class StoredStates:
    """One sentence's [words, bands, size] states, which `np.asarray` reads from their file."""

    path: str
    offset: int
    shape: tuple[int, int, int]

    def __len__(self) -> int:
        return self.shape[0]

    def __array__(
        self, dtype: DTypeLike | None = None, copy: bool | None = None
    ) -> NDArray[np.generic]:
        # The pages of a mapped file would count as the process's memory; these do not.
        states = np.empty(self.shape, np.float16)
        try:
            with open(self.path, "rb", buffering=0) as stream:
                stream.seek(self.offset)
                if stream.readinto(states.data) != states.nbytes:
                    raise OSError("the file was cut short")
        except OSError as error:
            cause = error.strerror or error
            raise ArcweaveError(
                f"{self.path}: cannot read the encoder's states: {cause}"
            ) from error
        return states if dtype is None else states.astype(dtype, copy=False)


def store_states(
    encoder: PretrainedEncoder,
    sentences: Sequence[Sequence[str]],
    path: str | Path,
    threads: int = 1,
) -> list[StoredStates]:
    """Encode `sentences` into the file `path`, which must outlast the handles that come back."""
    with (
        whole_file(path) as stream,
        progress(range(0), "encoding", "word", sum(map(len, sentences))) as bar,
    ):
        for batch in batches(sentences):
            states = encoder.encode(batch, threads)
            stream.write(states.data)
            bar.update(len(states))
    return stored_states(encoder.reference, sentences, path)


def stored_states(
    reference: EncoderReference, sentences: Sequence[Sequence[str]], path: str | Path
) -> list[StoredStates]:
    """The handles for a file that `store_states` wrote of these sentences."""
    file, offset, handles = os.path.abspath(path), 0, []
    for sentence in sentences:
        shape = len(sentence), len(reference.bands), reference.size
        handles.append(StoredStates(file, offset, shape))
        offset += prod(shape) * np.float16().nbytes
    return handles
