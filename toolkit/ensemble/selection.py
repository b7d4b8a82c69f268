"""Which backends and outside parsers take part in a run, from what the user names."""

from collections.abc import Sequence
from dataclasses import replace

from toolkit.ensemble.backends import (
    BUILT_IN,
    JOINT,
    OUTSIDE,
    Given,
    Options,
    by_name,
    is_import_path,
    options_by_member,
    plugins,
    unknown_backend,
)
from toolkit.ensemble.members import Member, grammar_takers
from toolkit.ensemble.model import TAGGER, Model
from toolkit.inputs.naming import Systems, named_systems, names_and_files
from toolkit.inputs.systems import System
from treebank import UsageError

# The backend that a grammar brings in, unless the user says which backends to use.
FOR_GRAMMARS = "compression"


def select(
    model: Model | None,
    backends: Sequence[Given] | None,
    without: Sequence[str],
    systems: Systems,
    grammar: str | None,
    settings: Options,
) -> tuple[dict[str, Member], dict[str, System]]:
    """The backends and the outside parsers, by name."""
    stored, fitted = (list(model.backends), model.systems) if model else ([], ())
    given = by_name(backends or (), stored)
    asked = None if backends is None else list(given)
    # A format 2 model does not list `joint`, but has it for whoever names it.
    if model and model.holds(TAGGER) and JOINT in (*given, *without) and JOINT not in fitted:
        stored.append(JOINT)
    available = [*dict.fromkeys([*stored, *([FOR_GRAMMARS] if grammar else [])])]
    available += [n for n, own in given.items() if not isinstance(own, str) and n not in stored]
    outside = _name_systems(systems, fitted, available, without, asked)
    chosen = _chosen(available, list(outside), asked, without, fitted)

    members = {}
    names = [name for name in chosen if name not in outside]
    for name, options in options_by_member(settings, names).items():
        if model and name in stored:
            members[name] = model.member(name, options, given.get(name))
        else:
            members[name] = Member(name, options, given=given.get(name))
    for name in grammar_takers(members) if grammar else ():
        members[name] = replace(members[name], grammar=grammar)
    return members, {name: path for name, path in outside.items() if name in chosen}


def needs_model(backends: Sequence[Given] | None, grammar: str | None) -> bool:
    """Whether these backends call for the English model when no other is named."""
    return backends is None or any(
        name.partition("@")[0] in (*BUILT_IN, JOINT)
        and isinstance(given, str | type)
        and not (grammar and Member(name).takes_grammar)
        for name, given in by_name(backends).items()
    )


def _chosen(
    backends: Sequence[str],
    systems: Sequence[str],
    asked: Sequence[str] | None,
    without: Sequence[str],
    fitted: Sequence[str],
) -> list[str]:
    """The members, in the model's order whatever that of `asked`.

    All systems take part unless `asked` names some.
    """
    known = [*backends, *systems]
    for name in asked or ():
        if name == JOINT and name not in known:
            raise UsageError(f"'{JOINT}' is the parse of a neural tagger, and this model has none")
        free = is_import_path(name) or name.partition("@")[0] in OUTSIDE
        if name not in known and not free and name not in plugins():
            raise unknown_backend(name, [*(backends or BUILT_IN), *systems])
    for name in without:
        if name not in (*known, *fitted, *(asked or ())):
            raise unknown_backend(name, known)
    wanted = known if asked is None else list(asked)
    if not set(wanted) & set(systems):
        wanted += systems
    order = dict.fromkeys([*backends, *wanted])
    if chosen := [name for name in order if name in wanted and name not in without]:
        return chosen
    raise UsageError("no backend or system is left to parse with")


def _name_systems(
    given: Systems,
    fitted: Sequence[str],
    taken: Sequence[str],
    without: Sequence[str],
    asked: Sequence[str] | None,
) -> dict[str, System]:
    """The files by name. The file of a system left out may be left out too."""
    paths = [file for name, file in names_and_files(given) if not name or name in fitted]
    if len(paths) < len(fitted):
        needed = [name for name in fitted if name not in without]
        if asked is not None and (not paths or any(name in fitted for name in asked)):
            needed = [name for name in needed if name in asked]
        if len(paths) != len(needed):
            raise UsageError(
                f"the model has weights for {len(fitted)} outside parsers ({', '.join(fitted)}); "
                "pass the output of each as `systems`, or leave them out with `without`"
            )
        fitted = needed
    return named_systems(given, [*BUILT_IN, *taken, *({JOINT} - {*fitted})], fitted)
