"""The two kinds of file in a model: versioned JSON and safetensors arrays. Neither runs code."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import safetensors.numpy
from numpy.typing import NDArray

from treebank.errors import ArcweaveError

_MISSING = (FileNotFoundError, IsADirectoryError, NotADirectoryError)


def write_json(path: Path, version: int, content: Mapping[str, Any]) -> None:
    """Write `content` with its format version."""
    text = json.dumps({"format": version, **content}, ensure_ascii=False, separators=(",", ":"))
    # A file name that is not UTF-8 holds lone surrogates, and this escapes them as JSON does.
    path.write_bytes(text.encode(errors="backslashreplace") + b"\n")


def read_json(path: Path, version: int) -> dict[str, Any]:
    """Read what `write_json` wrote, in any format up to `version`."""
    try:
        content = json.loads(path.read_bytes())
    except (*_MISSING, ValueError, RecursionError) as error:
        raise damaged(path) from error
    if not isinstance(content, dict):
        raise damaged(path)
    check_version(path, content.get("format"), version)
    return content


def check_version(source: object, found: object, version: int) -> None:
    """Refuse a stored format that is unknown or newer than `version`."""
    if type(found) is not int or found < 1:
        raise ArcweaveError(f"{source}: no valid format version; this release reads {version}")
    if found > version:
        raise ArcweaveError(
            f"{source}: format {found} is newer than this release reads ({version}); "
            "upgrade arcweave"
        )


def write_arrays(path: Path, arrays: Mapping[str, NDArray[Any]]) -> None:
    """Write named arrays."""
    contiguous = {name: np.asarray(array, order="C") for name, array in arrays.items()}
    path.write_bytes(safetensors.numpy.save(contiguous))


def read_arrays(path: Path) -> dict[str, NDArray[Any]]:
    """Read what `write_arrays` wrote."""
    try:
        return safetensors.numpy.load(path.read_bytes())
    except (*_MISSING, safetensors.SafetensorError, KeyError) as error:
        # The KeyError is for a type of number that NumPy lacks.
        raise damaged(path) from error


def damaged(path: Path) -> ArcweaveError:
    """The error for a part of a model that cannot be read."""
    return ArcweaveError(f"{path}: missing, truncated or damaged; copy or train the model again")
