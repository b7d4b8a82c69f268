"""The experiments that come with Arcweave, and a user's treebanks to run them on."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from toolkit.experiments.keys import DEV, TEST
from treebank import ArcweaveError, UsageError

PAPERS = {file.stem: file for file in sorted(Path(__file__).with_name("papers").glob("*.toml"))}
_FOLDS = 5
_PART = re.compile(r"(?:^|[^a-z])(train|dev|test)\.conll[ux]?(?:\.gz)?$", re.IGNORECASE)


def experiment_file(name: str) -> str | Path:
    """A ready experiment's file, unless the user has a file of that name."""
    return PAPERS[name] if name in PAPERS and not Path(name).is_file() else name


def treebank_tables(paths: Iterable[str | Path]) -> dict[str, dict[str, Any]]:
    """The `[treebanks.NAME]` tables for some files and folders.

    Scores come from the test set, or else from dev, which training then does not see. A treebank
    that is one file is cross-validated.
    """
    tables: dict[str, dict[str, Any]] = {}
    for path in (Path(os.path.abspath(given)) for given in paths):
        files = _parts(path) if path.is_dir() else [path]
        own = path.name if path.is_dir() else path.name.removesuffix(".gz").rsplit(".", 1)[0]
        name = re.sub(r"^\W|[^\w.-]", "_", own)[:60] or "treebank"
        if name in tables:
            raise UsageError(f"two treebanks are called '{name}'; rename one")
        roles = {1: ["train"], 2: ["train", TEST], 3: ["train", DEV, TEST]}[len(files)]
        tables[name] = dict(zip(roles, map(str, files), strict=True))
        if len(files) == 1:
            tables[name]["folds"] = _FOLDS
    return tables


def _parts(folder: Path) -> list[Path]:
    """Those of train, dev and test that a folder has, in that order."""
    found: dict[str, Path] = {}
    for file in sorted(folder.iterdir()):
        part = None if file.name.startswith(".") else _PART.search(file.name)
        if part and (earlier := found.setdefault(part[1].lower(), file)) != file:
            raise ArcweaveError(f"{folder}: both {earlier.name} and {file.name} are {part[1]}")
    if not found:
        raise ArcweaveError(
            f"{folder}: no file's name ends in train.conllu, dev.conllu or test.conllu; "
            "name the file itself"
        )
    return [found[part] for part in ("train", DEV, TEST) if part in found]
