"""The flags that say where results go and in which format, and the writing of them."""

import argparse
from dataclasses import replace
from pathlib import Path

from toolkit.cli.command import log
from toolkit.cli.spelling import as_flags
from toolkit.rendering.formats import FORMATS
from toolkit.rendering.output import SUFFIXES, write_figures
from toolkit.rendering.tables import Results


def add_format(group: "argparse._ActionsContainer") -> None:
    """Add `--format` and `--json`."""
    add = group.add_mutually_exclusive_group().add_argument
    add("--format", choices=list(FORMATS), help="(default: text)")
    add("--json", dest="format", action="store_const", const="json", help="same as --format json")


def add_figure_format(group: "argparse._ActionsContainer") -> None:
    """Add `--figure-format`."""
    kinds = ["svg", "pdf", "png"]
    group.add_argument("--figure-format", choices=kinds, default="svg", help="(default: svg)")


def add_output(parser: argparse.ArgumentParser, figures: bool = False) -> None:
    """Add the flags that `write_results` reads."""
    group = parser.add_argument_group("output")
    add = group.add_argument
    add_format(group)
    add("--table", action="append", metavar="NAME", help="show this table only; may be repeated")
    add("-o", "--output", metavar="OUT", help="a file; .json, .csv, .md or .tex sets the format")
    parser.set_defaults(figures=None)
    if figures:
        add("--figures", metavar="DIR", help="also draw figures into a folder")
        add_figure_format(group)


def with_flags(results: Results) -> Results:
    """The same, with the options that its warnings name spelled as flags."""
    if "warnings" not in results.facts:
        return results
    warnings = list(map(as_flags, results.facts["warnings"]))
    return replace(results, facts={**results.facts, "warnings": warnings})


def write_results(results: Results, args: argparse.Namespace) -> None:
    """Write as the flags of `add_output` ask."""
    from treebank.atomic import text_output

    results = with_flags(results)
    shown = results.only(args.table) if args.table else results
    suffix = Path((args.output or "").removesuffix(".gz")).suffix.lower()
    with text_output(args.output) as stream:
        stream.write(FORMATS[args.format or SUFFIXES.get(suffix, "text")](shown))
    if args.figures:
        written = write_figures(results, Path(args.figures), args.figure_format)
        log.info("wrote %s to %s", ", ".join(written), args.figures)
