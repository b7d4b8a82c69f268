"""Reading an experiment's TOML file, and refusing all that is wrong with it before any training."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from combiners.settings import CombinerSettings
from eval.comparison import Metric
from toolkit.ensemble.backends import BUILT_IN, JOINT, Options, plugins, split_name, unknown_backend
from toolkit.ensemble.inheritance import check_first
from toolkit.ensemble.settings import TAGGING_PREFIXES, TrainingSettings
from toolkit.experiments import keys
from toolkit.experiments.keys import ALL, DEV, TEST, check_keys, settings_of
from toolkit.experiments.variants import (
    ParsingChoices,
    TrainingChoices,
    Variant,
    split_settings,
)
from treebank import ArcweaveError, UsageError
from treebank.storage import check_version
from treebank.textfiles import read_toml, source_name

FORMAT = 3
CROSS_VALIDATION, SEEN = "cross-validation", "training-text"
# Treebanks and test sets give their names to folders.
_NAME = re.compile(r"\w[\w.-]{0,59}")

Keys = Mapping[str, Any]


@dataclass(frozen=True)
class Design:
    """All the runs on one treebank. `systems` has each outside parser's file for dev and tests.

    `seen_words` of the training text are scored too, if it is not 0. `strict` refuses an outside
    parser's file whose words or sentences are not those of the gold file.
    """

    name: str
    train: Path | None
    dev: Path | None
    tests: Mapping[str, Path]
    systems: Mapping[str, Mapping[str, Path]]
    backends: tuple[str, ...]
    variants: tuple[Variant, ...]
    constraint_file: Path | None
    seeds: tuple[int, ...]
    sizes: tuple[int | str, ...]
    folds: int
    seen_words: int
    encoding: str | None
    strict: bool


class Scoring(NamedTuple):
    """The conventions of the whole experiment."""

    metric: Metric = "las"
    punctuation: bool = True
    subtypes: bool = False


class Experiment(NamedTuple):
    """Each treebank's design, and the names of the tables to `show`."""

    title: str
    designs: Sequence[Design]
    scoring: Scoring
    show: Sequence[str]


def read_experiment(
    path: str | Path, treebanks: Mapping[str, Keys] | None = None, changes: Keys | None = None
) -> Experiment:
    """Paths in the file start from its own folder.

    `treebanks` take the place of the file's, and `changes` overrule all keys but the variants' own.
    """
    top, where, changes = read_toml(path), source_name(path), changes or {}
    check_version(where, top.pop("format", FORMAT), FORMAT)
    check_keys(changes, keys.TREEBANK)
    with _faults_in(where):
        check_keys(top, keys.TOP)
        if not (treebanks := treebanks or top.get("treebanks")):
            raise UsageError("there is no [treebanks.NAME] table; add one, or name a TREEBANK")
    designs = []
    for name, own in treebanks.items():
        with _faults_in(f"{where}: treebanks.{name}"):
            check_keys(own, keys.TREEBANK)
            table = {**top, **own, **changes, "settings": settings_of(top, own, changes)}
            design = _design(name, table, Path(path).parent)
        # Outside the file, a wrong setting is bad usage.
        _check_settings(design, settings_of(changes))
        with _faults_in(f"{where}: treebanks.{name}"):
            _check_settings(design, table["settings"])
            designs.append(replace(design, variants=_variants(design, table, Path(path).parent)))
            _check_data(design)
    scoring = Scoring(**{key: top[key] for key in Scoring._fields if key in top})
    show = top.get("show", ["summary", "variants"])
    return Experiment(top.get("title", "Experiment"), designs, scoring, show)


@contextmanager
def _faults_in(place: str) -> Iterator[None]:
    """What would be bad usage on the command line is bad data in a file."""
    try:
        yield
    except ArcweaveError as error:
        raise ArcweaveError(f"{place}: {error}") from error


def _design(name: str, table: Keys, home: Path) -> Design:
    def files(named: Mapping[str, str]) -> dict[str, Path]:
        return {key: home / file for key, file in named.items()}

    own = files(
        {key: table[key] for key in ("train", DEV, TEST, "constraint_file") if key in table}
    )
    further = files(table.get("out_of_domain", {}))
    if taken := further.keys() & {DEV, TEST, CROSS_VALIDATION, SEEN}:
        raise UsageError(f"an out-of-domain set cannot be called '{min(taken)}'")
    design = Design(
        name=name,
        train=own.get("train"),
        dev=own.get(DEV),
        tests=({TEST: own[TEST]} if TEST in own else {}) | further,
        systems={system: files(named) for system, named in table.get("systems", {}).items()},
        backends=tuple(dict.fromkeys(table.get("backends", BUILT_IN))),
        variants=(),
        constraint_file=own.get("constraint_file"),
        seeds=tuple(dict.fromkeys(table.get("seeds", [1]))),
        sizes=tuple(table.get("sizes", [ALL])),
        folds=table.get("folds", 0),
        seen_words=table.get("seen_words", 0),
        encoding=table.get("encoding"),
        strict=table.get("strict", False),
    )
    _check_names(design)
    return design


