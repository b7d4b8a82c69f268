"""Flags made from the declared options, and the objects that they stand for."""

import argparse
from typing import TYPE_CHECKING, Any, Literal, get_args, get_origin

from toolkit.cli.repeats import Set
from toolkit.options import groups
from toolkit.options.declaration import Option, declared

if TYPE_CHECKING:
    from combiners.settings import CombinerSettings
    from toolkit.ensemble.ensemble import Ensemble
    from toolkit.inputs.reader import InputReader


def names(text: str) -> list[str]:
    """A comma-separated list."""
    found = [name.strip() for name in text.split(",") if name.strip()]
    if not found:
        raise argparse.ArgumentTypeError("expected one or more names, separated by commas")
    return found


def positive(text: str) -> int:
    """A whole number from 1 up."""
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number from 1 up, not '{text}'")
    return int(text)


def whole_numbers(text: str) -> list[int]:
    """A comma-separated list of them."""
    if not all(map(str.isdecimal, found := names(text))):
        raise argparse.ArgumentTypeError(f"expected whole numbers and commas, not '{text}'")
    return list(map(int, found))


_KINDS: dict[str | None, dict[str, Any]] = {
    "count": {"type": positive, "metavar": "N"},
    "names": {"type": names, "metavar": "A,B"},
    "items": {"action": "append", "default": []},
    "settings": {"action": Set, "default": {}},
}


def add_flags(container: "argparse._ActionsContainer", *chosen: type, **defaults: object) -> None:
    """Add a flag for each option of the groups. `defaults` overrule the declared ones."""
    for name, kind, option in (own for group in chosen for own in declared(group)):
        default = defaults.get(name, option.default)
        details = {"default": default, "help": option.help, **_values(kind, option)}
        if option.metavar:
            details["metavar"] = option.metavar
        if option.kind in ("items", "settings"):
            details["help"] = f"{option.help}; may be repeated"
        elif default and default is not True:
            details["help"] = f"{option.help} (default: {default})"
        container.add_argument(option.flag or f"--{name.replace('_', '-')}", dest=name, **details)


def _values(kind: Any, option: Option) -> dict[str, Any]:
    """Argparse's arguments for the values that an option takes."""
    if option.kind:
        return _KINDS[option.kind]
    if kind in (bool, bool | None):
        return {"action": "store_false" if option.default else "store_true"}
    for alternative in (kind, *get_args(kind)):
        if get_origin(alternative) is Literal:
            return {"choices": get_args(alternative)}
    return {"type": kind} if kind in (int, float) else {}


def add_members(parser: argparse.ArgumentParser) -> None:
    """Add the flags that say who votes."""
    group = parser.add_argument_group("members")
    group.add_argument(
        "--model",
        metavar="DIR",
        help="a trained model, english-large, or multilingual for any language "
        "(default: english, unless --system)",
    )
    add_flags(group, groups.MemberOptions, groups.SystemOptions, groups.StrictOptions)


def add_combiner(parser: argparse.ArgumentParser) -> None:
    """Add the flags that say how votes become trees."""
    add_flags(parser.add_argument_group("combining"), groups.CombinerOptions)


def add_input(parser: argparse.ArgumentParser) -> None:
    """Add the flags that say how the input is read and tagged."""
    reading = groups.FormatOptions, groups.ReadingOptions
    tagging = groups.TaggingOptions, groups.TagVoteOptions
    add_flags(parser.add_argument_group("input"), *reading, *tagging)


def ensemble_of(args: argparse.Namespace) -> "Ensemble":
    from toolkit.options import objects

    return objects.ensemble_of(args.model, vars(args))


def combiner_settings_of(args: argparse.Namespace) -> "CombinerSettings":
    from toolkit.options import objects

    return objects.combiner_settings_of(vars(args))


def reader_of(args: argparse.Namespace, ensemble: "Ensemble") -> "InputReader":
    from toolkit.options import objects

    return objects.reader_of(ensemble, vars(args))


def input_of(args: argparse.Namespace, given: str | None) -> str | None:
    """The file to parse, or None for the text in the outside parsers' files."""
    from toolkit.inputs.naming import names_and_files
    from treebank import UsageError
    from treebank.textfiles import check_standard_input

    if given is None and not args.systems:
        raise UsageError("name an INPUT file, or - for standard input")
    check_standard_input([given, *(file for _, file in names_and_files(args.systems))])
    return given
