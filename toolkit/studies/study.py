"""A text parsed once by every member, with its gold trees: what the studies start from."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Self, get_args

from combiners.combination import Combination
from combiners.constraints.files import read_constraints
from combiners.settings import CombinerSettings
from eval.comparison import DIRECTED, Gold, Metric
from eval.conventions import in_gold_scheme
from toolkit.ensemble.backends import unknown_backend
from toolkit.ensemble.ensemble import Ensemble
from toolkit.ensemble.model import CHANCE_OVERLAP
from toolkit.inputs.reader import Batch
from toolkit.studies.gold import gold_of
from toolkit.studies.proposals import ProposalCache, Setup
from toolkit.studies.provenance import provenance_of, short_path
from toolkit.studies.variants import member_variants
from treebank import NO_HEAD, ArcweaveError, Example, Tree, UsageError
from treebank.reading import check_trees
from treebank.schemes import scheme_difference

log = logging.getLogger("arcweave")


@dataclass(frozen=True)
class StudySettings:
    """How members are combined and scored. `rule_based` overrules what the backends declare.

    `constraint_file` is the ensemble's, which cross-fitting applies to any constraints it learns.
    """

    combiner_settings: CombinerSettings = field(default_factory=CombinerSettings)
    metric: Metric = "las"
    punctuation: bool = True
    subtypes: bool = False
    rule_based: Sequence[str] | None = None
    shapley: bool = False
    cross_fit: bool = False
    constraint_file: str | Path | None = None

    def __post_init__(self) -> None:
        if self.metric not in get_args(Metric):
            choices = ", ".join(get_args(Metric))
            raise UsageError(f"unknown metric '{self.metric}'; choose from {choices}")


@dataclass(frozen=True)
class Study:
    """`gold` is None without gold trees.

    `seen` is the share that weights were fitted on, and `learned` the share in the training data.
    """

    name: str
    cache: ProposalCache
    gold: Gold | None
    metric: Metric = "las"
    subtypes: bool = False
    combiner_settings: CombinerSettings = field(default_factory=CombinerSettings)
    rule_based: Sequence[str] = ()
    seen: float = 0.0
    cross_fit: bool = False
    provenance: Mapping[str, Any] = field(default_factory=dict)
    learned: float = 0.0

    @classmethod
    def open(
        cls,
        ensemble: Ensemble,
        text: Iterable[Batch],
        source: str | None,
        settings: StudySettings,
        needs_gold: bool = False,
    ) -> Self:
        """Read and parse. All that can be refused is refused before the parsing.

        `source` names the text, and is None if that is taken from the outside parsers' files.
        """
        ensemble = ensemble.for_text(text := list(text))
        members = ensemble.members
        if len(members) < 2:
            raise UsageError(f"{members[0]} is the only member; score it with evaluate")
        if source is None and (needs_gold or settings.cross_fit):
            raise UsageError(f"{'ablation' if needs_gold else '`cross_fit=True`'} needs gold trees")
        for member in settings.rule_based or ():
            if member not in members:
                raise unknown_backend(member, members)
        full = Setup(members, settings.combiner_settings)
        subsets = [variant.setup.members for variant in member_variants(full, settings.shapley)]
        rule_based = settings.rule_based or ensemble.rule_based
        subsets.append(tuple(member for member in members if member not in rule_based) or members)

        name = source or ", ".join(members)
        records = [record for batch in text for record in batch.records]
        if not records:
            raise ArcweaveError(f"{name}: there are no sentences")
        gold, annotated = None, any({*record.tree.heads} != {NO_HEAD} for record in records)
        if source and (annotated or needs_gold or settings.cross_fit):
            check_trees(records)
            gold = gold_of(records, name, settings.punctuation, settings.subtypes)
        else:
            log.info("there are no gold trees, so only agreement is reported")

        cache, model = ProposalCache.parse(ensemble, text), ensemble.model
        seen = model.fitted_share([r.sentence for r in records]) if model and gold else 0.0
        if settings.cross_fit:
            learn = None
            # With no treebank, a model takes its constraints from where it fits its weights.
            if model and not model.backends and seen > CHANCE_OVERLAP:
                learn = partial(_learn_constraints, overrides=settings.constraint_file)
                log.info(
                    "the model's constraints come from these sentences, so each half learns its "
                    "own; only what `constraint_file` says now overrides them"
                )
            cache, seen = cache.cross_fitted(subsets, learn), 0.0
        directed = settings.metric in DIRECTED
        study = cls(
            short_path(name),
            cache,
            gold,
            settings.metric,
            settings.subtypes,
            settings.combiner_settings,
            rule_based,
            seen,
            settings.cross_fit,
            provenance_of(ensemble, text),
            model.learned_share([r.sentence for r in records]) if model and gold else 0.0,
        )
        for member, reason in study.foreign.items() if gold and directed else ():
            log.warning(
                "warning: %s follows another annotation scheme than gold (%s), so its own UAS and "
                'LAS mislead; compare by `metric="ned"` or `metric="undirected"` too',
                member,
                reason,
            )
        return study

    @cached_property
    def trees(self) -> dict[str, list[Tree]]:
        """Each member's first choices, with gaps where it abstained."""
        return {name: [own.tree() for own in self.cache.arcs[name]] for name in self.cache.members}

    @cached_property
    def foreign(self) -> dict[str, str]:
        """The members in another scheme than gold or else the leading member, and what shows it."""
        if self.gold:
            reference: Sequence[Tree] = self.gold.trees
        else:
            voters = self.cache.combination.roles(self.cache.arcs).voters
            reference = self.trees[next(m for m in (*voters, *self.trees) if m in self.trees)]
        reasons = {name: scheme_difference(own, reference) for name, own in self.trees.items()}
        return {name: reason for name, reason in reasons.items() if reason}

    @cached_property
    def converted(self) -> dict[str, list[Tree]]:
        """The foreign members' trees in gold's scheme, if the metric makes no allowance itself."""
        if self.gold is None or self.metric not in DIRECTED:
            return {}
        return {m: in_gold_scheme(self.gold, self.trees[m], self.metric) for m in self.foreign}

    @property
    def learners(self) -> tuple[str, ...]:
        return tuple(name for name in self.cache.members if name not in self.rule_based)

    @property
    def full(self) -> Setup:
        return Setup(self.cache.members, self.combiner_settings)

    @property
    def member_warnings(self) -> list[str]:
        """What a reader of the members' own scores must know."""
        if self.learned <= CHANCE_OVERLAP:
            return []
        return [
            f"the model's backends have learned from {self.learned:.0%} of these sentences, so "
            "their scores are too high; use a text that the model has not seen"
        ]

    @property
    def warnings(self) -> list[str]:
        """What a reader of the combination's scores must know."""
        left_out = self.cache.combination.warnings(self.cache.arcs, self.combiner_settings)
        warnings = [*self.member_warnings, *left_out.values()]
        if self.seen > CHANCE_OVERLAP:
            warnings.append(
                f"the model's weights were fitted on {self.seen:.0%} of these sentences, so the "
                "combined scores are too high; use a test set, or pass `cross_fit=True`"
            )
        if self.cache.tagger_vote:
            warnings.append(
                "this model is of format 2, in which the tagger's own parse votes without being a "
                "member, so that vote is held the same in every row; `train(init)` makes it the "
                "member joint"
            )
        return warnings


def _learn_constraints(gold: Sequence[Example], overrides: str | Path | None) -> Combination:
    learned = Combination.learn_constraints(gold)
    if overrides is None:
        return learned
    return replace(learned, constraints=read_constraints(overrides, learned.constraints))