def _variants(design: Design, table: Keys, home: Path) -> tuple[Variant, ...]:
    named, variants = table.get("variants", {None: {}}), []
    for name, own in named.items():
        with _faults_in(f"variants.{name}") if name is not None else nullcontext():
            check_keys(own, keys.VARIANT)
            if name is not None and not (name.strip() and name.isprintable()):
                raise UsageError("a variant needs a name that can be printed")
            if (against := own.get("against", next(iter(named)))) not in named:
                raise UsageError(f"against names no variant; choose from {', '.join(named)}")
            choices = _choices(design, table, own, home)
            variants.append(Variant(name, *choices, None if against == name else against))
    tagging = any(
        key.startswith(TAGGING_PREFIXES) for own in variants for key in own.training.settings
    )
    if (
        tagging
        and JOINT not in design.backends
        and not any(variant.needs_tagger for variant in variants)
    ):
        raise UsageError('the tagger\'s settings need tags = "predicted"')
    return tuple(variants)


def _choices(
    design: Design, shared: Keys, own: Keys, home: Path
) -> tuple[TrainingChoices, ParsingChoices]:
    table, settings = {**shared, **own}, settings_of(own)
    retag, encoder = table.get("tags") == "predicted", table.get("encoder") or None
    if (retag or encoder) and not design.backends:
        raise UsageError("predicted tags and an encoder are for backends, and there are none")
    _check_settings(design, settings)
    known = tuple(
        dict.fromkeys([*design.backends, *[JOINT] * bool(design.backends), *design.systems])
    )
    for member in table.get("members", ()):
        if member not in known:
            raise unknown_backend(member, known)
    members = tuple(name for name in known if name in own["members"]) if "members" in own else None
    combining = {key: table[key] for key in keys.COMBINER if key in table}
    if "constraints" in combining:
        combining["constraints"] = tuple(combining["constraints"])

    fixed, later = split_settings(settings, design.backends)
    if (grammar := table.get("grammar")) and (home / grammar).is_file():
        grammar = str((home / grammar).resolve())
    if encoder and (home / encoder).is_dir():
        encoder = str((home / encoder).resolve())
    if init := table.get("init") or None:
        init = str((home / init).resolve()) if (home / init).is_dir() else init
        if not design.backends:
            raise UsageError("init is for backends, and there are none")
        check_first(TrainingSettings(encoder=encoder, init=init))
    fixed = {**shared["settings"], **fixed}
    return (
        TrainingChoices(grammar, fixed, encoder, table.get("words"), init),
        ParsingChoices(members, later, retag, CombinerSettings.requested(**combining)),
    )


def _check_settings(design: Design, settings: Options) -> None:
    if settings:
        TrainingSettings(design.backends, settings=settings, tagger=True)


def _check_names(design: Design) -> None:
    for name in (design.name, *design.tests, *design.systems):
        if not _NAME.fullmatch(name):
            raise UsageError(f"the name '{name}' must be up to 60 letters, digits, and _ . -")
    for backend in design.backends:
        if (kind := split_name(backend)[0]) not in (known := [*BUILT_IN, JOINT, *plugins()]):
            raise unknown_backend(kind, known)


def _check_data(design: Design) -> None:
    if design.train is None and (design.backends or design.folds or design.seen_words):
        raise UsageError("train is missing; for outside parsers alone, write backends = []")
    if not design.backends and not design.systems:
        raise UsageError("there are neither backends nor systems")
    if not design.tests and not design.folds:
        raise UsageError("there is nothing to score on; give test, folds or out_of_domain")
    needed = [DEV, *design.tests]
    for system, named in design.systems.items():
        if design.folds or design.seen_words or design.dev is None:
            raise UsageError(
                "systems need dev, to fit their weights on, and cannot go with folds or seen_words"
            )
        if system in BUILT_IN or system in design.backends:
            raise UsageError(f"systems.{system} has the name of a backend")
        if set(named) != set(needed):
            raise UsageError(f"systems.{system} must have one file for each of {', '.join(needed)}")
