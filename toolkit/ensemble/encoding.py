"""A model's pretrained encoder: run once for a batch, and once for a training run."""

import logging
import threading
import time
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property, lru_cache
from itertools import accumulate
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from treebank import Sentence

if TYPE_CHECKING:
    from parsers.pretrained import EncoderReference, PretrainedEncoder

log = logging.getLogger("arcweave")

_OPENING = threading.Lock()


@dataclass(frozen=True)
class ModelEncoder:
    """The encoder that a model stores a `reference` to. `folder` says where it is now."""

    reference: Mapping[str, Any]
    folder: str | None = None
    device: str = "cpu"

    def open(self) -> "PretrainedEncoder":
        """The encoder itself, which all the threads of a process share."""
        from parsers.pretrained import EncoderReference

        with _OPENING:
            return _opened(EncoderReference(**self.reference), self.folder, self.device)

    def attach(self, sentences: Sequence[Sentence]) -> list[Sentence]:
        """The sentences with states, which are computed together when a network first asks."""
        batch = _Batch(self, [sentence.forms for sentence in sentences])
        return [
            replace(sentence, states=_States(batch, slice(end - len(sentence), end)))
            for sentence, end in zip(sentences, accumulate(map(len, sentences)), strict=True)
        ]


def encode_treebank(
    name_or_folder: str, device: str, sentences: Sequence[Sentence], path: Path, threads: int
) -> tuple[dict[str, Any], list[Sentence]]:
    """An encoder's reference, and the sentences with states that any process reads from `path`."""
    from parsers.pretrained import PretrainedEncoder, store_states

    encoder, start = PretrainedEncoder.open(name_or_folder, device), time.monotonic()
    stored = store_states(encoder, [sentence.forms for sentence in sentences], path, threads)
    log.info("encoder: read the treebank in %.0f s", time.monotonic() - start)
    pairs = zip(sentences, stored, strict=True)
    return asdict(encoder.reference), [replace(own, states=states) for own, states in pairs]


@lru_cache(maxsize=1)
def _opened(reference: "EncoderReference", folder: str | None, device: str) -> "PretrainedEncoder":
    from parsers.pretrained import PretrainedEncoder

    return PretrainedEncoder.reopen(reference, folder, device)


@dataclass
class _Batch:
    encoder: ModelEncoder
    forms: Sequence[Sequence[str]]

    @cached_property
    def states(self) -> NDArray[np.float16]:
        return self.encoder.open().encode(self.forms)


@dataclass(frozen=True, slots=True)
class _States:
    batch: _Batch
    words: slice

    def __array__(
        self, dtype: DTypeLike | None = None, copy: bool | None = None
    ) -> NDArray[np.generic]:
        return np.array(self.batch.states[self.words], dtype, copy=copy)
