"""Reading an experiment's TOML file, and refusing all that is wrong with it before any training."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from eval.comparison import Metric
from toolkit.ensemble.backends import (
    BUILT_IN,
    options_by_member,
    plugins,
    split_name,
    unknown_backend,
)
from treebank import ArcweaveError, UsageError
from treebank.storage import check_version
from treebank.textfiles import read_toml, source_name

FORMAT = 1
ALL, DEV, TEST, CROSS_VALIDATION = "all", "dev", "test", "cross-validation"
# Treebanks and test sets give their names to folders.
_NAME = re.compile(r"\w[\w.-]{0,59}")


@dataclass(frozen=True)
class Design:
    """All the runs on one treebank. `systems` has each outside parser's file for dev and tests."""

    name: str
    train: Path | None
    dev: Path | None
    tests: Mapping[str, Path]
    systems: Mapping[str, Mapping[str, Path]]
    backends: tuple[str, ...]
    grammar: str | None
    settings: Mapping[str, str]
    constraint_file: Path | None
    seeds: tuple[int, ...]
    sizes: tuple[int | str, ...]
    folds: int
    encoding: str | None


class Scoring(NamedTuple):
    """The conventions of the whole experiment."""

    metric: Metric = "las"
    punctuation: bool = True
    subtypes: bool = False


class _Key(NamedTuple):
    wanted: str
    fits: Callable[[Any], bool]


def _whole(value: Any, least: int) -> bool:
    return type(value) is int and least <= value < 2**31


def _each(kind: type, fits: Callable[[Any], bool]) -> Callable[[Any], bool]:
    """The test of a list or a table that is not empty, and all of whose values fit."""

    def test(value: Any) -> bool:
        items = value.values() if isinstance(value, dict) else value
        return type(value) is kind and bool(value) and all(map(fits, items))

    return test


_TEXT = _Key(
    "text in quotes", lambda value: isinstance(value, str) and value.isprintable() and value != ""
)
_SWITCH = _Key("true or false", lambda value: isinstance(value, bool))
_FILES = _each(dict, _TEXT.fits)
_SHARED = {
    "backends": _Key(
        "a list of names", lambda value: value == [] or _each(list, _TEXT.fits)(value)
    ),
    "grammar": _TEXT,
    "settings": _Key("a table of NAME.KEY = VALUE", lambda value: isinstance(value, dict)),
    "constraint_file": _TEXT,
    "seeds": _Key("a list of whole numbers", _each(list, lambda seed: _whole(seed, 0))),
    "sizes": _Key(
        f'a list of numbers of sentences from 2 up, or "{ALL}"',
        _each(list, lambda size: size == ALL or _whole(size, 2)),
    ),
    "folds": _Key("2 or more, or 0 for none", lambda value: _whole(value, 0) and value != 1),
    "encoding": _TEXT,
}
_TOP = _SHARED | {
    "metric": _Key('"las" or "uas"', lambda value: value in ("las", "uas")),
    "punctuation": _SWITCH,
    "subtypes": _SWITCH,
    "treebanks": _Key("written [treebanks.NAME]", _each(dict, lambda one: isinstance(one, dict))),
}
_TREEBANK = _SHARED | {
    **dict.fromkeys(("train", DEV, TEST), _TEXT),
    "out_of_domain": _Key('a table of NAME = "FILE"', _FILES),
    "systems": _Key('a table of NAME = { dev = "FILE", test = "FILE" }', _each(dict, _FILES)),
}


def read_design(path: str | Path) -> tuple[list[Design], Scoring]:
    """Each treebank's design. Paths in the file start from its own folder."""
    top, where = read_toml(path), source_name(path)
    check_version(where, top.pop("format", FORMAT), FORMAT)
    designs = []
    try:
        _check_keys(top, _TOP)
        if "treebanks" not in top:
            raise UsageError("there is no [treebanks.NAME] table")
        for name, own in top["treebanks"].items():
            where = f"{source_name(path)}: treebanks.{name}"
            _check_keys(own, _TREEBANK)
            settings = dict([*_flat(top.get("settings", {})), *_flat(own.get("settings", {}))])
            designs.append(_design(name, top | own, settings, Path(path).parent))
            _check_design(designs[-1])
    except UsageError as error:
        raise ArcweaveError(f"{where}: {error}") from error
    return designs, Scoring(**{key: top[key] for key in Scoring._fields if key in top})


def _check_keys(table: Mapping[str, Any], keys: Mapping[str, _Key]) -> None:
    for key, value in table.items():
        if key not in keys:
            raise UsageError(f"unknown key '{key}'; choose from {', '.join(keys)}")
        if not keys[key].fits(value):
            raise UsageError(f"{key} must be {keys[key].wanted}")


def _flat(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Settings as `--set` would give them."""
    for key, value in settings.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, ",".join(map(str, value if isinstance(value, list) else [value]))


def _design(name: str, table: Mapping[str, Any], settings: Mapping[str, str], home: Path) -> Design:
    def files(named: Mapping[str, str]) -> dict[str, Path]:
        return {key: home / file for key, file in named.items()}

    own = files(
        {key: table[key] for key in ("train", DEV, TEST, "constraint_file") if key in table}
    )
    further, grammar = files(table.get("out_of_domain", {})), table.get("grammar")
    if taken := further.keys() & {DEV, TEST, CROSS_VALIDATION}:
        raise UsageError(f"an out-of-domain set cannot be called '{min(taken)}'")
    return Design(
        name=name,
        train=own.get("train"),
        dev=own.get(DEV),
        tests=({TEST: own[TEST]} if TEST in own else {}) | further,
        systems={system: files(named) for system, named in table.get("systems", {}).items()},
        backends=tuple(dict.fromkeys(table.get("backends", BUILT_IN))),
        grammar=str((home / grammar).resolve())
        if grammar and (home / grammar).is_file()
        else grammar,
        settings=settings,
        constraint_file=own.get("constraint_file"),
        seeds=tuple(dict.fromkeys(table.get("seeds", [1]))),
        sizes=tuple(table.get("sizes", [ALL])),
        folds=table.get("folds", 0),
        encoding=table.get("encoding"),
    )


def _check_design(design: Design) -> None:
    for name in (design.name, *design.tests, *design.systems):
        if not _NAME.fullmatch(name):
            raise UsageError(f"the name '{name}' must be up to 60 letters, digits, and _ . -")
    for backend in design.backends:
        if (kind := split_name(backend)[0]) not in BUILT_IN and kind not in plugins():
            raise unknown_backend(kind, [*BUILT_IN, *plugins()])
    options_by_member(design.settings, design.backends)
    if design.train is None and (design.backends or design.folds):
        raise UsageError("train is missing; for outside parsers alone, write backends = []")
    if not design.backends and not design.systems:
        raise UsageError("there are neither backends nor systems")
    if not design.tests and not design.folds:
        raise UsageError("there is nothing to score on; give test, folds or out_of_domain")
    needed = [DEV, *design.tests]
    for system, named in design.systems.items():
        if design.folds or design.dev is None:
            raise UsageError("systems need dev, to fit their weights on, and cannot go with folds")
        if system in BUILT_IN or system in design.backends:
            raise UsageError(f"systems.{system} has the name of a backend")
        if set(named) != set(needed):
            raise UsageError(f"systems.{system} must have one file for each of {', '.join(needed)}")
