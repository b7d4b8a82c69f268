"""Train the backends on a treebank, and fit the weights that combine them."""

import argparse

from toolkit.cli import options, training_flags
from toolkit.cli.command import log, main

__all__: list[str] = []


def arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    training_flags.add_training(parser)
    options.add_sources(parser)
    add(
        "--jackknife",
        type=options.positive,
        default=0,
        metavar="K",
        help="fit the weights on K folds of --train too, training each backend K more times",
    )
    add("--tagger", action="store_true", help="also fit a tokeniser and a tagger")
    add("--encoder", metavar="NAME_OR_FOLDER", help="a Hugging Face encoder; implies --tagger")
    options.add_limits(parser)


def run(args: argparse.Namespace) -> None:
    from toolkit.ensemble.fitting import train_from

    settings = training_flags.training_settings_of(
        args, folds=args.jackknife, tagger=args.tagger, encoder=args.encoder
    )
    train_from(
        args.train,
        args.dev,
        args.system,
        args.model,
        settings,
        args.encoding,
        args.max_words,
        args.strict,
    )
    log.info("wrote the model to %s", args.model)


if __name__ == "__main__":
    raise SystemExit(main("train"))
