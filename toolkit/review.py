"""List the least certain sentences, and the gold arcs that the members jointly dispute."""

import argparse
from pathlib import Path

from toolkit.cli import options
from toolkit.cli.command import main
from toolkit.cli.output import add_output, write_results

__all__: list[str] = []


def arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("input", nargs="?", metavar="INPUT", help="as for combine; its trees count as gold")
    add("--top", type=options.positive, default=20, metavar="N", help="rows a list (default: 20)")
    add("--conllu", action="store_true", help="write the sentences, as does -o NAME.conllu")
    add(
        "--annotated",
        action="extend",
        nargs="+",
        default=[],
        metavar="FILE",
        help="pass over the sentences that have trees in these files",
    )
    options.add_members(parser)
    options.add_combiner(parser)
    options.add_input(parser)
    add_output(parser)


def run(args: argparse.Namespace) -> None:
    from toolkit.studies.annotated import Annotated
    from toolkit.studies.review import as_conllu, review
    from treebank import UsageError
    from treebank.atomic import text_output
    from treebank.textfiles import check_standard_input

    source = options.input_of(args, args.input)
    check_standard_input([source, *args.annotated])
    if args.conllu and args.format:
        raise UsageError("--conllu writes sentences and not tables, so it takes no --format")
    read = {Path(path).resolve() for path in (source, *args.annotated) if path not in (None, "-")}
    if args.output and Path(args.output).resolve() in read:
        raise UsageError(f"{args.output} is read by this command; give -o another file")
    named = (args.output or "").lower().removesuffix(".gz").endswith((".conllu", ".conll"))
    editable = args.conllu or (named and not args.format)
    annotated = Annotated.read(args.annotated) if args.annotated else None
    combiner_settings, ensemble = options.combiner_settings_of(args), options.ensemble_of(args)
    batches = options.reader_of(args, ensemble).read(source)
    has_gold = source is not None
    results = review(ensemble, combiner_settings, batches, args.top, has_gold, annotated, editable)
    if editable:
        with text_output(args.output) as stream:
            stream.write(as_conllu(results.only(args.table), annotated.ids if annotated else ()))
    else:
        write_results(results, args)


if __name__ == "__main__":
    raise SystemExit(main("review"))
