"""Finding a backend: built in, offered by an installed package, or in a user's own module."""

import os
import re
import sys
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import reduce
from importlib import import_module, invalidate_caches
from importlib.machinery import PathFinder
from types import ModuleType
from typing import Any

from treebank import ArcweaveError, Backend, UsageError

BUILT_IN = {
    "transition": "TransitionParser",
    "graph": "GraphParser",
    "compression": "CompressionParser",
    "lingpars": "LingPars",
}
# The parse of a model's tagger. It is trained as the tagger, so it is none of the above.
JOINT = "joint"
# Other libraries' parsers. Like a user's own class, one runs only if the user names it.
OUTSIDE = {"spacy": "SpacyParser", "udpipe": "UDPipeParser"}
ENTRY_POINTS = "arcweave.backends"
_NAME = re.compile(r"(\w[\w.-]*(?::\w[\w.]*)?)(?:@([1-9][0-9]{0,3}))?")

Options = Mapping[str, str]
# A backend as a user gives it: by a name, which may be `module:Class`, as a class, or ready made.
Given = str | type[Backend] | Backend


def split_name(name: str) -> tuple[str, int]:
    """A member's backend, and which seed of it the member is.

    >>> split_name("graph"), split_name("mine:Parser@2")
    (('graph', 1), ('mine:Parser', 2))
    """
    if not (parts := _NAME.fullmatch(name)):
        raise UsageError(
            f"unknown backend '{name}'; write NAME or MODULE:CLASS, and NAME@2 for a second seed"
        )
    return parts[1], int(parts[2] or 1)


def is_import_path(name: str) -> bool:
    """Whether a backend's name is `module:Class`, so that finding it runs that module."""
    return ":" in name


def runs_other_code(name: str) -> bool:
    """Whether a member is one that a model may not load unless the user names it."""
    return is_import_path(name) or split_name(name)[0] in OUTSIDE


def backend_class(name: str) -> Any:
    """The class of the member's backend. An import path must come from the user, not a model."""
    kind, _ = split_name(name)
    if kind == JOINT:
        return import_module("parsers.tagger.tagger").NeuralTagger
    if own := (BUILT_IN | OUTSIDE).get(kind):
        return getattr(import_module(f"parsers.{kind}"), own)
    if not is_import_path(kind) and kind not in plugins():
        raise unknown_backend(kind, [*BUILT_IN, JOINT, *OUTSIDE, *plugins()])
    try:
        found = _imported(kind) if is_import_path(kind) else plugins()[kind].load()
    except ArcweaveError:
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise ArcweaveError(f"the backend '{kind}' cannot be imported: {cause}") from error
    return _checked(found, kind)


def plugins() -> dict[str, Any]:
    """The entry points that other packages offer as backends."""
    from importlib.metadata import entry_points

    return {point.name: point for point in entry_points(group=ENTRY_POINTS)}


def unknown_backend(name: str, known: Iterable[str]) -> UsageError:
    return UsageError(f"unknown backend '{name}'; choose from {', '.join(known)}")


def by_name(backends: Sequence[Given], stored: Collection[str] = ()) -> dict[str, Given]:
    """Name each backend. Objects of one class are numbered, as seeds are.

    A class takes the name under which it is `stored` in a model, even if it has moved since.
    """
    named: dict[str, Given] = {}
    for given in backends:
        name = given if isinstance(given, str) else _name_of(given)
        if not isinstance(given, str) and name in named:
            name += f"@{sum(split_name(other)[0] == name for other in named) + 1}"
        namesakes = [other for other in stored if _short(other) == _short(name)]
        if is_import_path(name) and len(namesakes) == 1 and is_import_path(namesakes[0]):
            name = name if namesakes[0] in named else namesakes[0]
        named[name] = given
    return named


def options_by_member(settings: Options, members: Collection[str]) -> dict[str, dict[str, str]]:
    """Deal `NAME.KEY` settings out. `graph.KEY` reaches every seed, and `graph@2.KEY` just one.

    `Class.KEY` will do for `module:Class.KEY`.
    """
    options: dict[str, dict[str, str]] = {member: {} for member in members}
    aliases = {member: (member, split_name(member)[0]) for member in members}
    for setting in sorted(settings, key=lambda setting: "@" in setting):
        name, _, key = setting.rpartition(".")
        owners = [member for member, own in aliases.items() if name in (*own, *map(_short, own))]
        if not owners:
            in_use = ", ".join(members) or "none"
            raise UsageError(f"the setting '{setting}' names no backend in use ({in_use})")
        for member in owners:
            options[member][key] = settings[setting]
    return options


def _short(name: str) -> str:
    return name.rpartition(":")[2]


def _name_of(backend: type[Backend] | Backend) -> str:
    kind = backend if isinstance(backend, type) else type(backend)
    _checked(backend, kind.__name__)
    for name, own in (BUILT_IN | OUTSIDE).items():
        if kind.__name__ == own and kind.__module__.startswith(f"parsers.{name}."):
            return name
    return f"{kind.__module__}:{kind.__name__}"


def _checked(found: Any, name: str) -> Any:
    if not callable(getattr(found, "parse", None)):
        raise UsageError(f"'{name}' is not a backend: it has no method parse(sentences)")
    return found


def _imported(path: str) -> Any:
    module_name, _, attribute = path.partition(":")
    try:
        module = _module(module_name)
    except ModuleNotFoundError as error:
        if not f"{module_name}.".startswith(f"{error.name}."):
            raise
        raise UsageError(
            f"unknown backend '{path}': no module {module_name} is installed or in the working "
            "folder; name a module without its .py"
        ) from error
    try:
        return reduce(getattr, attribute.split("."), module)
    except AttributeError as error:
        place = getattr(module, "__file__", None) or module_name
        raise UsageError(f"unknown backend '{path}': {place} has no {attribute}") from error


def _module(name: str) -> ModuleType:
    """Import as `python -m` would, the working folder first, without letting it hide libraries."""
    folder = os.getcwd()
    invalidate_caches()
    if PathFinder.find_spec(name.partition(".")[0], [folder]) is None:
        return import_module(name)
    sys.path.insert(0, folder)
    try:
        return import_module(name)
    finally:
        sys.path.remove(folder)
        # The module may import its neighbours later.
        if folder not in sys.path:
            sys.path.append(folder)
