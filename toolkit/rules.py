"""Print the constraint rules, subtree rules and label patterns of a model's transition parser."""

import argparse
from pathlib import Path

from toolkit.cli.command import main

__all__: list[str] = []
_KINDS = ("constraints", "subtrees", "patterns")


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--model", type=Path, metavar="DIR", help="a trained model (default: the English one)"
    )
    parser.add_argument(
        "--backend",
        default="transition",
        metavar="NAME",
        help="which transition parser, if the model has several",
    )
    parser.add_argument("--kind", choices=_KINDS, help="print one kind only")
    parser.add_argument(
        "--min-count", type=int, default=1, metavar="N", help="leave out what was seen less often"
    )
    parser.add_argument("-o", "--output", metavar="FILE", help="default: standard output")


def run(args: argparse.Namespace) -> None:
    from parsers.transition import TransitionParser
    from toolkit.ensemble.model import Model
    from treebank import UsageError
    from treebank.atomic import text_output

    if args.min_count < 1:
        raise UsageError(f"--min-count is 1 or more, not {args.min_count}")
    backend = Model.load(args.model).backend(args.backend)
    if not isinstance(backend, TransitionParser):
        raise UsageError(f"'{args.backend}' is not a transition parser, and has no such rules")
    with text_output(args.output) as output:
        for kind in [args.kind] if args.kind else _KINDS:
            output.writelines(line + "\n" for line in backend.rulebook.lines(kind, args.min_count))


if __name__ == "__main__":
    raise SystemExit(main("rules"))
