"""Train the backends on a treebank, and fit the weights that combine them."""

import argparse

from toolkit.cli import options
from toolkit.cli.command import log, main

__all__: list[str] = []


def arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--train", metavar="FILE", help="the treebank that the backends learn from")
    add("--dev", metavar="FILE", help="trees to fit the weights on (default: a tenth of --train)")
    add("--model", metavar="DIR", required=True, help="the folder to write")
    add(
        "--backends",
        type=options.names,
        metavar="A,B",
        help="(default: transition,graph,compression,lingpars); graph@2 is a second seed",
    )
    options.add_sources(parser)
    add(
        "--jackknife",
        type=options.positive,
        default=0,
        metavar="K",
        help="fit the weights on K folds of --train too, training each backend K more times",
    )
    add("--tagger", action="store_true", help="also fit a UDPipe tokeniser and tagger")
    add("--vectors", metavar="FILE", help="pretrained word vectors, as text")
    add("--device", default="cpu", help="where the neural backends train, such as cuda")
    add("--seed", type=int, default=1, metavar="N", help="(default: 1)")
    add(
        "--jobs",
        type=options.positive,
        metavar="N",
        help="backends to train at once; the model is the same (default: one a core)",
    )
    options.add_limits(parser)


def run(args: argparse.Namespace) -> None:
    from pathlib import Path

    from toolkit.ensemble.backends import BUILT_IN
    from toolkit.ensemble.fitting import TrainingSettings, outside_arcs, read_trees, train_model
    from toolkit.inputs.systems import system_names
    from toolkit.parallel.workers import usable_cores
    from treebank import Training, UsageError

    if args.train is None and (args.backends or args.tagger or not args.system):
        raise UsageError("give a treebank with --train, or outside parsers alone with --system")
    if args.system and args.dev is None:
        raise UsageError("--system needs --dev, the gold trees of the text that it parses")
    if [args.train, args.dev, *args.system].count("-") > 1:
        raise UsageError("only one of the files can be standard input")
    plan = TrainingSettings(
        (args.backends or tuple(BUILT_IN)) if args.train else (),
        args.grammar,
        dict(args.set),
        Training(args.seed, args.device, args.vectors and Path(args.vectors)),
        args.constraint_file,
        args.jackknife,
        args.tagger,
        args.jobs or usable_cores(),
    )
    train, dev = (
        [] if path is None else read_trees(path, args.encoding, args.max_words)
        for path in (args.train, args.dev)
    )
    names = system_names(args.system, [*BUILT_IN, *plan.backends])
    outside = outside_arcs(dev, dict(zip(names, args.system, strict=True)), args.encoding)
    train_model(train, dev, args.model, plan, outside)
    log.info("wrote the model to %s", args.model)


if __name__ == "__main__":
    raise SystemExit(main("train"))
