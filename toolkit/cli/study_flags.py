"""The flags that the studies share, kept free of heavy imports."""

import argparse

from toolkit.cli import options


def add_conventions(parser: argparse.ArgumentParser) -> "argparse._ActionsContainer":
    """Add the flags that say which words count, and when two labels are the same."""
    group = parser.add_argument_group("scoring")
    add = group.add_argument
    add("--no-punct", dest="punctuation", action="store_false", help="leave punctuation out")
    add("--subtypes", action="store_true", help="compare whole labels: nsubj:pass is not nsubj")
    return group


def add_study(parser: argparse.ArgumentParser) -> None:
    """Add the flags that `Study.open` reads: the members, and how they are scored."""
    parser.set_defaults(rule_based=None, shapley=False, cross_fit=False)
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
