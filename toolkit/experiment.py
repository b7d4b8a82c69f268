"""Train and score over the treebanks, seeds, folds and sizes that a TOML file names."""

import argparse

from toolkit.cli import options
from toolkit.cli.command import log, main
from toolkit.cli.output import add_figure_format, add_format
from toolkit.rendering.formats import FORMATS
from toolkit.rendering.output import export

__all__: list[str] = []


def arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("design", metavar="FILE", help="the experiment, in TOML")
    add("--jobs", type=options.positive, default=1, metavar="N", help="runs at once (default: 1)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    group = parser.add_argument_group("output")
    group.add_argument(
        "-o",
        "--output",
        metavar="DIR",
        help="for runs, tables and figures; a rerun resumes (default: FILE, ending in .results)",
    )
    add_format(group)
    add_figure_format(group)


def run(args: argparse.Namespace) -> None:
    from dataclasses import replace
    from pathlib import Path

    from toolkit.experiments.design import read_design
    from toolkit.experiments.schedule import schedule
    from toolkit.experiments.summary import complete, summary
    from treebank import UsageError

    if args.output == "-" or (args.design == "-" and args.output is None):
        raise UsageError("name a folder for the results with -o")
    designs, scoring = read_design(args.design)
    folder = Path(args.output) if args.output else Path(args.design).with_suffix(".results")
    runs = [entry for design in designs for entry in schedule(design, scoring)]
    records = complete(runs, folder, args.figure_format, args.jobs, args.scheduler)
    results = summary(records, scoring)
    export(results, folder, args.figure_format)
    log.info("wrote the tables and figures to %s", folder)
    shown = results if args.format == "json" else replace(results, tables=[results["summary"]])
    print(FORMATS[args.format or "text"](shown), end="")


if __name__ == "__main__":
    raise SystemExit(main("experiment"))
