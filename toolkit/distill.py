"""Train a fast student on a treebank and on a teacher's parses of raw text."""

import argparse

from toolkit.cli.command import log, main
from toolkit.cli.options import add_flags
from toolkit.cli.training_flags import add_training, files_of, training_options
from toolkit.options import groups

__all__: list[str] = []


def arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("raw", nargs="*", metavar="RAW", help="text for the teacher to parse; - is standard input")
    add("--teacher", metavar="DIR", required=True, help="a trained model, or a bundled one's name")
    add_flags(parser, groups.TeachingOptions, groups.ClusterOptions)
    add_training(parser, needs_treebank=True)
    add_flags(parser.add_argument_group("input"), groups.FormatOptions, groups.FileOptions)


def run(args: argparse.Namespace) -> None:
    from toolkit.options.objects import distillation_settings_of, reader_of, teacher_of
    from toolkit.pipeline.distillation import distil

    if not args.raw:
        # As in `--train T RAW`, where the flag has taken the raw text for its own.
        for files in (*args.train, *args.dev):
            args.raw, files[1:] = args.raw + files[1:], []
    options = training_options(args)
    settings, teacher = distillation_settings_of(options), teacher_of(args.teacher, options)
    train, dev = files_of(args.train) or [], files_of(args.dev)
    distil(args.raw, teacher, reader_of(teacher, options), train, dev, args.model, settings)
    log.info("wrote the model to %s", args.model)


if __name__ == "__main__":
    raise SystemExit(main("distill"))
