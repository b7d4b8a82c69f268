"""Draw the trees of a CoNLL-U file, in the terminal or as SVG."""

import argparse
import sys

from toolkit.cli.command import main

__all__: list[str] = []


def arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("input", nargs="?", metavar="INPUT", help="a CoNLL-U file (default: standard input)")
    add(
        "--sentence",
        action="append",
        metavar="ID",
        help="draw only this sent_id, or else this number; may be repeated",
    )
    add("--svg", action="store_true", help="write SVG, as is done when OUT ends in .svg")
    add("--encoding", help="of INPUT (default: UTF-8, or as it is marked)")
    add("-o", "--output", metavar="OUT", help="a file (default: standard output)")


def run(args: argparse.Namespace) -> None:
    from toolkit.drawing.diagram import stacked_svg
    from toolkit.drawing.outline import terminal
    from toolkit.drawing.words import visible
    from toolkit.inputs.selection import select_records
    from treebank import UsageError
    from treebank.atomic import text_output
    from treebank.reading import read_records

    if args.input is None and sys.stdin is not None and sys.stdin.isatty():
        raise UsageError("name an INPUT file, or - for standard input")
    every = read_records(args.input or "-", args.encoding)
    records = select_records(every, args.sentence) if args.sentence else every
    with text_output(args.output) as output:
        if args.svg or (args.output or "").lower().endswith(".svg"):
            output.write(stacked_svg((record, record.tree) for record in records))
            return
        for record in records:
            heading = "  ".join(filter(None, [record.name, record.comment("text")]))
            output.write(f"# {visible(heading)}\n{terminal(record, record.tree)}\n")


if __name__ == "__main__":
    raise SystemExit(main("draw"))
