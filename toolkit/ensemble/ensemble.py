"""The members of one run, backends and outside parsers, and what combines them."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple, Self, cast

from combiners.combination import Combination, Decision
from combiners.pool import TAGGER_VOTE, Proposals
from combiners.settings import CombinerSettings
from combiners.weighting.priors import Kind
from toolkit.ensemble.backends import JOINT, Given, Options, by_name
from toolkit.ensemble.encoding import ModelEncoder
from toolkit.ensemble.members import Member
from toolkit.ensemble.model import BUNDLED, Model
from toolkit.ensemble.preparation import (
    AnyTagger,
    StoredTagger,
    open_tagger,
    tagger_of,
    untagged,
    warned_of_untagged,
    with_tag_columns,
    with_tags,
)
from toolkit.ensemble.selection import FOR_GRAMMARS, needs_model, select
from toolkit.ensemble.weighing import constrained
from toolkit.inputs.coverage import Coverage, withheld_warning
from toolkit.inputs.merging import MergeSettings
from toolkit.inputs.naming import Systems
from toolkit.inputs.reader import HOW_TO_TAG, Batch, InputReader
from toolkit.inputs.systems import System, check_proposal
from toolkit.tokenising import Tokeniser, normalised
from treebank import Backend, KBestArcs, UsageError
from treebank.reading import check_trees

log = logging.getLogger("arcweave")

# Beside fewer members, the tagger of a format 2 model has no vote.
_FEWEST_FOR_TAGGER_VOTE = 3


class Parse(NamedTuple):
    """A prepared batch, its members' arcs, and each sentence's best trees, the best first."""

    batch: Batch
    proposals: Proposals
    ranked: list[list[Decision]]

    @property
    def best(self) -> list[Decision]:
        return [decisions[0] for decisions in self.ranked]

    @property
    def members(self) -> Proposals:
        """The proposals without the vote of a format 2 model's tagger, which is no member."""
        return {name: arcs for name, arcs in self.proposals.items() if name != TAGGER_VOTE}


