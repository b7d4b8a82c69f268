"""The keys of an experiment's file, and the values that each may have."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple, get_args

from combiners.settings import KINDS, Repair, Weighing
from eval.comparison import Metric
from treebank import UsageError

ALL, DEV, TEST = "all", "dev", "test"
TABLES = ("summary", "variants", "members", "pairs", "runs")


class Key(NamedTuple):
    wanted: str
    fits: Callable[[Any], bool]


def _whole(value: Any, least: int) -> bool:
    return type(value) is int and least <= value < 2**31


def _each(kind: type, fits: Callable[[Any], bool], empty: bool = False) -> Callable[[Any], bool]:
    """The test of a list or a table, all of whose values fit."""

    def test(value: Any) -> bool:
        items = value.values() if isinstance(value, dict) else value
        return type(value) is kind and (empty or bool(value)) and all(map(fits, items))

    return test


def _one_of(*choices: str) -> Key:
    *others, last = (f'"{choice}"' for choice in choices)
    return Key(f"{', '.join(others)} or {last}", lambda value: value in choices)


def _some_of(*choices: str, empty: bool = False) -> Key:
    one = _one_of(*choices)
    return Key(f"a list of {one.wanted}", _each(list, one.fits, empty))


def _tables(key: str) -> Key:
    return Key(f"written [{key}.NAME]", _each(dict, lambda one: isinstance(one, dict)))


_TEXT = Key(
    "text in quotes", lambda value: isinstance(value, str) and value.isprintable() and value != ""
)
_SWITCH = Key("true or false", lambda value: isinstance(value, bool))
_WORDS = Key("a number of words", lambda value: _whole(value, 1))
_FILES = _each(dict, _TEXT.fits)
COMBINER = {
    "combiner": _one_of("ilp", "mst"),
    "weighing": _one_of(*get_args(Weighing)),
    "constraints": _some_of(*KINDS, empty=True),
    "repair": _one_of(*get_args(Repair)),
}
_ANYWHERE = {
    "grammar": _TEXT,
    "settings": Key("a table of NAME.KEY = VALUE", lambda value: isinstance(value, dict)),
    "tags": _one_of("gold", "predicted"),
    "encoder": Key(
        "a name or a folder in quotes, or false", lambda value: value is False or _TEXT.fits(value)
    ),
    "init": Key("a model in quotes, or false", lambda value: value is False or _TEXT.fits(value)),
    "words": _WORDS,
    **COMBINER,
}
VARIANT = _ANYWHERE | {"members": Key("a list of names", _each(list, _TEXT.fits)), "against": _TEXT}
_SHARED = _ANYWHERE | {
    "backends": Key("a list of names", _each(list, _TEXT.fits, empty=True)),
    "constraint_file": _TEXT,
    "seeds": Key("a list of whole numbers", _each(list, lambda seed: _whole(seed, 0))),
    "sizes": Key(
        f'a list of numbers of sentences from 2 up, or "{ALL}"',
        _each(list, lambda size: size == ALL or _whole(size, 2)),
    ),
    "folds": Key("2 or more, or 0 for none", lambda value: _whole(value, 0) and value != 1),
    "seen_words": _WORDS,
    "encoding": _TEXT,
    "strict": _SWITCH,
    "variants": _tables("variants"),
}
TOP = _SHARED | {
    "title": _TEXT,
    "show": _some_of(*TABLES),
    "metric": _one_of(*get_args(Metric)),
    "punctuation": _SWITCH,
    "subtypes": _SWITCH,
    "treebanks": _tables("treebanks"),
}
TREEBANK = _SHARED | {
    **dict.fromkeys(("train", DEV, TEST), _TEXT),
    "out_of_domain": Key('a table of NAME = "FILE"', _FILES),
    "systems": Key('a table of NAME = { dev = "FILE", test = "FILE" }', _each(dict, _FILES)),
}


def check_keys(table: Mapping[str, Any], keys: Mapping[str, Key]) -> None:
    for key, value in table.items():
        if key not in keys:
            raise UsageError(f"unknown key '{key}'; choose from {', '.join(keys)}")
        if not keys[key].fits(value):
            raise UsageError(f"{key} must be {keys[key].wanted}")


def settings_of(*tables: Mapping[str, Any]) -> dict[str, str]:
    """The tables' `settings` as `--set` would give them. A later table overrules an earlier one.

    >>> settings_of({"settings": {"graph": {"epochs": 2}}}, {"settings": {"graph.layers": 1}})
    {'graph.epochs': '2', 'graph.layers': '1'}
    """
    return dict(pair for table in tables for pair in _flat(table.get("settings", {})))


def _flat(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in settings.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, ",".join(map(str, value if isinstance(value, list) else [value]))
