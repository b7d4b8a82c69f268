"""The flags that the studies share, kept free of heavy imports."""

import argparse
from typing import TYPE_CHECKING

from toolkit.cli import options
from toolkit.cli.options import add_flags
from toolkit.options import groups

if TYPE_CHECKING:
    from toolkit.studies.study import Study


def add_conventions(parser: argparse.ArgumentParser) -> "argparse._ActionsContainer":
    """Add the flags that say which words count, and when two labels are the same."""
    add_flags(group := parser.add_argument_group("scoring"), groups.ConventionOptions)
    return group


def add_study(parser: argparse.ArgumentParser) -> None:
    """Add the flags of every study: the members, and how they are scored."""
    options.add_members(parser)
    add_flags(parser.add_argument_group("input"), groups.TaggingOptions, groups.ReadingOptions)
    add_flags(add_conventions(parser), groups.MetricOptions)


def add_ablation(parser: argparse.ArgumentParser) -> None:
    """Add the flags of the commands that combine the members."""
    add_flags(parser, groups.AblationOptions)
    options.add_combiner(parser)


def add_correlation(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of the commands that can do without gold trees."""
    parser.add_argument(
        "gold",
        nargs="?",
        metavar="GOLD",
        help="gold trees; with no heads in it, or with --system alone, just agreement is shown",
    )
    add_flags(parser, groups.CorrelationOptions)


def study_of(args: argparse.Namespace, needs_gold: bool = False) -> "Study":
    """Read GOLD, and parse it with every member."""
    from toolkit.options import objects

    gold = options.input_of(args, args.gold)
    return objects.study_of(options.ensemble_of(args), gold, vars(args), needs_gold)
