"""The API's keyword arguments, and the library's objects that they stand for."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypedDict

from combiners.settings import Combiner, CombinerSettings, Repair, Weighing
from eval.comparison import Metric
from toolkit.ensemble.backends import Given
from toolkit.ensemble.ensemble import Ensemble
from toolkit.inputs.naming import Systems
from toolkit.pipeline.tokenlists import (
    Sentences,
    system_of,
)
from treebank import UsageError

# Outside parsers' outputs for one text, in a list or by name.
Outputs = Sequence[Sentences] | Mapping[str, Sentences]


class CombinerOptions(TypedDict, total=False):
    """How the members' arcs become trees, as in `Parser.parse`."""

    combiner: Combiner | None
    weighing: Weighing
    constraints: Sequence[str] | None
    repair: Repair | None


class ParseOptions(CombinerOptions, total=False):
    """The keyword arguments of `Parser.parse`."""

    confidence: bool
    keep_arcs: bool
    keep_enhanced: bool
    max_words: int
    retag: bool | None
    text: bool
    presegmented: bool
    pretokenized: bool


class MemberOptions(TypedDict, total=False):
    """Which backends run, and what prepares their input, as in `load`."""

    backends: Sequence[Given] | None
    without: Sequence[str]
    grammar: str | Path | None
    settings: Mapping[str, object] | None
    tagger: str | Path | None
    retag: bool
    encoder: str | Path | None
    device: str


class LoadOptions(MemberOptions, total=False):
    """The keyword arguments of `load`."""

    constraint_file: str | Path | None


class StudyOptions(LoadOptions, total=False):
    """The members of a study, and how they are read and scored."""

    systems: Outputs
    strict: bool
    metric: Metric
    punctuation: bool
    subtypes: bool
    max_words: int


class AblationOptions(StudyOptions, CombinerOptions, total=False):
    """The keyword arguments of a study that combines its members."""


def ensemble_of(model: str | Path | None, options: LoadOptions, systems: Systems = ()) -> Ensemble:
    return Ensemble.assemble(
        model,
        backends=backends_of(options.get("backends")),
        without=names_of(options.get("without")) or (),
        systems=systems,
        grammar=text_of(options.get("grammar")),
        settings=texts_of(options.get("settings")),
        constraint_file=options.get("constraint_file"),
        tagger=options.get("tagger"),
        retag=options.get("retag", False),
        encoder=text_of(options.get("encoder")),
        device=options.get("device", "cpu"),
    )


def combiner_settings_of(options: CombinerOptions) -> CombinerSettings:
    return CombinerSettings.requested(
        options.get("combiner"),
        options.get("weighing", "fitted"),
        names_of(options.get("constraints")),
        options.get("repair"),
    )


def check_keywords(options: Mapping[str, object], kind: type) -> None:
    """Python itself does not hold keyword arguments to their `TypedDict`."""
    if unknown := options.keys() - kind.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument '{min(unknown)}'")


def systems_of(systems: Outputs) -> Systems:
    if isinstance(systems, str | Path):
        raise UsageError("give `systems` as a list, with one item for each")
    if isinstance(systems, Mapping):
        return {name: system_of(own) for name, own in systems.items()}
    return list(map(system_of, systems))


def backends_of(backends: Sequence[Given] | None) -> Sequence[Given] | None:
    if isinstance(backends, str):
        return names_of(backends)
    if backends is not None and not isinstance(backends, Iterable):
        raise UsageError("give `backends` as a list")
    return None if backends is None else tuple(backends)


def text_of(path: str | Path | None) -> str | None:
    return None if path is None else str(path)


def names_of(names: Sequence[str] | None) -> tuple[str, ...] | None:
    """Names as a sequence, or as on the command line."""
    if names is None:
        return None
    found = tuple(names.split(",") if isinstance(names, str) else names)
    return () if found == ("none",) else found


def texts_of(settings: Mapping[str, object] | None) -> dict[str, str]:
    return {key: str(value) for key, value in (settings or {}).items()}
