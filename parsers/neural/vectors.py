"""Pretrained word vectors, from the text format of word2vec, GloVe and fastText."""

import logging
import re
import unicodedata
from collections.abc import Collection, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from treebank import ArcweaveError
from treebank.errors import error_at
from treebank.textfiles import read_lines

log = logging.getLogger("arcweave")
VECTOR_SIZE = 64
# Such files list the commonest words first. This many are kept though the treebank lacks them.
_COMMONEST = 50_000
_ADVICE = "save it as UTF-8 text"
_UNDECODABLE = re.compile("[\udc80-\udcff]")
# word2vec cuts long words after so many bytes, which may leave the start of a character.
_CUT_SHORT = re.compile("[^\udc80-\udcff]*[\udcc2-\udcf4][\udc80-\udcbf]{0,2} [^\udc80-\udcff]*")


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
    for number, raw in _decodable_lines(path):
        line = raw.strip(" ")
        header = not started and [field.isdigit() for field in line.split()] == [True, True]
        started = started or bool(line)
        if line and not header:
            yield number, line


def _decodable_lines(path: Path) -> Iterator[tuple[int, str]]:
    """Words with broken characters are skipped, unless they show the file to be no UTF-8 at all."""
    skipped, garbled, sound = [], [], 0
    for number, raw in enumerate(read_lines(path, advice=_ADVICE, strict=False), 1):
        line = raw.replace("\t", " ")
        if line.isascii() or not _UNDECODABLE.search(line):
            sound += not line.isascii()
            yield number, line
        else:
            skipped.append(number)
            if not _CUT_SHORT.fullmatch(line):
                garbled.append(number)
    if len(garbled) > sound:
        raise error_at(path, garbled[0], f"this is not utf-8 text; {_ADVICE}")
    if skipped:
        words = "1 word" if len(skipped) == 1 else f"{len(skipped):,} words"
        cause = "cut in mid-character or not UTF-8"
        log.warning("warning: %s: skipped %s %s, from line %d", path, words, cause, skipped[0])


def _numbers(fields: list[str]) -> NDArray[np.float32] | None:
    try:
        vector = np.array(fields, np.float64)
    except ValueError:
        return None
    return vector.astype(np.float32) if (abs(vector) < 1e30).all() else None
