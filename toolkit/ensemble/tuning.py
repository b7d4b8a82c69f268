"""The last step of training with `tune_encoder`: the encoder and the networks learn together.

Tuned states are too good on the training sentences. So the jackknifed tags and the weights, which
must reflect the errors on new text, are made before this step, from the frozen encoder.
"""

import logging
import shutil
import time
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from toolkit.ensemble.encoding import ModelEncoder
from toolkit.ensemble.members import Member
from toolkit.ensemble.model import member_folder
from toolkit.ensemble.settings import TrainingSettings
from toolkit.ensemble.training_data import TrainingData

if TYPE_CHECKING:
    from parsers.pretrained.tuning import TunableEncoder

log = logging.getLogger("arcweave")


def tunable(encoder: ModelEncoder, path: Path, seed: int) -> "TunableEncoder":
    """A copy of the encoder that can learn, and keeps its frozen states in the file `path`."""
    from parsers.pretrained.tuning import TunableEncoder

    copy = TunableEncoder(encoder.untuned(), path, seed)
    if encoder.adapters:
        copy.resume(encoder.adapters)
    return copy


def tune_encoder(
    encoder: "TunableEncoder",
    members: Iterable[Member],
    data: TrainingData,
    folder: Path,
    settings: TrainingSettings,
) -> bytes:
    """Replace the networks in a model's `folder`, and return the encoder's adapters."""
    from parsers.neural.tuning import tune

    start, train = time.monotonic(), data.epoch
    places = {member_folder(folder, own.name): own for own in members if own.neural}
    loaded: dict[Path, Any] = {place: own.code.load(place, {}) for place, own in places.items()}
    readers = {place: own for place, own in loaded.items() if own.network.inputs.bands}
    subwords = encoder.store([example.sentence.forms for example in train])
    epochs, seed = settings.tuning.epochs, settings.training.seed
    tune(encoder, subwords, list(readers.values()), train, epochs, seed, settings.jobs)
    for place, backend in readers.items():
        shutil.rmtree(place)
        place.mkdir()
        backend.save(place)
    log.info("encoder: tuned in %.0f s", time.monotonic() - start)
    return encoder.adapters()
