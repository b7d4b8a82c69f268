"""Train a fast student on a treebank and on a teacher's parses of raw text."""

import argparse

from toolkit.cli import options, training_flags
from toolkit.cli.command import log, main

__all__: list[str] = []


def arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("raw", nargs="+", metavar="RAW", help="text for the teacher to parse; - is standard input")
    add("--teacher", metavar="DIR", required=True, help="a trained model, or english-large")
    add("--teacher-encoder", metavar="FOLDER", help="where the teacher's encoder is now")
    add(
        "--min-confidence",
        type=float,
        default=0.4,
        metavar="P",
        help="leave out the teacher's arcs that are less likely (default: 0.4)",
    )
    add("--keep-parses", action="store_true", help="keep the teacher's parses, in DIR.parses")
    add("--scheduler", metavar="ADDRESS", help="run the teacher on this Dask cluster")
    training_flags.add_training(parser, needs_treebank=True)
    options.add_settings(parser)
    options.add_constraint_file(parser)
    group = parser.add_argument_group("input")
    options.add_formats(group)
    options.add_limits(group)


def run(args: argparse.Namespace) -> None:
    from toolkit.ensemble.ensemble import Ensemble
    from toolkit.pipeline.distillation import DistillationSettings, distil

    student = training_flags.training_settings_of(args, tagger=True)
    settings = DistillationSettings(student, args.min_confidence, args.keep_parses, args.scheduler)
    teacher = Ensemble.assemble(args.teacher, encoder=args.teacher_encoder, device=args.device)
    reader = teacher.reader(**options.reading_of(args))
    distil(args.raw, teacher, reader, args.train, args.dev, args.model, settings)
    log.info("wrote the model to %s", args.model)


if __name__ == "__main__":
    raise SystemExit(main("distill"))
