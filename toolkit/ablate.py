"""Measure what each member, constraint, combiner and weighing adds to the combination."""

import argparse

from toolkit.cli.command import log, main
from toolkit.cli.output import add_output, write_results
from toolkit.cli.study_flags import add_ablation, add_study, study_of

__all__: list[str] = []


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("gold", metavar="GOLD", help="gold trees; - is standard input")
    add_study(parser)
    add_ablation(parser)
    add_output(parser, figures=True)


def run(args: argparse.Namespace) -> None:
    from toolkit.studies.ablation import ablate

    study = study_of(args, needs_gold=True)
    if not study.cache.combination.weights.accuracies:
        log.info(
            "with no model the members are weighed by agreement; --cross-fit tries fitted weights"
        )
    write_results(ablate(study, args.shapley), args)


if __name__ == "__main__":
    raise SystemExit(main("ablate"))
