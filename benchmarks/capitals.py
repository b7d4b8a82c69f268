"""LAS on dev from plain text, as it was written and when all of it is set in capitals."""

import argparse
from dataclasses import replace

from benchmarks.corpora import print_table
from benchmarks.english import from_text
from benchmarks.tokenising import records_of
from toolkit.ensemble.ensemble import Ensemble
from treebank.reading import parse_records
from treebank.record import FORM, Record
from treebank.writing import format_record


def in_capitals(record: Record) -> Record:
    rows = [[row[0], row[FORM].upper(), *row[FORM + 1 :]] for row in record.rows]
    text = f"# text = {(record.comment('text') or '').upper()}"
    comments = [text if line.startswith("# text =") else line for line in record.comments]
    written = format_record(replace(record, rows=rows, comments=comments), record.tree)
    return next(parse_records(written.split("\n"), record.source))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model")
    parser.add_argument("treebank")
    parser.add_argument("--sentences", type=int, help="use only so many, from the start of dev")
    args = parser.parse_args()
    ensemble = Ensemble.assemble(args.model)
    dev = records_of(args.treebank, "dev")[: args.sentences]
    scores = [from_text([(ensemble, own)])[1] for own in (dev, list(map(in_capitals, dev)))]
    print_table(["treebank", "as written", "in capitals"], [[args.treebank, *scores]])


if __name__ == "__main__":
    main()
