"""Constraints as tables: the user's TOML file, and the same tables in a model's JSON."""

import logging
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from difflib import get_close_matches
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from combiners.constraints.definitions import ANY, HARD, Barrier, Constraints, Unique
from treebank import ArcweaveError
from treebank.labels import LabelGroup
from treebank.storage import check_version
from treebank.textfiles import read_toml

log = logging.getLogger("arcweave")
FORMAT = 1
_KEYS = "single_root", "projective", "learned_unique", "learned_barriers", "unique", "barrier"
_STRENGTHS = {"hard": HARD, "soft": 0.2, "off": 0.0}
_LARGEST_PENALTY = 100


def read_constraints(
    path: str | Path, learned: Constraints, tags: Collection[str] = (), labels: Collection[str] = ()
) -> Constraints:
    """`learned`, as the file overrides it.

    Given the `tags` or `labels` in use, this warns of other names, and of groups that are dropped.
    """
    tables = read_toml(path)
    check_version(path, tables.pop("format", FORMAT), FORMAT)
    try:
        constraints = from_tables(tables, learned)
    except ValueError as error:
        raise ArcweaveError(f"{path}: {error}") from error
    if tags or labels:
        written = from_tables(tables, Constraints(unique=()))
        for warning in *_unknown_names(written, tags, labels), *_dropped_groups(tables, learned):
            log.warning("warning: %s: %s", path, warning)
    return constraints


def _unknown_names(
    written: Constraints, tags: Collection[str], labels: Collection[str]
) -> Iterator[str]:
    def unknown(where: str, kind: str, name: str, known: Collection[str]) -> str:
        by_case = {own.lower(): own for own in known}
        near = get_close_matches(name.lower(), by_case, 1, 0.7)
        hint = f"; did you mean '{by_case[near[0]]}'?" if near else ""
        return f"{where} names the {kind} '{name}', which the parser does not know{hint}"

    for group in (unique.group for unique in written.unique):
        for pattern in *group.labels, *group.exempt:
            if labels and not any(fnmatchcase(label, pattern) for label in labels):
                yield unknown(f"unique.{group.name}", "label", pattern, labels)
    for barrier in written.barriers:
        ends = {barrier.dependent, barrier.head} - {ANY}
        named = ("tag", {*ends, *barrier.tags}, tags), ("label", set(barrier.functions), labels)
        for kind, names, known in named:
            for name in sorted(names.difference(known)) if known else ():
                yield unknown("a barrier", kind, name, known)


def _dropped_groups(tables: Mapping[str, Any], learned: Constraints) -> Iterator[str]:
    if "unique" in tables and "learned_unique" not in tables:
        names = [own.group.name for own in learned.unique if own.group.name not in tables["unique"]]
        if names:
            yield (
                f"[unique] switches off the uniqueness of {', '.join(names)}; to add to the "
                'learned groups, write learned_unique = "hard" at the top, or else "off"'
            )


def from_tables(tables: Mapping[str, Any], learned: Constraints) -> Constraints:
    """Each `[[barrier]]` joins the learned ones.

    `[unique]` replaces the learned groups, or with `learned_unique` only those of the same names.
    """
    _table(tables, "the file", _KEYS)
    groups = _table(tables.get("unique", {}), "[unique]")
    kept = tables.get("learned_unique", "off" if "unique" in tables else "hard")
    ceiling = _strength(kept, "learned_unique")
    others = (old for old in learned.unique if old.group.name not in groups)
    unique = [replace(old, penalty=min(old.penalty, ceiling)) for old in others]
    unique += [_unique(name, group) for name, group in groups.items()]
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
    if name in _KEYS:
        raise ValueError(f"{name} stands under [unique]; move it to the top of the file")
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
