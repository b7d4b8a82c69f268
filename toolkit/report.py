"""Write one HTML page with the ablation, the correlations and a browser of the trees."""

import argparse

from toolkit.cli.command import log, main
from toolkit.cli.output import add_figure_format, with_flags
from toolkit.cli.study_flags import add_ablation, add_correlation, add_study, study_of
from toolkit.rendering.output import export

__all__: list[str] = []


def arguments(parser: argparse.ArgumentParser) -> None:
    add_correlation(parser)
    add_study(parser)
    add_ablation(parser)
    group = parser.add_argument_group("output")
    group.add_argument("-o", "--output", metavar="OUT", help="the page (default: standard output)")
    group.add_argument("--export", metavar="DIR", help="also write each table and figure as files")
    add_figure_format(group)


def run(args: argparse.Namespace) -> None:
    import sys
    from dataclasses import replace
    from pathlib import Path

    from toolkit.studies.reporting import report_of
    from treebank import UsageError
    from treebank.atomic import text_output

    if args.output is None and sys.stdout.isatty():
        raise UsageError("name a file for the page, as in -o report.html")
    with text_output(args.output) as stream:
        report = report_of(study_of(args), args.shapley)
        report = replace(report, results=with_flags(report.results))
        stream.write(report.page())
    for warning in report.warnings:
        log.warning("warning: %s", warning)
    if args.export:
        export(report.results, Path(args.export), args.figure_format)


if __name__ == "__main__":
    raise SystemExit(main("report"))
