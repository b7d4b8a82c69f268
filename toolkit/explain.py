"""Explain one sentence: who proposed what, and which constraint changed what."""

import argparse

from toolkit.cli import options
from toolkit.cli.command import main
from toolkit.cli.output import add_output, write_results

__all__: list[str] = []


def arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("input", nargs="?", metavar="INPUT", help="as for combine")
    add("--sentence", default="1", metavar="ID", help="a sent_id, or else a number (default: 1)")
    add("--top", type=options.positive, default=2, metavar="K", help="arcs a word (default: 2)")
    options.add_members(parser)
    options.add_combiner(parser)
    options.add_input(parser)
    add_output(parser)


def run(args: argparse.Namespace) -> None:
    from toolkit.inputs.selection import find_sentence
    from toolkit.studies.explanation import explain

    source = options.input_of(args, args.input)
    combiner_settings, ensemble = options.combiner_settings_of(args), options.ensemble_of(args)
    batch, at = find_sentence(options.reader_of(args, ensemble).read(source), args.sentence)
    write_results(explain(ensemble, combiner_settings, batch, at, args.top), args)


if __name__ == "__main__":
    raise SystemExit(main("explain"))
