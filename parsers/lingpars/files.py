"""A model on disk: names and weights in JSON, counts in safetensors."""

from collections.abc import Mapping
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from parsers.lingpars.analysis import Analyser
from parsers.lingpars.attachment.calibration import Calibration
from parsers.lingpars.attachment.raising import Raising
from parsers.lingpars.attachment.sequences import Sequences
from parsers.lingpars.contexts.inventory import Inventory
from parsers.lingpars.contexts.passes import Pass
from parsers.lingpars.contexts.tables import Table
from parsers.lingpars.lexicon.numbering import Lexicon
from parsers.lingpars.lexicon.tag_statistics import TagStatistics
from parsers.lingpars.matrix.barriers import Barriers
from parsers.lingpars.matrix.initial import Matrix
from parsers.lingpars.matrix.ngrams import Ngrams
from parsers.lingpars.model import Model
from parsers.lingpars.settings import AFTER_TRAINING, Settings
from treebank.barriers import BarrierTable
from treebank.settings import with_options
from treebank.storage import damaged, read_arrays, read_json, write_arrays, write_json

_VERSION = 1
_NAMES, _COUNTS = "lingpars.json", "counts.safetensors"

Part = TypeVar("Part")


def write_model(model: Model, folder: Path) -> None:
    """Write the two files of a model."""
    analyser, inventory = model.analyser, model.analyser.inventory
    parts: dict[str, Any] = {
        "habits": inventory.statistics,
        "tag_ngrams": inventory.tag_ngrams,
        "function_ngrams": inventory.function_ngrams,
        "matrix": analyser.matrix,
        "raising": model.raising,
        "sequences": model.sequences,
        "calibration": model.calibration,
    }
    for name, learned in model.passes.items():
        parts |= {f"{name}/{template}": table for template, table in learned.tables.items()}
    arrays = {
        f"{name}/{field.name}": _narrow(np.asarray(getattr(part, field.name)))
        for name, part in parts.items()
        for field in fields(part)
    }
    write_arrays(folder / _COUNTS, arrays)
    content = {
        "settings": asdict(analyser.settings),
        "passes": {
            name: {"trust": learned.trust, "weights": learned.weights}
            for name, learned in model.passes.items()
        },
        "tag_barriers": analyser.barriers.tags.to_json(),
        "function_barriers": analyser.barriers.functions.to_json(),
        "lexicon": asdict(inventory.lexicon),
    }
    write_json(folder / _NAMES, _VERSION, content)


def read_model(folder: Path, options: Mapping[str, str]) -> Model:
    """Read a model, with `options` applied to its settings."""
    content, arrays = read_json(folder / _NAMES, _VERSION), read_arrays(folder / _COUNTS)

    def part(kind: type[Part], name: str) -> Part:
        return kind(*(_widen(arrays[f"{name}/{key}"]) for key in kind.__annotations__))

    try:
        settings = with_options(Settings(**content["settings"]), options, AFTER_TRAINING)
        lexicon = Lexicon(**content["lexicon"])
        ngrams = part(Ngrams, "tag_ngrams"), part(Ngrams, "function_ngrams")
        inventory = Inventory(lexicon, part(TagStatistics, "habits"), *ngrams)
        barriers = (BarrierTable.from_json(content[f"{of}_barriers"]) for of in ("tag", "function"))
        passes = {
            name: Pass(**mix, tables={key: part(Table, f"{name}/{key}") for key in mix["weights"]})
            for name, mix in content["passes"].items()
        }
        return Model(
            Analyser(settings, inventory, part(Matrix, "matrix"), Barriers(lexicon, *barriers)),
            passes,
            part(Raising, "raising"),
            part(Sequences, "sequences"),
            part(Calibration, "calibration"),
        )
    except (KeyError, TypeError, ValueError) as error:
        raise damaged(folder) from error


def _narrow(array: NDArray[Any]) -> NDArray[Any]:
    """Whole numbers in the smallest type that holds them."""
    if array.dtype != np.int64:
        return array
    low, high = array.min(initial=0), array.max(initial=0)
    return array.astype(np.min_scalar_type(min(low, -high - 1) if low else high))


def _widen(array: NDArray[Any]) -> NDArray[Any]:
    return array.astype(np.int64) if array.dtype.kind in "iu" else array
