"""Changing a frozen settings dataclass from `KEY=VALUE` text."""

import math
from collections.abc import Collection, Mapping
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any, Literal, TypeVar, get_args, get_origin, get_type_hints

from treebank.errors import UsageError

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Settings = TypeVar("Settings", bound="DataclassInstance")
_SWITCHES = {"true": True, "on": True, "yes": True, "false": False, "off": False, "no": False}


def with_options(
    settings: Settings, options: Mapping[str, str], allowed: Collection[str] | None = None
) -> Settings:
    """A copy with `options` applied. `allowed` lists the keys that may change after training.

    Fields may be `bool`, `int`, `float`, `str`, a `Literal` of strings, or `tuple[str, ...]`.
    """
    types = get_type_hints(type(settings))
    known = [field.name for field in fields(settings)]
    changes = {}
    for key, text in options.items():
        if key not in known:
            raise UsageError(f"unknown setting '{key}'; choose from {', '.join(known)}")
        if allowed is not None and key not in allowed:
            raise UsageError(f"the setting '{key}' is fixed in training; pass it to train")
        changes[key] = _value(key, text, types[key])
    return replace(settings, **changes)


def _value(key: str, text: str, kind: Any) -> object:
    if get_origin(kind) is tuple:
        return tuple(part.strip() for part in text.split(",") if part.strip())
    if get_origin(kind) is Literal:
        if text not in get_args(kind):
            raise UsageError(f"'{key}' is one of {', '.join(get_args(kind))}, not '{text}'")
        return text
    if kind is str:
        return text
    if kind is bool:
        if text.lower() not in _SWITCHES:
            raise UsageError(f"'{key}' is on or off, not '{text}'")
        return _SWITCHES[text.lower()]
    try:
        number = kind(text)
    except ValueError:
        number = math.nan
    if not 0 <= number < math.inf:
        wanted = "a whole number" if kind is int else "a number"
        raise UsageError(f"'{key}' is {wanted}, 0 or more, not '{text}'")
    return number
