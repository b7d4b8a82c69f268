"""Show how far the members are right about the same words, and where each one wins."""

import argparse

from toolkit.cli.command import main
from toolkit.cli.study_flags import add_correlation, add_study
from toolkit.rendering.output import add_output, write_results

__all__: list[str] = []


def arguments(parser: argparse.ArgumentParser) -> None:
    add_correlation(parser)
    add_study(parser)
    add_output(parser, figures=True)


def run(args: argparse.Namespace) -> None:
    from toolkit.studies.correlation import correlate
    from toolkit.studies.study import Study

    write_results(correlate(Study.open(args)), args)


if __name__ == "__main__":
    raise SystemExit(main("correlate"))
