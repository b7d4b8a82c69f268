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
_VOCABULARIES = ("vocab.txt", "vocab.json", "sentencepiece.bpe.model", "spiece.model", "spm.model")
_BESIDE_VOCABULARIES = (
    "merges.txt",
    "tokenizer_config.json",
    "special_tokens_map.json",
    "added_tokens.json",
)


def names_in(folder: Path) -> set[str]:
    try:
        return {file.name for file in folder.iterdir() if file.is_file()}
    except OSError as error:
        raise ArcweaveError(f"{folder}: cannot read: {error.strerror}") from error


def tokeniser_files(name: str, present: Collection[str]) -> list[str]:
    """Those of the `present` files that make the tokeniser, with the vocabulary last."""
    if TOKENISER in present:
        return [TOKENISER]
    if not any(file in present for file in _VOCABULARIES):
        raise ArcweaveError(
            f"{name}: the encoder has no tokeniser; put its {TOKENISER} beside its {CONFIG}"
        )
    return [file for file in (*_BESIDE_VOCABULARIES, *_VOCABULARIES) if file in present]


def weight_files(name: str, present: Collection[str], folder: Path) -> list[str]:
    """Those of the `present` files that hold weights. An index of shards is read in `folder`."""
    if WEIGHTS in present:
        return [WEIGHTS]
    if SHARD_INDEX not in present:
        raise ArcweaveError(
            f"{name}: the encoder has no {WEIGHTS}, and weights in other formats are never loaded, "
            "since a pickle can run code; choose another encoder, or convert one that you trust "
            "with save_pretrained() and name its folder"
        )
    shards = read_json(folder / SHARD_INDEX).get("weight_map")
    if not isinstance(shards, dict) or not shards:
        raise ArcweaveError(f"{folder / SHARD_INDEX}: it lists no weights; copy the file again")
    files = sorted(set(map(str, shards.values())))
    for file in files:
        if file not in present or not file.endswith(".safetensors"):
            raise ArcweaveError(f"{name}: no safetensors file {file}; copy the encoder again")
    return files


def read_json(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise ArcweaveError(f"{path}: cannot read: {error}; copy the file again") from error
    if not isinstance(content, dict):
        raise ArcweaveError(f"{path}: not a JSON object; copy the file again")
    return content
