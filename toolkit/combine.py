"""Parse a text with every member, and combine their arcs into one tree a sentence."""

import argparse

from toolkit.cli import options
from toolkit.cli.command import log, main
from toolkit.runtime.lazy_imports import defer_imports, finish_imports

__all__: list[str] = []


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs",
        nargs="*",
        metavar="INPUT",
        help="the text to parse; - is standard input; with --system it may be left out",
    )
    options.add_members(parser)
    options.add_combiner(parser)
    options.add_input(parser)
    add = parser.add_argument_group("output").add_argument
    add("-o", "--output", metavar="OUT", help="a file, or a folder for several inputs")
    add("--confidence", action="store_true", help="put each arc's probability in MISC")
    add("--nbest", type=options.positive, default=1, metavar="N", help="write the N best trees")
    add("--partial", action="store_true", help="leave _ where every member abstained")
    add("--keep-arcs", action="store_true", help="keep the arcs in the input, and add the rest")
    add("--keep-enhanced", action="store_true", help="keep the input's DEPS and empty nodes")
    add("--skip-long", action="store_true", help="pass sentences over --max-words on unparsed")
    add("--write-arcs", metavar="FILE", help="also write the k-best arcs, for use with --system")
    add = parser.add_argument_group("scale").add_argument
    add("--jobs", type=options.positive, default=1, metavar="N", help="cores to use (default: 1)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def run(args: argparse.Namespace) -> None:
    from toolkit.pipeline.corpus import parse_corpus
    from toolkit.pipeline.parsing import Job, summary

    defer_imports()
    sources = [options.input_of(args, given) for given in args.inputs or [None]]
    combiner_settings, ensemble = options.combiner_settings_of(args), options.ensemble_of(args)
    encoded = ensemble.model and ensemble.model.encoder
    if encoded or not all(member.built_in for member in ensemble.backends.values()):
        finish_imports()
    if args.confidence and not (ensemble.calibrated and combiner_settings.weighing == "fitted"):
        log.warning("warning: without fitted weights, a confidence is only a share of the votes")
    job = Job(
        ensemble,
        combiner_settings,
        nbest=args.nbest,
        confidence=args.confidence,
        partial=args.partial,
        keep_arcs=args.keep_arcs,
        keep_enhanced=args.keep_enhanced,
        write_arcs=args.write_arcs is not None,
    )
    reader = options.reader_of(args, ensemble, args.skip_long)
    tally = parse_corpus(
        sources, args.output, args.write_arcs, job, reader, args.jobs, args.scheduler
    )
    line, warnings = summary(tally)
    for warning in warnings:
        log.warning("%s", warning)
    log.info("%s", line)


if __name__ == "__main__":
    raise SystemExit(main("combine"))
