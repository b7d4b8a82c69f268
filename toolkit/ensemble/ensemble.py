"""The members of one run, backends and outside parsers, and what combines them."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from combiners.combination import Combination
from combiners.constraints.files import read_constraints
from toolkit.ensemble.backends import (
    BUILT_IN,
    Member,
    Options,
    options_by_member,
    plugins,
    split_name,
    unknown_backend,
)
from toolkit.ensemble.model import BUNDLED, TAGGER, Model
from toolkit.inputs.coverage import Coverage
from toolkit.inputs.reader import Batch, InputReader
from toolkit.inputs.systems import System, check_proposal, system_names
from treebank import ArcweaveError, Backend, KBestArcs, UsageError

log = logging.getLogger("arcweave")


@dataclass(frozen=True)
class Ensemble:
    """Parse a batch once with `propose`; `combination.decode` then takes any subset of the result.

    Backends are loaded at first use, and are not pickled: each worker loads its own.
    """

    backends: Mapping[str, Member]
    systems: Mapping[str, System] = field(default_factory=dict)
    combination: Combination = field(default_factory=Combination)
    model: Model | None = None

    @classmethod
    def assemble(
        cls,
        model: str | Path | None = None,
        *,
        backends: Sequence[str] | None = None,
        without: Sequence[str] = (),
        systems: Sequence[System] = (),
        grammar: str | None = None,
        settings: Options | None = None,
        constraint_file: str | Path | None = None,
    ) -> Self:
        """The ensemble that `combine` runs when given the flags of the same names."""
        if backends is None and model is None and (grammar or systems):
            backends = ["compression"] if grammar else []
        opened = Model.load(model) if model or _needs_model(backends, grammar) else None
        stored, fitted = (opened.backends, opened.systems) if opened else ((), ())
        available = [*dict.fromkeys([*stored, *(["compression"] if grammar else [])])]
        outside = _name_systems(systems, fitted, available, without, backends)
        chosen = _chosen(available, list(outside), backends, without, fitted)
        outside = {name: path for name, path in outside.items() if name in chosen}
        names = [name for name in chosen if name not in outside]
        if grammar and "compression" not in names:
            log.warning("warning: the grammar is unused, since compression is not a member")

        members = {}
        for name, options in options_by_member(settings or {}, names).items():
            if grammar and name == "compression":
                members[name] = Member(name, options, grammar=grammar)
            elif opened and name in stored:
                members[name] = opened.member(name, options)
            else:
                members[name] = Member(name, options)
        combination = opened.combination if opened else Combination()
        if constraint_file is not None:
            constraints = read_constraints(constraint_file, combination.constraints)
            combination = replace(combination, constraints=constraints)
        ensemble = cls(members, outside, combination, opened)
        ensemble._warn_of_unfitted()
        return ensemble

    @property
    def members(self) -> tuple[str, ...]:
        return (*self.backends, *self.systems)

    @property
    def calibrated(self) -> bool:
        """Whether weights were fitted for exactly these members."""
        return frozenset(self.members) in self.combination.weights.models

    def reader(self, tagger: str | Path | None = None, **reading: Any) -> InputReader:
        """How to read input for these members. `reading` sets further fields of `InputReader`."""
        coverage = self.model.coverage if self.model else Coverage()
        if tagger is not None and not Path(tagger).is_file():
            raise ArcweaveError(f"{tagger}: there is no such tagger file")
        if tagger is None and self.model:
            tagger = self.model.tagger
        elif tagger is None and any(m.grammar == "english" for m in self.backends.values()):
            tagger = BUNDLED / TAGGER
        accuracies = self.combination.weights.accuracies.values()
        labels = sorted({deprel for accuracy in accuracies for deprel in accuracy.by_label})
        return InputReader(
            self.systems,
            coverage if self.backends else None,
            labels,
            None if tagger is None else Path(tagger),
            **reading,
        )

    def propose(self, batch: Batch) -> dict[str, Sequence[KBestArcs]]:
        """Every member's arcs for a batch."""
        return {name: self.proposal(name, batch) for name in self.members}

    def proposal(self, name: str, batch: Batch) -> Sequence[KBestArcs]:
        """One member's arcs for a batch."""
        if name in self.systems:
            return batch.outside[name]
        arcs = self.loaded[name].parse(batch.sentences)
        if split_name(name)[0] not in BUILT_IN:
            check_proposal(name, arcs, batch.records)
        return arcs

    @cached_property
    def loaded(self) -> dict[str, Backend]:
        return {name: member.load() for name, member in self.backends.items()}

    def portable(self) -> Self:
        """The same with the backends' files inside, for other machines."""
        backends = {name: member.portable() for name, member in self.backends.items()}
        return replace(self, backends=backends, model=None)

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "loaded"}

    def _warn_of_unfitted(self) -> None:
        if self.model is None or self.calibrated or len(self.members) == 1:
            return
        weighed = self.combination.weights.accuracies
        if unfitted := [name for name in self.members if name not in weighed]:
            log.warning(
                "warning: the model has no weights for %s, so each has one equal vote; "
                "fit weights with train --system",
                ", ".join(unfitted),
            )
        else:
            log.warning("warning: no weights were fitted for this subset; weighing by accuracy")


def _needs_model(backends: Sequence[str] | None, grammar: str | None) -> bool:
    """Whether these backends call for the English model when no other is named."""
    trained = BUILT_IN.keys() - ({"compression"} if grammar else set())
    return backends is None or any(name.partition("@")[0] in trained for name in backends)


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
        if name not in known and name not in plugins():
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
    paths: Sequence[System],
    fitted: Sequence[str],
    taken: Sequence[str],
    without: Sequence[str],
    asked: Sequence[str] | None,
) -> dict[str, System]:
    """Files take the model's names in order. The file of a system left out may be left out too."""
    if len(paths) < len(fitted):
        needed = [name for name in fitted if name not in without]
        if asked is not None and (not paths or any(name in fitted for name in asked)):
            needed = [name for name in needed if name in asked]
        if len(paths) != len(needed):
            raise UsageError(
                f"the model has weights for {len(fitted)} outside parsers ({', '.join(fitted)}); "
                "pass their output with --system in that order, or leave them out with --without"
            )
        fitted = needed
    further = system_names(paths[len(fitted) :], [*BUILT_IN, *taken, *fitted])
    return dict(zip([*fitted, *further], paths, strict=True))
