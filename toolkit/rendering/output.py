"""The flags that say where results go and in which format, and the writing of them."""

import argparse
from dataclasses import replace
from pathlib import Path

from toolkit.rendering.formats import FORMATS
from toolkit.rendering.tables import Results

SUFFIXES = {"text": ".txt", "json": ".json", "csv": ".csv", "markdown": ".md", "latex": ".tex"}


def add_output(parser: argparse.ArgumentParser) -> None:
    """Add `--format`, `--json`, `--table` and `-o`."""
    group = parser.add_argument_group("output")
    choice = group.add_mutually_exclusive_group()
    choice.add_argument("--format", choices=FORMATS, help="default: by the name of OUT, else text")
    choice.add_argument(
        "--json", dest="format", action="store_const", const="json", help="same as --format json"
    )
    group.add_argument(
        "--table", action="append", metavar="NAME", help="show this table only; may be repeated"
    )
    group.add_argument("-o", "--output", metavar="OUT", help="default: standard output")


def write_results(results: Results, args: argparse.Namespace) -> None:
    """Write as the flags of `add_output` ask."""
    from treebank import UsageError
    from treebank.atomic import text_output

    if args.table:
        for name in args.table:
            if name not in results:
                known = ", ".join(table.name for table in results.tables)
                raise UsageError(f"there is no table '{name}'; this run has {known}")
        results = replace(results, tables=[results[name] for name in dict.fromkeys(args.table)])
    suffix = Path((args.output or "").removesuffix(".gz")).suffix.lower()
    by_name = next((name for name, known in SUFFIXES.items() if known == suffix), "text")
    with text_output(args.output) as stream:
        stream.write(FORMATS[args.format or by_name](results))
