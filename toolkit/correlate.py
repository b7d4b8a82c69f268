"""Show how far the members are right about the same words, and where each one wins."""

import argparse

from toolkit.cli.command import main
from toolkit.cli.output import add_output, write_results
from toolkit.cli.study_flags import add_correlation, add_study, study_of

__all__: list[str] = []


def arguments(parser: argparse.ArgumentParser) -> None:
    add_correlation(parser)
    add_study(parser)
    add_output(parser, figures=True)


def run(args: argparse.Namespace) -> None:
    from toolkit.studies.correlation import correlate

    write_results(correlate(study_of(args)), args)


if __name__ == "__main__":
    raise SystemExit(main("correlate"))
