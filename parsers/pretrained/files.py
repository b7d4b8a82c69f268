"""Which of an encoder's files are needed."""

import json
from collections.abc import Collection
from pathlib import Path
from typing import Any

from treebank.errors import ArcweaveError

CONFIG = "config.json"
TOKENISER = "tokenizer.json"
WEIGHTS = "model.safetensors"
SHARD_INDEX = "model.safetensors.index.json"
TOKENISER_CONFIG = "tokenizer_config.json"
_VOCABULARIES = (
    *("vocab.txt", "vocab.json", "sentencepiece.bpe.model", "spiece.model", "spm.model"),
    *("sentencepiece.model", "tokenizer.model"),
)
_TOKENISER_SETTINGS = ("special_tokens_map.json", "added_tokens.json", TOKENISER_CONFIG)


def names_in(folder: Path) -> set[str]:
    try:
        return {file.name for file in folder.iterdir() if file.is_file()}
    except OSError as error:
        raise ArcweaveError(f"{folder}: cannot read: {error.strerror}") from error


def vocabularies(present: Collection[str]) -> list[str]:
    """Those of the `present` files that a tokeniser takes its sub-words from."""
    if TOKENISER in present:
        return [TOKENISER]
    return [file for file in _VOCABULARIES if file in present]


def tokeniser_files(present: Collection[str]) -> list[str]:
    """Those of the `present` files that make the tokeniser, with the vocabulary last."""
    beside = _TOKENISER_SETTINGS if TOKENISER in present else (*_TOKENISER_SETTINGS, "merges.txt")
    return [file for file in beside if file in present] + vocabularies(present)


def weight_files(name: str, present: Collection[str], folder: Path) -> list[str]:
    """Those of the `present` files that hold weights. An index of shards is read in `folder`."""
    if WEIGHTS in present:
        return [WEIGHTS]
    if SHARD_INDEX not in present:
        raise ArcweaveError(
            f"{name}: the encoder has no {WEIGHTS}, and weights in other formats are never loaded, "
            "since a pickle can run code; choose another encoder, name a revision on the hub that "
            "has the file as NAME@REVISION, or convert one that you trust with save_pretrained() "
            "and name its folder"
        )
    shards = read_json(folder / SHARD_INDEX).get("weight_map")
    if not isinstance(shards, dict) or not shards:
        raise ArcweaveError(f"{folder / SHARD_INDEX}: it lists no weights; copy the file again")
    files = sorted(set(map(str, shards.values())))
    for file in files:
        if file not in present or not file.endswith(".safetensors"):
            raise ArcweaveError(f"{name}: no safetensors file {file}; copy the encoder again")
    return files


def plain_bytes(path: Path) -> bytes:
    """A file's content, with text in UTF-8 and without a byte order mark, for the libraries."""
    content = path.read_bytes()
    encoding = json.detect_encoding(content)
    return content if encoding == "utf-8" else content.decode(encoding).encode()


def read_json(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise ArcweaveError(f"{path}: cannot read: {error}; copy the file again") from error
    if not isinstance(content, dict):
        raise ArcweaveError(f"{path}: not a JSON object; copy the file again")
    return content
