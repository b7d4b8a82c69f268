"""The flags that the studies share, kept free of heavy imports."""

import argparse


def add_conventions(parser: argparse.ArgumentParser) -> None:
    """Add the flags that say which words count, and when two labels are the same."""
    group = parser.add_argument_group("scoring")
    group.add_argument(
        "--no-punct", dest="punctuation", action="store_false", help="leave punctuation out"
    )
    group.add_argument(
        "--subtypes", action="store_true", help="compare whole labels: nsubj:pass is not nsubj"
    )