@dataclass(frozen=True)
class Ensemble:
    """`parse` takes a batch to trees. Studies `prepare` and `propose` once, and decode many times.

    `coverage` is what the backends know, and None if their input is not to be checked. With
    `joint_on_demand`, the user did not name `joint`, so it takes part only where its network tags.
    `tagger_votes` is for a format 2 model, whose weights count the tagger's arcs as evidence.
    """

    backends: Mapping[str, Member]
    systems: Mapping[str, System] = field(default_factory=dict)
    combination: Combination = field(default_factory=Combination)
    model: Model | None = None
    coverage: Coverage | None = None
    tagger: AnyTagger | None = None
    retag: bool = False
    encoder: ModelEncoder | None = None
    joint_on_demand: bool = False
    tagger_votes: bool = False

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
        quiet: bool = False,
    ) -> Self:
        """The ensemble that `combine` runs when given the flags of the same names."""
        if backends is None and model is None and (grammar or systems):
            backends = [FOR_GRAMMARS] if grammar else []
        opened = model if isinstance(model, Model) else None
        if not isinstance(model, Model) and (model or needs_model(backends, grammar)):
            opened = Model.load(model)
        members, outside = select(opened, backends, without, systems, grammar, settings or {})
        coverage = opened.coverage if opened else Coverage()
        combination = constrained(
            opened.combination if opened else Combination(),
            constraint_file,
            coverage.tags,
            opened.labels if opened else (),
        )
        if not (tagger or opened) and any(m.grammar == "english" for m in members.values()):
            tagger = BUNDLED
        pretrained = _encoder_of(opened, encoder, device)
        own_tagger = tagger_of(opened, pretrained) if opened and not tagger else None
        ensemble = cls(
            members,
            outside,
            replace(combination, priors=_priors(members, outside)),
            opened,
            coverage=coverage if members else None,
            tagger=open_tagger(tagger) if tagger else own_tagger,
            retag=retag,
            encoder=pretrained,
            joint_on_demand=backends is None,
            tagger_votes=JOINT not in (*members, *without) and _hears_tagger(opened),
        )
        if not quiet:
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
        named = by_name(model.backends if backends is None else backends, model.backends)
        for name, given in named.items():
            member = model.member(name, given=None if backends is None else given)
            # What was trained is in the model's folder, not in the object that the user gave.
            if not isinstance(given, str | type) and member.trainable:
                member = replace(member, given=type(given))
            members[name] = member
        if JOINT in model.backends:
            members[JOINT] = model.member(JOINT)
        encoder = _encoder_of(model, None, device)
        fields = {
            "joint_on_demand": JOINT not in (backends or ()),
            "coverage": model.coverage if members else None,
            "tagger": tagger_of(model, encoder),
            "encoder": encoder,
            **fields,
        }
        return cls(members, combination=model.combination, model=model, **fields)

    @property
    def members(self) -> tuple[str, ...]:
        return (*self.backends, *self.systems)

    @property
    def calibrated(self) -> bool:
        """Whether weights were fitted for exactly these members."""
        return self.combination.calibrated(self.members)

    @property
    def rule_based(self) -> list[str]:
        """The backends that declare their knowledge to be rules."""
        return [name for name, member in self.backends.items() if member.rule_based]

    @property
    def tokeniser(self) -> Tokeniser:
        return self.tagger.tokeniser if self.tagger else Tokeniser()

    @property
    def loaded(self) -> dict[str, Backend]:
        return {name: self._member(name).backend for name in self.backends}

    def reader(self, strict: bool = False, merge_tags: bool = False, **reading: Any) -> InputReader:
        """How to read input for these members. `reading` sets further fields of `InputReader`."""
        labels = sorted(self.combination.weights.labels)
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
        ensemble = self.for_text([batch])
        batch = ensemble.prepare(batch)
        proposals = ensemble.propose(batch)
        ranked = self.combination.decode_nbest(
            batch.sentences, proposals, settings, nbest, fixed, calibrate
        )
        batch = batch.warned(**self.left_out(proposals, settings))
        confidences = [decisions[0].confidence for decisions in ranked]
        if self.coverage and (warning := self.coverage.out_of_depth(confidences)):
            batch = batch.warned(depth=f"warning: {warning}")
        return Parse(batch, proposals, ranked)

    def left_out(self, proposals: Proposals, settings: CombinerSettings) -> dict[str, str]:
        """A warning for each member that takes no part, since it follows another scheme."""
        found = self.combination.warnings(proposals, settings)
        return {f"scheme of {name}": f"warning: {text}" for name, text in found.items()}

    def for_text(self, text: Sequence[Batch]) -> Self:
        """The members that take part in parsing this text, as it was read."""
        if not (self.joint_on_demand and JOINT in self.backends and len(self.members) > 1):
            return self
        if self._joint_tags and self.tags(text):
            return replace(self, joint_on_demand=False)
        others = {name: member for name, member in self.backends.items() if name != JOINT}
        return replace(self, backends=others)

    def tags(self, text: Sequence[Batch]) -> bool:
        """Whether the tagger runs on this text."""
        return self.tagger is not None and any(self._to_tag(self._voted(own)) for own in text)

    def prepare(self, batch: Batch) -> Batch:
        """The batch as the members are to see it. This runs once for a batch."""
        return self.tag(self.encode(batch))

    def encode(self, batch: Batch) -> Batch:
        """The batch with normalised forms, and the encoder's states if a network reads them."""
        batch = self._voted(batch)
        if self.backends and batch.forms is None:
            seen = normalised(batch.sentences, self.tokeniser.lexicon)
            batch = replace(batch, forms=[sentence.forms for sentence in seen])
        if self.encoder is None or batch.states is not None:
            return batch
        tags = isinstance(self.tagger, StoredTagger) and self._to_tag(batch)
        if tags or any(member.neural for member in self.backends.values()):
            return replace(batch, states=self.encoder.encode(batch.normalised))
        return batch

    def tag(self, batch: Batch) -> Batch:
        """An encoded batch with the tags that it needs, and with any warnings about its text."""
        every, chosen = self.retag or batch.plain_text, self._to_tag(batch)
        if chosen and not every and (self.tagger or self._needs_tags):
            batch = warned_of_untagged(batch, chosen, self.tagger is not None)
        if chosen and self.tagger:
            arcs: Literal["tree", "greedy"] | None = None
            if self._joint_tags:
                arcs = "tree"
            elif self.tagger_votes and len(self.members) >= _FEWEST_FOR_TAGGER_VOTE:
                arcs = "greedy"
            batch = with_tags(batch, self.tagger, chosen, every, arcs)
        if self.tagger and batch.skipped:
            batch = with_tag_columns(batch)
        batch = batch.voted()
        if self.backends and (warning := withheld_warning(batch.records)):
            return batch.warned(withheld=f"warning: {warning}")
        if batch.first and self.coverage:
            found = self.coverage.warnings(batch.normalised)
            return batch.warned(**{kind: f"warning: {text}" for kind, text in found.items()})
        return batch

    def propose(self, batch: Batch) -> dict[str, Sequence[KBestArcs]]:
        """Every member's arcs for a prepared batch, and the vote of a format 2 model's tagger."""
        proposals = {name: self.proposal(name, batch) for name in self.members}
        if batch.tagger_arcs and not self._joint_tags:
            proposals[TAGGER_VOTE] = batch.tagger_arcs
        return proposals

    def proposal(self, name: str, batch: Batch) -> Sequence[KBestArcs]:
        """One member's arcs for a prepared batch."""
        if name in self.systems:
            return batch.outside[name]
        if name == JOINT and batch.tagger_arcs:
            return batch.tagger_arcs
        member = self._member(name)
        arcs = member.parse(batch.normalised, batch.states)
        if not member.built_in:
            check_proposal(name, arcs, batch.records)
        return arcs

    def portable(self) -> Self:
        """The same with the backends' files inside, for other machines."""
        backends = {name: member.portable() for name, member in self.backends.items()}
        if isinstance(tagger := self.tagger, StoredTagger):
            joint = backends[JOINT] if self._joint_tags else tagger.joint.portable()
            tagger = replace(tagger, joint=joint)
        return replace(self, backends=backends, tagger=tagger, model=None)

    @property
    def _joint_tags(self) -> bool:
        """Whether `joint` is a member and is the tagger, so that one pass serves both."""
        if not isinstance(self.tagger, StoredTagger) or JOINT not in self.backends:
            return False
        return replace(self.backends[JOINT], given=None) == replace(self.tagger.joint, given=None)

    @property
    def _needs_tags(self) -> bool:
        return any(getattr(own.backend, "needs_tags", True) for own in self.backends.values())

    def _member(self, name: str) -> Member:
        if name == JOINT and self._joint_tags:
            return cast(StoredTagger, self.tagger).joint
        return self.backends[name]

    def _voted(self, batch: Batch) -> Batch:
        # Where the tagger tags every sentence, the vote waits for its tags.
        return batch if self.retag or batch.plain_text else batch.voted()

    def _to_tag(self, batch: Batch) -> Sequence[int]:
        if self.retag or batch.plain_text:
            return range(len(batch.records))
        return untagged(batch) if self.coverage and self.coverage.tagged else ()

    def _warn_of_unfitted(self) -> None:
        line = self.combination.describe_trust(self.members)
        if line and self.model:
            log.warning("warning: %s", line)
        elif line:
            log.info("%s", line)
        elif self.model and len(self.members) > 1 and not self.calibrated:
            log.warning("warning: no weights were fitted for this subset; weighing by accuracy")


def _priors(backends: Mapping[str, Member], systems: Mapping[str, System]) -> dict[str, Kind]:
    """What is known of each member before any weights are fitted."""
    priors: dict[str, Kind] = {
        name: "grammar" if member.grammar else "backend" for name, member in backends.items()
    }
    return priors | dict.fromkeys(systems, "file")


def _hears_tagger(model: Model | None) -> bool:
    return model is not None and model.combination.predicted_weights.hears_tagger


def _encoder_of(model: Model | None, folder: str | None, device: str) -> ModelEncoder | None:
    if model and model.encoder:
        return ModelEncoder(model.encoder, folder, device)
    if folder is not None:
        raise UsageError("`encoder` says where a model's encoder is, and this model has none")
    return None
