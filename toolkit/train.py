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
        help="(default: transition,graph,compression,lingpars); graph@2 is a second seed, "
        "and MODULE:CLASS your own parser",
    )
    options.add_sources(parser)
    add(
        "--jackknife",
        type=options.positive,
        default=0,
        metavar="K",
        help="fit the weights on K folds of --train too, training each backend K more times",
    )
    add("--tagger", action="store_true", help="also fit a tokeniser and a tagger")
    add("--encoder", metavar="NAME_OR_FOLDER", help="a Hugging Face encoder; implies --tagger")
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

    from toolkit.ensemble.fitting import train_from
    from toolkit.ensemble.settings import TrainingSettings
    from toolkit.parallel.workers import usable_cores
    from treebank import Training

    settings = TrainingSettings(
        backends=args.backends,
        grammar=args.grammar,
        settings=dict(args.set),
        training=Training(args.seed, args.device, args.vectors and Path(args.vectors)),
        constraint_file=args.constraint_file,
        folds=args.jackknife,
        tagger=args.tagger,
        jobs=args.jobs or usable_cores(),
        encoder=args.encoder,
    )
    train_from(
        args.train,
        args.dev,
        args.system,
        args.model,
        settings,
        args.encoding,
        args.max_words,
        args.strict,
    )
    log.info("wrote the model to %s", args.model)


if __name__ == "__main__":
    raise SystemExit(main("train"))
