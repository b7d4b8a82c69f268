"""Explain how LingPars parses one word, or print the tables that it has learned."""

import argparse
from collections.abc import Iterable
from itertools import islice
from typing import TYPE_CHECKING

from toolkit.cli import options
from toolkit.cli.command import main
from toolkit.cli.output import add_output, write_results
from toolkit.rendering.tables import Column, Results, Style, Table

if TYPE_CHECKING:
    from parsers.lingpars.inspection.tables import Listing

__all__: list[str] = []

_STYLES: dict[type, Style] = {str: "text", int: "count", float: "score"}


def arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("input", nargs="?", metavar="INPUT", help="explain a word of it; without, list the tables")
    add("--model", metavar="DIR", help="a trained model (default: the English one)")
    add("--sentence", default="1", metavar="ID", help="a sent_id, or else a number (default: 1)")
    add("--word", type=options.positive, metavar="N", help="the ID of the word to explain")
    add("--match", metavar="TEXT", help="show only the rows that hold this text")
    add(
        "--rows",
        type=options.positive,
        default=20,
        metavar="N",
        help="the most rows shown of a table (default: 20)",
    )
    options.add_input(parser)
    add_output(parser)


def run(args: argparse.Namespace) -> None:
    from typing import cast

    from parsers.lingpars import LingPars
    from parsers.lingpars.inspection.explanation import Explanation
    from parsers.lingpars.inspection.tables import Listing, listings
    from toolkit.inputs.reader import WarningLog
    from toolkit.inputs.selection import find_sentence
    from toolkit.options.objects import ensemble_of
    from treebank import UsageError

    if (args.input is None) != (args.word is None):
        raise UsageError("to explain a word, give both INPUT and --word")
    ensemble = ensemble_of(args.model, vars(args) | {"backends": ["lingpars"]})
    model = cast(LingPars, ensemble.loaded["lingpars"]).model
    facts, limit = {}, args.rows
    if args.input is not None:
        batches = options.reader_of(args, ensemble).read(args.input)
        batch, at = find_sentence(batches, args.sentence)
        batch = ensemble.prepare(batch)
        WarningLog().add(batch.warnings)
        record = batch.records[at]
        if args.word > len(record):
            raise UsageError(f"there is no word {args.word}: {record.name} has {len(record)}")
        shown = Explanation.of(model, record.sentence, args.word).listings()
        facts = {"sentence": record.name, "word": args.word}
    elif args.table:
        known = listings(model)
        if unknown := [name for name in args.table if name not in known]:
            raise UsageError(f"there is no table '{unknown[0]}'; leave --table out to list them")
        shown = {name: known[name] for name in args.table}
    else:
        titles = [(name, table.title) for name, table in listings(model).items()]
        listing = Listing("Tables to print with --table", ("table", "content"), lambda: titles)
        shown, limit = {"tables": listing}, len(titles)
    tables = [_table(name, listing, args.match or "", limit) for name, listing in shown.items()]
    write_results(Results(facts, tables), args)


def _table(name: str, listing: "Listing", match: str, limit: int) -> Table:
    def wanted(row: Iterable[object]) -> bool:
        return any(match in cell for cell in row if isinstance(cell, str))

    rows = list(islice(filter(wanted, listing.rows()), limit + 1))
    kinds = map(type, rows[0]) if rows else [str] * len(listing.columns)
    columns = [Column(k, k, _STYLES[kind]) for k, kind in zip(listing.columns, kinds, strict=True)]
    note = "More rows follow; raise --rows." if len(rows) > limit else "" if rows else "None."
    named = [dict(zip(listing.columns, row, strict=True)) for row in rows[:limit]]
    return Table(name, listing.title, columns, named, note)


if __name__ == "__main__":
    raise SystemExit(main("lingpars"))
