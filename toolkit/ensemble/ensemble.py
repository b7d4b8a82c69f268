"""The members of one run, backends and outside parsers, and what combines them."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, Self

from combiners.combination import Combination, Decision
from combiners.constraints.files import read_constraints
from combiners.pool import Proposals
from combiners.settings import CombinerSettings
from toolkit.ensemble.backends import (
    BUILT_IN,
    Given,
    Options,
    by_name,
    is_import_path,
    options_by_member,
    plugins,
    unknown_backend,
)
from toolkit.ensemble.encoding import ModelEncoder
from toolkit.ensemble.members import Member, grammar_takers
from toolkit.ensemble.model import BUNDLED, Model
from toolkit.ensemble.tagging import AnyTagger, StoredTagger, open_tagger, tagged, tagger_of
from toolkit.inputs.coverage import Coverage, withheld_warning
from toolkit.inputs.merging import MergeSettings
from toolkit.inputs.naming import Systems, named_systems, names_and_files
from toolkit.inputs.reader import HOW_TO_TAG, Batch, InputReader
from toolkit.inputs.systems import System, check_proposal
from toolkit.tagging import Tokeniser
from treebank import Backend, KBestArcs, UsageError
from treebank.reading import check_trees

log = logging.getLogger("arcweave")

# The backend that a grammar brings in, unless the user says which backends to use.
_FOR_GRAMMARS = "compression"


class Parse(NamedTuple):
    """A prepared batch, its members' arcs, and each sentence's best trees, the best first."""

    batch: Batch
    proposals: Proposals
    ranked: list[list[Decision]]

    @property
    def best(self) -> list[Decision]:
        return [decisions[0] for decisions in self.ranked]


@dataclass(frozen=True)
class Ensemble:
    """`parse` takes a batch to trees. Studies `prepare` and `propose` once, and decode many times.

    `coverage` is what the backends know, and None if their input is not to be checked.
    """

    backends: Mapping[str, Member]
    systems: Mapping[str, System] = field(default_factory=dict)
    combination: Combination = field(default_factory=Combination)
    model: Model | None = None
    coverage: Coverage | None = None
    tagger: AnyTagger | None = None
    retag: bool = False
    encoder: ModelEncoder | None = None

    def __post_init__(self) -> None:
        if self.retag and self.tagger is None:
            raise UsageError(f"`retag` needs a tagger; {HOW_TO_TAG}")

    @classmethod
    def assemble(
        cls,
        model: str | Path | Model | None = None,
        *,
        backends: Sequence[Given] | None = None,
        without: Sequence[str] = (),
        systems: Systems = (),
        grammar: str | None = None,
        settings: Options | None = None,
        constraint_file: str | Path | None = None,
        tagger: str | Path | None = None,
        retag: bool = False,
        encoder: str | None = None,
        device: str = "cpu",
    ) -> Self:
        """The ensemble that `combine` runs when given the flags of the same names."""
        if backends is None and model is None and (grammar or systems):
            backends = [_FOR_GRAMMARS] if grammar else []
        opened = model if isinstance(model, Model) else None
        if not isinstance(model, Model) and (model or _needs_model(backends, grammar)):
            opened = Model.load(model)
        stored, fitted = (opened.backends, opened.systems) if opened else ((), ())
        given = by_name(backends or (), stored)
        asked = None if backends is None else list(given)
        available = [*dict.fromkeys([*stored, *([_FOR_GRAMMARS] if grammar else [])])]
        available += [n for n, own in given.items() if not isinstance(own, str) and n not in stored]
        outside = _name_systems(systems, fitted, available, without, asked)
        chosen = _chosen(available, list(outside), asked, without, fitted)
        outside = {name: path for name, path in outside.items() if name in chosen}

        members = {}
        names = [name for name in chosen if name not in outside]
        for name, options in options_by_member(settings or {}, names).items():
            if opened and name in stored:
                members[name] = opened.member(name, options, given.get(name))
            else:
                members[name] = Member(name, options, given=given.get(name))
        for name in grammar_takers(members) if grammar else ():
            members[name] = replace(members[name], folder=None, grammar=grammar)
        combination = opened.combination if opened else Combination()
        if constraint_file is not None:
            constraints = read_constraints(constraint_file, combination.constraints)
            combination = replace(combination, constraints=constraints)
        if not (tagger or opened) and any(m.grammar == "english" for m in members.values()):
            tagger = BUNDLED
        ensemble = cls(
            members,
            outside,
            combination,
            opened,
            coverage=(opened.coverage if opened else Coverage()) if members else None,
            tagger=open_tagger(tagger) if tagger else tagger_of(opened) if opened else None,
            retag=retag,
            encoder=_encoder_of(opened, encoder, device),
        )
        ensemble._warn_of_unfitted()
        return ensemble

    @classmethod
    def trained(
        cls,
        model: Model,
        backends: Sequence[Given] | None = None,
        device: str = "cpu",
        **fields: Any,
    ) -> Self:
        """All of a model that was just trained with `backends`. `fields` sets further fields."""
        members = {}
        for name, given in by_name(model.backends if backends is None else backends).items():
            member = model.member(name, given=None if backends is None else given)
            # What was trained is in the model's folder, not in the object that the user gave.
            if not isinstance(given, str | type) and member.trainable:
                member = replace(member, given=type(given))
            members[name] = member
        fields = {
            "coverage": model.coverage if members else None,
            "tagger": tagger_of(model),
            "encoder": _encoder_of(model, None, device),
            **fields,
        }
        return cls(members, combination=model.combination, model=model, **fields)

    @property
    def members(self) -> tuple[str, ...]:
        return (*self.backends, *self.systems)

    @property
    def calibrated(self) -> bool:
        """Whether weights were fitted for exactly these members."""
        return frozenset(self.members) in self.combination.weights.models

    @property
    def rule_based(self) -> list[str]:
        """The backends that declare their knowledge to be rules."""
        return [name for name, member in self.backends.items() if member.rule_based]

    @property
    def tokeniser(self) -> Tokeniser:
        return self.tagger.tokeniser if self.tagger else Tokeniser()

    @property
    def loaded(self) -> dict[str, Backend]:
        return {name: member.backend for name, member in self.backends.items()}

    def reader(self, strict: bool = False, merge_tags: bool = False, **reading: Any) -> InputReader:
        """How to read input for these members. `reading` sets further fields of `InputReader`."""
        accuracies = self.combination.weights.accuracies.values()
        labels = sorted({deprel for accuracy in accuracies for deprel in accuracy.by_label})
        if merge_tags and not self.systems:
            raise UsageError("`merge_tags=True` needs `systems`, whose tags it merges")
        merging = MergeSettings(strict, merge_tags, self.model.ranking if self.model else ())
        return InputReader(self.systems, labels, self.tokeniser, merging=merging, **reading)

    def parse(
        self,
        batch: Batch,
        settings: CombinerSettings,
        *,
        nbest: int = 1,
        keep_arcs: bool = False,
        calibrate: bool = True,
    ) -> Parse:
        """The trees of a batch as it was read. Without `calibrate`, confidences may be rough."""
        fixed = None
        if keep_arcs:
            check_trees(batch.records)
            fixed = [record.tree for record in batch.records]
        batch = self.prepare(batch)
        proposals = self.propose(batch)
        ranked = self.combination.decode_nbest(
            batch.sentences, proposals, settings, nbest, fixed, calibrate
        )
        return Parse(batch, proposals, ranked)

    def prepare(self, batch: Batch) -> Batch:
        """The batch as the members are to see it: tagged, and with any warnings about its text.

        This runs once for a batch, and all that follows uses the sentences that it gives.
        """
        if self.encoder:
            pairs = zip(batch.records, self.encoder.attach(batch.sentences), strict=True)
            batch = replace(batch, records=[replace(own, sentence=new) for own, new in pairs])
        every = self.retag or batch.plain_text
        # Where the tagger tags every sentence, its tags take part in the vote.
        batch = batch if every else batch.voted()
        if every or (self.coverage and self.coverage.tagged):
            batch = tagged(batch, self.tagger, every, len(self.members)).voted()
        if self.backends and (warning := withheld_warning(batch.records)):
            return batch.warned(withheld=f"warning: {warning}")
        if batch.first and self.coverage:
            found = self.coverage.warnings(batch.sentences)
            return batch.warned(**{warning: f"warning: {warning}" for warning in found})
        return batch

    def propose(self, batch: Batch) -> dict[str, Sequence[KBestArcs]]:
        """Every member's arcs for a prepared batch."""
        return {name: self.proposal(name, batch) for name in self.members}

    def proposal(self, name: str, batch: Batch) -> Sequence[KBestArcs]:
        """One member's arcs for a prepared batch."""
        if name in self.systems:
            return batch.outside[name]
        member = self.backends[name]
        arcs = member.backend.parse(batch.sentences)
        if not member.built_in:
            check_proposal(name, arcs, batch.records)
        return arcs

    def portable(self) -> Self:
        """The same with the backends' files inside, for other machines."""
        backends = {name: member.portable() for name, member in self.backends.items()}
        tagger = self.tagger.portable() if isinstance(self.tagger, StoredTagger) else self.tagger
        return replace(self, backends=backends, tagger=tagger, model=None)

    def _warn_of_unfitted(self) -> None:
        if self.model is None or self.calibrated or len(self.members) == 1:
            return
        weighed = self.combination.weights.accuracies
        if unfitted := [name for name in self.members if name not in weighed]:
            log.warning(
                "warning: the model has no weights for %s, so each has one equal vote; "
                "fit weights with `train(systems)`",
                ", ".join(unfitted),
            )
        else:
            log.warning("warning: no weights were fitted for this subset; weighing by accuracy")


def _encoder_of(model: Model | None, folder: str | None, device: str) -> ModelEncoder | None:
    if model and model.encoder:
        return ModelEncoder(model.encoder, folder, device)
    if folder is not None:
        raise UsageError("`encoder` says where a model's encoder is, and this model has none")
    return None


def _needs_model(backends: Sequence[Given] | None, grammar: str | None) -> bool:
    """Whether these backends call for the English model when no other is named."""
    return backends is None or any(
        name.partition("@")[0] in BUILT_IN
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
        if name not in known and not is_import_path(name) and name not in plugins():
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
    return named_systems(given, [*BUILT_IN, *taken], fitted)
