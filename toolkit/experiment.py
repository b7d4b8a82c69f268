"""Train and score over treebanks, seeds, folds, sizes and variants, or repeat a paper's tables."""

import argparse
from pathlib import Path
from typing import Any

from toolkit.cli import options
from toolkit.cli.command import log, main
from toolkit.cli.output import add_figure_format, add_format
from toolkit.options.groups import BackendOptions
from toolkit.rendering.formats import FORMATS

__all__: list[str] = []

_READY = "jaf-ramsay, ambati, bick or gamallo"


def arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("design", metavar="FILE", help=f"the experiment, in TOML, or a paper's: {_READY}")
    add(
        "treebanks",
        nargs="*",
        metavar="TREEBANK",
        help="in place of the file's: a folder of train, dev and test files, or one file",
    )
    add("--print", action="store_true", help="print the experiment's file, and run nothing")
    add("--jobs", type=options.positive, default=1, metavar="N", help="runs at once (default: 1)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    group = parser.add_argument_group("overruling the file's keys")
    add = group.add_argument
    add("--seeds", type=options.whole_numbers, metavar="1,2", help="train once with each")
    add("--folds", type=int, metavar="N", help="of cross-validation, or 0 for none")
    add("--tags", choices=["gold", "predicted"], help="of the text that is scored")
    add("--encoder", metavar="NAME_OR_FOLDER", help="a pretrained encoder")
    options.add_flags(group, BackendOptions)
    group = parser.add_argument_group("output")
    group.add_argument(
        "-o",
        "--output",
        metavar="DIR",
        help="for runs, tables and figures; a rerun resumes (default: FILE, ending in .results)",
    )
    add_format(group)
    add_figure_format(group)


def _changes(args: argparse.Namespace) -> dict[str, Any]:
    given = {key: getattr(args, key) for key in ("seeds", "folds", "tags", "encoder", "grammar")}
    changes = {key: value for key, value in given.items() if value is not None}
    # Paths here start from the working folder, and those in the file from its own.
    for key, there in (("encoder", Path.is_dir), ("grammar", Path.is_file)):
        if key in changes and there(path := Path(changes[key])):
            changes[key] = str(path.resolve())
    return changes | {"settings": args.settings}


def run(args: argparse.Namespace) -> None:
    from toolkit.experiments.design import read_experiment
    from toolkit.experiments.ready import PAPERS, experiment_file, treebank_tables
    from toolkit.experiments.results import carry_out
    from toolkit.experiments.summary import shown
    from treebank import UsageError
    from treebank.textfiles import read_text

    file = experiment_file(args.design)
    if args.print:
        print(read_text(file), end="")
        return
    if args.output == "-" or (file == "-" and args.output is None):
        raise UsageError("name a folder for the results with -o")
    if file in PAPERS.values() and not args.treebanks:
        raise UsageError(f"name a TREEBANK to run {args.design} on: a folder, or one file")
    treebanks = treebank_tables(args.treebanks)
    experiment = read_experiment(file, treebanks, _changes(args))
    for name, table in treebanks.items():
        roles = (f"{key} is {Path(table[key]).name}" for key in table if key != "folds")
        log.info("%s: %s", name, ", ".join(roles))
    folder = Path(args.output) if args.output else Path(args.design).with_suffix(".results")
    results = carry_out(experiment, folder, args.figure_format, args.jobs, args.scheduler)
    if args.format != "json":
        results = shown(results, experiment)
    print(FORMATS[args.format or "text"](results), end="")


if __name__ == "__main__":
    raise SystemExit(main("experiment"))
