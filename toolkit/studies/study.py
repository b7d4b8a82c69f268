"""From the command line of `ablate`, `correlate` or `report` to a parsed text and its gold."""

import argparse
import logging
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from combiners.settings import CombinerSettings
from eval.comparison import Gold, Metric
from toolkit.cli import options
from toolkit.ensemble.backends import unknown_backend
from toolkit.studies.gold import gold_of
from toolkit.studies.proposals import ProposalCache, Setup
from toolkit.studies.variants import member_variants
from treebank import NO_HEAD, ArcweaveError, UsageError
from treebank.reading import check_trees
from treebank.textfiles import source_name

log = logging.getLogger("arcweave")

# Up to this share, sentences are common phrases that recur from one file to another.
_CHANCE_OVERLAP = 0.02
_RULE_BASED = ("compression",)


@dataclass(frozen=True)
class Study:
    """`gold` is None without gold trees. `seen` is the share that weights were fitted on."""

    name: str
    cache: ProposalCache
    gold: Gold | None
    metric: Metric = "las"
    subtypes: bool = False
    combiner_settings: CombinerSettings = field(default_factory=CombinerSettings)
    rule_based: Sequence[str] = ()
    seen: float = 0.0
    cross_fit: bool = False

    @classmethod
    def open(cls, args: argparse.Namespace, needs_gold: bool = False) -> Self:
        """Read and parse. All that can be refused is refused before the parsing."""
        path, ensemble = options.input_of(args, args.gold), options.ensemble_of(args)
        combiner_settings = (
            options.combiner_settings_of(args) if "combiner" in args else CombinerSettings()
        )
        if len(ensemble.members) < 2:
            raise UsageError(f"{ensemble.members[0]} is the only member; score it with evaluate")
        if args.cross_fit and path is None:
            raise UsageError("--cross-fit needs GOLD")
        rule_based = rule_based_among(ensemble.members, args.rule_based or ensemble.rule_based)
        variants = list(member_variants(Setup(ensemble.members, combiner_settings), args.shapley))

        name = source_name(path) if path else ", ".join(ensemble.members)
        text = list(ensemble.reader(encoding=args.encoding, max_words=args.max_words).read(path))
        records = [record for batch in text for record in batch.records]
        if not records:
            raise ArcweaveError(f"{name}: there are no sentences")
        gold, annotated = None, any({*record.tree.heads} != {NO_HEAD} for record in records)
        if path and (annotated or needs_gold or args.cross_fit):
            check_trees(records)
            gold = gold_of(records, name, args.punctuation, args.subtypes)
        else:
            log.info("there are no gold trees, so only agreement is reported")

        cache, seen = ProposalCache.parse(ensemble, text), 0.0
        if args.cross_fit:
            cache = cache.cross_fitted(variant.setup.members for variant in variants)
        elif ensemble.model and gold:
            seen = ensemble.model.fitted_share([record.sentence for record in records])
        # A report is passed around, and should not tell where its author keeps things.
        title = "/".join(Path(name).parts[-2:])
        scoring = args.metric, args.subtypes
        return cls(
            title, cache, gold, *scoring, combiner_settings, rule_based, seen, args.cross_fit
        )

    @property
    def full(self) -> Setup:
        return Setup(self.cache.members, self.combiner_settings)

    @property
    def warnings(self) -> list[str]:
        """What a reader of the combination's scores must know."""
        if self.seen <= _CHANCE_OVERLAP:
            return []
        return [
            f"the model's weights were fitted on {self.seen:.0%} of these sentences, so the "
            "combined scores are too high; use a test set, or pass --cross-fit"
        ]


def rule_based_among(members: Sequence[str], named: Sequence[str] | None = None) -> list[str]:
    """The members that were named, or else those whose knowledge is a grammar."""
    for name in named or ():
        if name not in members:
            raise unknown_backend(name, members)
    return list(named or (name for name in members if name.partition("@")[0] in _RULE_BASED))
