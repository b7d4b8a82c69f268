"""The flags that `train` and `distill` share."""

import argparse
from itertools import chain
from typing import Any

from toolkit.cli.options import add_flags
from toolkit.options import groups


def add_training(parser: argparse.ArgumentParser, needs_treebank: bool = False) -> None:
    """Add the flags for the data, the model's folder and the backends."""
    add = parser.add_argument
    files: dict[str, Any] = {"action": "append", "nargs": "+", "default": [], "metavar": "FILE"}
    add("--train", required=needs_treebank, help="the trees to learn from", **files)
    add("--dev", help="trees to fit the weights on (default: some of --train)", **files)
    add("--model", metavar="DIR", required=True, help="the folder to write")
    group = parser.add_argument_group("training", "All cores are used, unless --jobs is given.")
    add_flags(group, groups.LearningOptions, jobs=None)


def files_of(flags: list[list[str]]) -> list[str] | None:
    """The files that follow every `--train`, or every `--dev`."""
    return list(chain.from_iterable(flags)) or None


def training_options(args: argparse.Namespace) -> dict[str, object]:
    from toolkit.parallel.workers import usable_cores

    return vars(args) | {"jobs": args.jobs or usable_cores()}
