"""Pretrained word vectors, from the text format of word2vec, GloVe and fastText."""

import unicodedata
from collections.abc import Collection, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from treebank import ArcweaveError
from treebank.errors import error_at
from treebank.textfiles import read_lines

VECTOR_SIZE = 64
# Such files list the commonest words first. This many are kept though the treebank lacks them.
_COMMONEST = 50_000


def read_vectors(path: Path, wanted: Collection[str]) -> dict[str, NDArray[np.float32]]:
    """The vectors of the file's first words and of all `wanted` ones. Of two, the first counts."""
    vectors: dict[str, NDArray[np.float32]] = {}
    size = 0
    for number, line in _entries(path):
        first = unicodedata.normalize("NFC", line.partition(" ")[0])
        if len(vectors) >= _COMMONEST and first not in wanted:
            continue
        fields = [field for field in line.split(" ") if field]
        size = size or len(fields) - 1
        # A word may hold spaces, so the numbers are counted from the end.
        word, numbers = fields[:-size], fields[-size:]
        vector = _numbers(numbers)
        if not word or vector is None or (len(word) > 1 and _numbers(word[-1:]) is not None):
            raise error_at(path, number, f"expected a word and {size or 'its'} finite numbers")
        vectors.setdefault(unicodedata.normalize("NFC", " ".join(word)), vector)
    if not vectors:
        raise ArcweaveError(f"{path}: holds no word vectors")
    return vectors


def principal_components(vectors: NDArray[np.float32]) -> NDArray[np.float32]:
    """`[words, VECTOR_SIZE]`: the directions in which the vectors differ most, at a fixed scale."""
    units = vectors.astype(np.float64)
    units /= np.linalg.norm(units, axis=1, keepdims=True) + 1e-12
    units -= units.mean(0)
    reduced = units @ np.linalg.eigh(units.T @ units).eigenvectors[:, ::-1][:, :VECTOR_SIZE]
    padded = np.zeros((len(vectors), VECTOR_SIZE), np.float32)
    padded[:, : reduced.shape[1]] = reduced
    return padded / (2 * float(padded.std()) + 1e-6)


def _entries(path: Path) -> Iterator[tuple[int, str]]:
    """The numbered lines, without blank ones and without word2vec's header of two counts."""
    started = False
    for number, raw in enumerate(read_lines(path, advice="save it as UTF-8 text"), 1):
        line = raw.replace("\t", " ").strip(" ")
        header = not started and [field.isdigit() for field in line.split()] == [True, True]
        started = started or bool(line)
        if line and not header:
            yield number, line


def _numbers(fields: list[str]) -> NDArray[np.float32] | None:
    try:
        vector = np.array(fields, np.float64)
    except ValueError:
        return None
    return vector.astype(np.float32) if (abs(vector) < 1e30).all() else None
