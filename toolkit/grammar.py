"""Check, trace, score or induce a grammar of compression rules."""

import argparse
from collections.abc import Iterator
from typing import TYPE_CHECKING

from toolkit.cli.command import log, main

if TYPE_CHECKING:
    from treebank.record import Record

__all__: list[str] = []
_GRAMMAR = "english, romance, universal, or a grammar file"


def arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")

    def action(name: str, summary: str) -> argparse.ArgumentParser:
        added = actions.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        # Suppressed, so that a -q before the action is not overwritten.
        added.add_argument(
            "-q", "--quiet", action="store_true", default=argparse.SUPPRESS, help="show errors only"
        )
        return added

    check = action("check", "Read a grammar, and point at its first error.")
    trace = action("trace", "Show each sentence shrinking, rule by rule.")
    score = action("score", "Show each rule's firings, precision and errors on a treebank.")
    induce = action("induce", "Write a grammar that fits a treebank.")
    for each in (check, trace, score):
        each.add_argument("grammar", metavar="GRAMMAR", help=_GRAMMAR)
    trace.add_argument("input", metavar="INPUT", help="tagged CoNLL-U, or - for standard input")
    trace.add_argument("--sentence", metavar="ID", help="only this sent_id, or sentence number")
    for each in (score, induce):
        each.add_argument("input", metavar="TREEBANK", help="CoNLL-U or CoNLL-X with trees")
    score.add_argument("--errors", type=int, default=2, metavar="N", help="shown a rule (2)")
    score.add_argument("--rule", metavar="NAME", help="only this rule")
    for each in (trace, score, induce):
        each.add_argument("--encoding", help="of the input, if it is not UTF-8 or UTF-16")
        each.add_argument("-o", "--output", metavar="FILE", help="default: standard output")


def run(args: argparse.Namespace) -> None:
    from treebank.atomic import text_output

    text = {"check": _check, "trace": _trace, "score": _score, "induce": _induce}[args.action](args)
    with text_output(getattr(args, "output", None)) as stream:
        for lines in text:
            print(lines, file=stream)


def _check(args: argparse.Namespace) -> Iterator[str]:
    from parsers.compression.reading import read_grammar

    grammar = read_grammar(args.grammar)
    yield f"{args.grammar}: no errors; rules: {len(grammar.rules)}, stages: {len(grammar.stages)}"


def _trace(args: argparse.Namespace) -> Iterator[str]:
    from parsers.compression.engine import Engine
    from parsers.compression.reading import read_grammar
    from parsers.compression.reports import trace_lines
    from toolkit.inputs.selection import select_records
    from treebank.reading import read_records

    engine, every = Engine(read_grammar(args.grammar)), read_records(args.input, args.encoding)
    for record in every if args.sentence is None else select_records(every, [args.sentence]):
        yield f"# {record.name}"
        yield from trace_lines(engine, record.sentence)
        yield ""


def _score(args: argparse.Namespace) -> Iterator[str]:
    from eval.scores import score
    from parsers.compression import CompressionParser
    from parsers.compression.reading import read_grammar
    from parsers.compression.reports import record_lines, rule_records
    from parsers.compression.selection import tuned
    from treebank import UsageError

    grammar, gold = read_grammar(args.grammar), _treebank(args)
    engine = tuned(grammar, [record.example for record in gold])
    for name, value in engine.parameters.items():
        if value != grammar.parameters[name][0]:
            log.info("set %s to %s, as training would", name, value)
    records = rule_records(engine, gold, args.errors)
    if args.rule is not None and not (records := [r for r in records if r.name == args.rule]):
        raise UsageError(f"{args.grammar} has no rule '{args.rule}' in force")
    yield from record_lines(records)
    trees = [arcs.tree() for arcs in CompressionParser(engine).parse([r.sentence for r in gold])]
    scores = score([record.tree for record in gold], trees, punctuation=False)
    yield "\nwithout punctuation  precision  recall       F"
    for name, each in (("unlabelled", scores.unlabelled), ("labelled", scores.labelled)):
        yield f"{name:19}{each.precision:11.2f}{each.recall:8.2f}{each.f1:8.2f}"


def _induce(args: argparse.Namespace) -> Iterator[str]:
    from parsers.compression.induction import MOST_WORDS, induce
    from parsers.compression.selection import sample

    yield induce(sample([record.example for record in _treebank(args)], MOST_WORDS)).rstrip()


def _treebank(args: argparse.Namespace) -> list["Record"]:
    from treebank import NO_HEAD, ArcweaveError
    from treebank.reading import read_treebank
    from treebank.textfiles import source_name

    records = read_treebank(args.input, args.encoding)
    if all(head == NO_HEAD for record in records for head in record.tree.heads):
        raise ArcweaveError(f"{source_name(args.input)}: no word has a head; a treebank is needed")
    return records


if __name__ == "__main__":
    raise SystemExit(main("grammar"))
