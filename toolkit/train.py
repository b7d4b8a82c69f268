"""Train the backends on a treebank, and fit the weights that combine them."""

import argparse

from toolkit.cli.command import log, main
from toolkit.cli.options import add_flags
from toolkit.cli.training_flags import add_training, files_of, training_options
from toolkit.options import groups

__all__: list[str] = []


def arguments(parser: argparse.ArgumentParser) -> None:
    add_training(parser)
    add_flags(parser, groups.TreebankOptions, groups.SystemOptions, groups.FileOptions)


def run(args: argparse.Namespace) -> None:
    from toolkit.options.objects import trained_model, training_settings_of

    settings = training_settings_of(options := training_options(args))
    trained_model(files_of(args.train), files_of(args.dev), args.model, settings, options)
    log.info("wrote the model to %s", args.model)


if __name__ == "__main__":
    raise SystemExit(main("train"))
