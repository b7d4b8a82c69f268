"""Telling which outside parser each file comes from."""

import logging
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from toolkit.inputs.systems import System, source_of, system_names
from treebank import UsageError

log = logging.getLogger("arcweave")

_NAMED = re.compile(r"([^=/\\,\s]+)=(.+)", re.DOTALL)

# Files, any of which may be written `NAME=FILE`, or files by name.
Systems = Sequence[System] | Mapping[str, System]


def names_and_files(given: Systems) -> list[tuple[str, System]]:
    """Each file with the name that the user gave it, or else with an empty one."""
    return list(given.items()) if isinstance(given, Mapping) else list(map(_split, given))


def named_systems(
    given: Systems,
    taken: Iterable[str] = (),
    fitted: Sequence[str] = (),
) -> dict[str, System]:
    """The files by name: those that the model has `fitted` weights for first, in its order.

    A file is the parser's that `NAME=FILE` says, else the one's whose name its own name or its
    folder's holds, else the next in order. Any others get new names, apart from those `taken`.
    """
    taken = list(taken)
    pairs = names_and_files(given)
    files = [file for _, file in pairs]
    names = {at: name for at, (name, _) in enumerate(pairs) if name}
    for at, name in names.items():
        if name in taken or name in (names[other] for other in names if other < at):
            raise UsageError(f"two members are called '{name}'; give the system another name")

    def left() -> tuple[list[int], list[str]]:
        nameless = [at for at in range(len(files)) if at not in names]
        return nameless, [name for name in fitted if name not in names.values()]

    for depth in (1, 2):
        nameless, free = left()
        names |= _told({at: _words_of_path(files[at], depth) for at in nameless}, free, fitted)
    nameless, free = left()
    if len(free) > len(nameless):
        raise UsageError(f"no file is given for {', '.join(free)}, which the model has weights for")
    names |= dict(zip(nameless, free, strict=False))
    if free and len(files) > 1:
        guesses = (f"{names[at]}={source_of(files[at])}" for at in nameless[: len(free)])
        log.warning(
            "warning: the names do not tell which file is which parser's, so they are taken in "
            "order: %s; write NAME=FILE to say otherwise",
            ", ".join(guesses),
        )
    nameless, _ = left()
    further = system_names([files[at] for at in nameless], [*taken, *names.values()])
    names |= dict(zip(nameless, further, strict=True))
    by_name = {names[at]: file for at, file in enumerate(files)}
    return {name: by_name[name] for name in (*fitted, *by_name)}


def _split(system: System) -> tuple[str, System]:
    """The name in `NAME=FILE`, unless a file is really called that."""
    if isinstance(system, str) and not os.path.exists(system) and (m := _NAMED.fullmatch(system)):
        return m[1], os.path.expanduser(m[2])
    return "", system


def _told(
    files: Mapping[int, set[str]], free: Sequence[str], fitted: Sequence[str]
) -> dict[int, str]:
    """The files whose words hold all that sets one of the `free` names apart, and no other's."""
    # `out` and `out-2` were two files of one name, and tell nothing.
    stems = {name: re.sub(r"-\d+$", "", name) for name in fitted}
    twins = {stem for name, stem in stems.items() if stem != name and stem in fitted}
    common = set.intersection(*map(_words, fitted)) if len(fitted) > 1 else set()
    marks = {name: _words(name) - common for name in free if stems[name] not in twins}
    claims: dict[str, list[int]] = {}
    for at, words in files.items():
        held = [name for name, mark in marks.items() if words >= (mark or common)]
        fullest = [name for name in held if all(marks[name] >= marks[other] for other in held)]
        if len(fullest) == 1:
            claims.setdefault(fullest[0], []).append(at)
    return {own[0]: name for name, own in claims.items() if len(own) == 1}


def _words_of_path(system: System, depth: int) -> set[str]:
    if isinstance(system, list):
        return set()
    return _words(" ".join([*Path(system).parts[-depth:-1], *system_names([system])]))


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", name.casefold()))
