"""Score a system's trees against gold trees."""

import argparse

from toolkit.cli.command import main
from toolkit.cli.output import add_output, write_results
from toolkit.cli.study_flags import add_conventions

__all__: list[str] = []


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("gold", metavar="GOLD", help="a CoNLL-U or CoNLL-X file of gold trees")
    parser.add_argument("system", metavar="SYSTEM", help="the trees to score; - is standard input")
    parser.add_argument("--against", metavar="OTHER", help="test SYSTEM against this other system")
    parser.add_argument(
        "--metric",
        action="append",
        choices=["las", "uas", "undirected", "ned"],
        help="a score that --against tests; may be repeated (default: uas and las)",
    )
    parser.add_argument("--per-label", action="store_true", help="add each label's scores")
    parser.add_argument("--confusion", action="store_true", help="add the labels' confusion matrix")
    parser.add_argument("--model", metavar="DIR", help="count violations of its label groups")
    parser.add_argument("--constraint-file", metavar="TOML", help="count violations of its groups")
    parser.add_argument("--encoding", help="of the files (default: UTF-8, or as they are marked)")
    add_conventions(parser)
    add_output(parser, figures=True)


def run(args: argparse.Namespace) -> None:
    from toolkit.inputs.systems import read_system
    from toolkit.rendering.tables import Results
    from toolkit.studies import evaluation
    from toolkit.studies.gold import gold_of
    from treebank import UsageError
    from treebank.reading import read_treebank
    from treebank.textfiles import source_name

    if [args.gold, args.system, args.against].count("-") > 1:
        raise UsageError("only one of the files can be standard input")
    records = read_treebank(args.gold, args.encoding)
    groups = evaluation.label_groups(args.model, args.constraint_file, records)
    gold = gold_of(records, source_name(args.gold), args.punctuation, args.subtypes)
    system = list(read_system(args.system, args.encoding))
    projection = evaluation.projected(records, gold, system)
    compared = gold.compare(projection.trees, projection.spurious)
    results = evaluation.evaluation(compared, projection, [r.tree for r in system], groups)
    tables, asked = list(results.tables), args.table or ()
    if args.per_label or "labels" in asked:
        tables.append(evaluation.label_table(compared))
    if args.confusion or args.figures or "confusion" in asked:
        tables.append(evaluation.confusion_table(compared))
    if args.against:
        other = evaluation.projected(records, gold, list(read_system(args.against, args.encoding)))
        names = source_name(args.system), source_name(args.against)
        second = gold.compare(other.trees)
        tables.append(evaluation.comparison_table(compared, second, names, args.metric))
    write_results(Results(results.facts, tables), args)


if __name__ == "__main__":
    raise SystemExit(main("evaluate"))
