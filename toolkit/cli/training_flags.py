"""The flags that `train` and `distill` share."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from toolkit.cli import options

if TYPE_CHECKING:
    from toolkit.ensemble.settings import TrainingSettings


def add_training(parser: argparse.ArgumentParser, needs_treebank: bool = False) -> None:
    """Add the flags that `training_settings_of` reads, but for the backends' settings."""
    add = parser.add_argument
    add("--train", metavar="FILE", required=needs_treebank, help="the treebank to learn from")
    add("--dev", metavar="FILE", help="trees to fit the weights on (default: a tenth of --train)")
    add("--model", metavar="DIR", required=True, help="the folder to write")
    add(
        "--backends",
        type=options.names,
        metavar="A,B",
        help="(default: transition,graph,compression,lingpars); graph@2 is a second seed, "
        "and MODULE:CLASS your own parser",
    )
    add("--vectors", metavar="FILE", help="pretrained word vectors, as text")
    add("--device", default="cpu", help="where the networks train, such as cuda")
    add("--seed", type=int, default=1, metavar="N", help="(default: 1)")
    add(
        "--jobs",
        type=options.positive,
        metavar="N",
        help="cores to use; the model is the same (default: all)",
    )


def training_settings_of(args: argparse.Namespace, **fields: Any) -> "TrainingSettings":
    """`fields` sets the fields that only one of the commands has."""
    from toolkit.ensemble.settings import TrainingSettings
    from toolkit.parallel.workers import usable_cores
    from treebank import Training

    return TrainingSettings(
        backends=args.backends,
        grammar=args.grammar,
        settings=dict(args.set),
        training=Training(args.seed, args.device, args.vectors and Path(args.vectors)),
        constraint_file=args.constraint_file,
        jobs=args.jobs or usable_cores(),
        **fields,
    )
