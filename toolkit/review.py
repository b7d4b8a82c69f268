"""List the least certain sentences, and the gold arcs that the members jointly dispute."""

import argparse

from toolkit.cli import options
from toolkit.cli.command import main
from toolkit.cli.output import add_output, write_results

__all__: list[str] = []


def arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("input", nargs="?", metavar="INPUT", help="as for combine; its trees count as gold")
    add("--top", type=options.positive, default=20, metavar="N", help="rows a list (default: 20)")
    options.add_members(parser)
    options.add_combiner(parser)
    options.add_input(parser)
    add_output(parser)


def run(args: argparse.Namespace) -> None:
    from toolkit.studies.review import review

    source = options.input_of(args, args.input)
    combiner_settings, ensemble = options.combiner_settings_of(args), options.ensemble_of(args)
    batches = options.reader_of(args, ensemble).read(source)
    write_results(
        review(ensemble, combiner_settings, batches, args.top, has_gold=source is not None), args
    )


if __name__ == "__main__":
    raise SystemExit(main("review"))
