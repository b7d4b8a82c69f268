"""The two files of a tokeniser. Its word lists are large, and lie compressed beside the weights."""

import json
import zlib
from collections.abc import Callable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from parsers.tokeniser.abbreviations import Abbreviations
from parsers.tokeniser.expansion import Expander
from parsers.tokeniser.lexicon import Lexicon
from parsers.tokeniser.rules import Rules
from parsers.tokeniser.tokeniser import TABLE, NeuralTokeniser
from treebank.storage import damaged, read_arrays, write_arrays, write_json

if TYPE_CHECKING:
    from parsers.pretrained import PretrainedEncoder

FORMAT = 3
DESCRIPTION, _ARRAYS = "tokeniser.json", "tokeniser.safetensors"
_STEPS = 64


def packed(table: NDArray[Any]) -> NDArray[Any]:
    """The embeddings, which are most of the weights, in a byte each."""
    return np.asarray(np.clip(np.round(table * _STEPS), -127, 127), np.int8)


def unpacked(table: NDArray[Any]) -> NDArray[np.float16]:
    """The embeddings that were `packed`."""
    return np.asarray(table / _STEPS, np.float16)


def save(tokeniser: NeuralTokeniser, folder: Path) -> None:
    """Write into a folder that exists."""
    lexicon = tokeniser.lexicon
    lists = {
        "features": tokeniser.features,
        "tags": lexicon.tags,
        "lowercase": lexicon.lowercase,
        "starters": lexicon.starters,
        "spellings": sorted(lexicon.spellings.values()),
        "abbreviations": asdict(tokeniser.rules.abbreviations),
        "expander": asdict(tokeniser.expander),
    }
    text = zlib.compress(json.dumps(lists, ensure_ascii=False, default=sorted).encode(), 9)
    small = {TABLE: packed(tokeniser.weights[TABLE]), "lists": np.frombuffer(text, np.uint8)}
    write_arrays(folder / _ARRAYS, {**tokeniser.weights, **small})
    description = {
        "checksum": zlib.crc32((folder / _ARRAYS).read_bytes()),
        "spans_spaces": tokeniser.spans_spaces,
        "encoder_layers": tokeniser.layers,
    }
    write_json(folder / DESCRIPTION, FORMAT, description)


def load(
    folder: Path, stored: Mapping[str, Any], encoder: "Callable[[], PretrainedEncoder] | None"
) -> NeuralTokeniser:
    """Read what `save` wrote, of which `stored` is the description."""
    weights = read_arrays(folder / _ARRAYS)
    if zlib.crc32((folder / _ARRAYS).read_bytes()) != stored["checksum"]:
        raise damaged(folder / _ARRAYS)
    weights[TABLE] = unpacked(weights[TABLE])
    lists = json.loads(zlib.decompress(weights.pop("lists").tobytes()))
    spellings = {form.lower(): form for form in lists["spellings"]}
    lowercase, starters = frozenset(lists["lowercase"]), frozenset(lists["starters"])
    general, numbering, attached = lists["abbreviations"].values()
    rules = Rules(
        Lexicon(lists["tags"], lowercase, starters, spellings),
        Abbreviations(frozenset(general), frozenset(numbering), attached),
    )
    settings = bool(stored["spans_spaces"]), int(stored["encoder_layers"])
    expander = Expander(**lists["expander"])
    return NeuralTokeniser(rules, expander, lists["features"], weights, *settings, encoder)
