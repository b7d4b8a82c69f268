"""A model's pretrained encoder: run once for a batch, and once for a training run."""

import logging
import threading
import time
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from parsers.neural.examples import States
from toolkit.ensemble.training_data import TrainingData
from treebank import Sentence

if TYPE_CHECKING:
    from parsers.pretrained import PretrainedEncoder

log = logging.getLogger("arcweave")

_OPENING = threading.Lock()
# The encoder that was last opened, which all the threads of a process share.
_open: dict[object, "PretrainedEncoder"] = {}


@dataclass(frozen=True)
class ModelEncoder:
    """The encoder that a model stores a `reference` to. `folder` says where it is now."""

    reference: Mapping[str, Any]
    folder: str | None = None
    device: str = "cpu"

    @classmethod
    def new(cls, name_or_folder: str, device: str = "cpu") -> Self:
        """The encoder for a model that is still to be trained."""
        from parsers.pretrained import PretrainedEncoder

        with _OPENING:
            _open.clear()
            encoder = PretrainedEncoder.open(name_or_folder, device)
            opened = cls(asdict(encoder.reference), None, device)
            _open[opened._key] = encoder
        return opened

    def open(self) -> "PretrainedEncoder":
        """The encoder itself."""
        from parsers.pretrained import EncoderReference, PretrainedEncoder

        with _OPENING:
            if (key := self._key) not in _open:
                _open.clear()
                reference = EncoderReference(**self.reference)
                _open[key] = PretrainedEncoder.reopen(reference, self.folder, self.device)
            return _open[key]

    @property
    def _key(self) -> object:
        from parsers.pretrained import EncoderReference
        from parsers.processor import float32_forced

        return EncoderReference(**self.reference), self.folder, self.device, float32_forced()

    def encode(self, sentences: Sequence[Sentence]) -> States:
        """Each sentence's states."""
        states = self.open().encode([sentence.forms for sentence in sentences])
        return np.split(states, np.cumsum([len(own) for own in sentences], dtype=int))[:-1]

    def store(self, data: TrainingData, path: Path, threads: int) -> TrainingData:
        """The data with states, which any process reads from the file `path`."""
        from parsers.pretrained import store_states

        encoder, start = self.open(), time.monotonic()
        examples = (*data.train, *data.dev, *data.silver)
        distinct = list(dict.fromkeys(example.sentence.forms for example in examples))
        states = dict(zip(distinct, store_states(encoder, distinct, path, threads), strict=True))
        log.info("encoder: read the treebank in %.0f s", time.monotonic() - start)
        return data.mapped(lambda own: replace(own, states=states[own.sentence.forms]))
