"""Parse a text with every member, and combine their arcs into one tree a sentence."""

import argparse

from toolkit.cli import options
from toolkit.cli.command import log, main
from toolkit.options import groups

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
    add = (output := parser.add_argument_group("output")).add_argument
    add("-o", "--output", metavar="OUT", help="a file, or a folder for several inputs")
    options.add_flags(output, groups.OutputOptions)
    add("--nbest", type=options.positive, default=1, metavar="N", help="write the N best trees")
    add("--write-arcs", metavar="FILE", help="also write the k-best arcs, for use with --system")
    options.add_flags(
        parser.add_argument_group("scale"), groups.ScaleOptions, groups.ClusterOptions
    )


def run(args: argparse.Namespace) -> None:
    from toolkit.inputs.reader import WarningLog
    from toolkit.options.objects import job_of
    from toolkit.pipeline.corpus import parse_corpus
    from toolkit.pipeline.parsing import closing_line, closing_warnings

    sources = [options.input_of(args, given) for given in args.inputs or [None]]
    ensemble, warnings = options.ensemble_of(args), WarningLog()
    arcs = args.write_arcs
    job = job_of(ensemble, vars(args), warnings, nbest=args.nbest, write_arcs=arcs is not None)
    reader = options.reader_of(args, ensemble)
    tally = parse_corpus(sources, args.output, arcs, job, reader, args.jobs, args.scheduler)
    warnings.add(closing_warnings(tally))
    log.info("%s", closing_line(tally))


if __name__ == "__main__":
    raise SystemExit(main("combine"))
