"""The flags that the studies share, kept free of heavy imports."""

import argparse
from typing import TYPE_CHECKING

from toolkit.cli import options

if TYPE_CHECKING:
    from toolkit.studies.study import Study


def add_conventions(parser: argparse.ArgumentParser) -> "argparse._ActionsContainer":
    """Add the flags that say which words count, and when two labels are the same."""
    group = parser.add_argument_group("scoring")
    add = group.add_argument
    add("--no-punct", dest="punctuation", action="store_false", help="leave punctuation out")
    add("--subtypes", action="store_true", help="compare whole labels: nsubj:pass is not nsubj")
    return group


def add_study(parser: argparse.ArgumentParser) -> None:
    """Add the flags that `study_of` reads: the members, and how they are scored."""
    parser.set_defaults(rule_based=None, shapley=False, cross_fit=False)
    parser.set_defaults(input_format="conllu", presegmented=False, pretokenized=False)
    parser.set_defaults(merge_tags=False)
    options.add_members(parser)
    group = parser.add_argument_group("input")
    options.add_tagging(group)
    options.add_limits(group)
    add_conventions(parser).add_argument(
        "--metric",
        choices=["las", "uas"],
        default="las",
        help="the score on which systems are compared (default: las)",
    )


def add_ablation(parser: argparse.ArgumentParser) -> None:
    """Add the flags of the commands that combine the members."""
    add = parser.add_argument
    add("--shapley", action="store_true", help="try every subset, and give Shapley values")
    add(
        "--cross-fit",
        action="store_true",
        help="fit the weights on each half of GOLD, and score them on the other half",
    )
    options.add_combiner(parser)


def add_correlation(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of the commands that can do without gold trees."""
    add = parser.add_argument
    add(
        "gold",
        nargs="?",
        metavar="GOLD",
        help="gold trees; with no heads in it, or with --system alone, just agreement is shown",
    )
    add(
        "--rule-based",
        type=options.names,
        metavar="A,B",
        help="the members to set against the data-driven rest (default: compression)",
    )


def study_of(args: argparse.Namespace, needs_gold: bool = False) -> "Study":
    """Read GOLD, and parse it with every member."""
    from combiners.settings import CombinerSettings
    from toolkit.studies.study import Study, StudySettings
    from treebank.textfiles import source_name

    path, ensemble = options.input_of(args, args.gold), options.ensemble_of(args)
    settings = StudySettings(
        options.combiner_settings_of(args) if "combiner" in args else CombinerSettings(),
        metric=args.metric,
        punctuation=args.punctuation,
        subtypes=args.subtypes,
        rule_based=args.rule_based,
        shapley=args.shapley,
        cross_fit=args.cross_fit,
        constraint_file=args.constraint_file,
    )
    text = options.reader_of(args, ensemble).read(path)
    return Study.open(ensemble, text, path and source_name(path), settings, needs_gold)
