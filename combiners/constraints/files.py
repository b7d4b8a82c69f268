"""Constraints as tables: the user's TOML file, and the same tables in a model's JSON."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from combiners.constraints.definitions import ANY, HARD, Barrier, Constraints, Unique
from treebank import ArcweaveError
from treebank.labels import LabelGroup
from treebank.storage import check_version
from treebank.textfiles import read_toml

FORMAT = 1
_STRENGTHS = {"hard": HARD, "soft": 0.2, "off": 0.0}
_LARGEST_PENALTY = 100


def read_constraints(path: str | Path, learned: Constraints) -> Constraints:
    """`learned`, as the file overrides it."""
    tables = read_toml(path)
    check_version(path, tables.pop("format", FORMAT), FORMAT)
    try:
        return from_tables(tables, learned)
    except ValueError as error:
        raise ArcweaveError(f"{path}: {error}") from error


def from_tables(tables: Mapping[str, Any], learned: Constraints) -> Constraints:
    """`[unique]` replaces the learned groups, and each `[[barrier]]` joins the learned ones."""
    _table(
        tables, "the file", ("single_root", "projective", "learned_barriers", "unique", "barrier")
    )
    unique = learned.unique
    if "unique" in tables:
        groups = _table(tables["unique"], "[unique]")
        unique = tuple(_unique(name, group) for name, group in groups.items())
    ceiling = _strength(tables.get("learned_barriers", "hard"), "learned_barriers")
    barriers = [replace(old, penalty=min(old.penalty, ceiling)) for old in learned.barriers]
    written = tables.get("barrier", [])
    if not isinstance(written, list):
        raise ValueError("write each barrier under [[barrier]], with two brackets")
    barriers += [_barrier(f"barrier {at}", barrier) for at, barrier in enumerate(written, 1)]
    single_root = tables.get("single_root", learned.single_root)
    if not isinstance(single_root, bool):
        raise ValueError("single_root is true or false")
    return Constraints(
        tuple(constraint for constraint in unique if constraint.penalty),
        tuple(barrier for barrier in barriers if barrier.penalty),
        _strength(tables.get("projective", _written(learned.projective)), "projective"),
        single_root,
    )


def to_tables(constraints: Constraints) -> dict[str, Any]:
    """What `from_tables` reads back as the same constraints."""
    return {
        "single_root": constraints.single_root,
        "projective": _written(constraints.projective),
        "unique": {
            unique.group.name: {
                "labels": list(unique.group.labels),
                "exempt": list(unique.group.exempt),
                "strength": _written(unique.penalty),
            }
            for unique in constraints.unique
        },
        "barrier": [
            {
                "dependent": barrier.dependent,
                "head": barrier.head,
                "side": barrier.side,
                "tags": list(barrier.tags),
                "functions": list(barrier.functions),
                "strength": _written(barrier.penalty),
            }
            for barrier in constraints.barriers
        ],
    }


def _unique(name: str, value: object) -> Unique:
    where = f"unique.{name}"
    keys = "labels", "exempt", "strength"
    table = _table({"labels": value} if isinstance(value, list | str) else value, where, keys)
    group = LabelGroup(name, _names(table, "labels", where), _names(table, "exempt", where))
    if not group.labels:
        raise ValueError(f"{where} has no labels")
    return Unique(group, _strength(table.get("strength", "hard"), f"{where}: strength"))


def _barrier(where: str, value: object) -> Barrier:
    table = _table(value, where, ("dependent", "head", "side", "tags", "functions", "strength"))
    barrier = Barrier(
        table.get("dependent", ANY),
        table.get("head", ANY),
        table.get("side", "both"),
        _names(table, "tags", where),
        _names(table, "functions", where),
        _strength(table.get("strength", "hard"), f"{where}: strength"),
    )
    if not isinstance(barrier.dependent, str) or not isinstance(barrier.head, str):
        raise ValueError(f"{where}: dependent and head are one tag each, in quotes")
    if barrier.side not in ("left", "right", "both"):
        raise ValueError(f'{where}: side is "left", "right" or "both"')
    if not barrier.tags and not barrier.functions:
        raise ValueError(f"{where} names no tags and no functions")
    return barrier


def _table(value: object, where: str, keys: Collection[str] | None = None) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise ValueError(f"{where} must be a table")
    for key in value:
        if keys is not None and key not in keys:
            raise ValueError(f"unknown key '{key}' in {where}; choose from {', '.join(keys)}")
    return value


def _names(table: Mapping[str, Any], key: str, where: str) -> tuple[str, ...]:
    value = table.get(key, [])
    names = [value] if isinstance(value, str) else value
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise ValueError(f"{where}: {key} is a list of names in quotes")
    return tuple(names)


def _strength(value: object, where: str) -> float:
    if isinstance(value, bool):
        return HARD if value else 0.0
    if isinstance(value, str) and value in _STRENGTHS:
        return _STRENGTHS[value]
    if isinstance(value, int | float) and 0 <= value <= _LARGEST_PENALTY:
        return float(value)
    raise ValueError(
        f'{where} is "hard", "soft", "off" or a penalty from 0 to {_LARGEST_PENALTY}, not {value!r}'
    )


def _written(penalty: float) -> str | float:
    return "hard" if penalty == HARD else penalty
