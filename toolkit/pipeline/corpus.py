"""Streaming whole files through a job, to standard output, a file or a folder."""

import logging
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from toolkit.inputs.reader import InputReader, Part, WarningLog
from toolkit.parallel.workers import mapped
from toolkit.pipeline.parsing import BatchOutput, Job, continuing
from toolkit.pipeline.shards import forget, output_paths, parse_resumably
from treebank import UsageError
from treebank.arcfile import HEADER
from treebank.atomic import text_output
from treebank.progress import progress

log = logging.getLogger("arcweave")


def parse_corpus(
    sources: Sequence[str | None],
    output: str | None,
    arc_file: str | None,
    job: Job,
    reader: InputReader,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Counter[str]:
    """Parse every source, and return the counts. Runs into a folder or on a cluster can resume."""
    named = output not in (None, "-")
    files = [source for source in sources if source and source != "-"]
    folder = len(sources) > 1 or (
        named and (f"{output}".endswith("/") or os.path.isdir(f"{output}"))
    )
    if arc_file is not None and _among(arc_file, [output or "-", *files, *reader.files]):
        raise UsageError(
            "--write-arcs needs a place of its own, apart from the inputs and --output"
        )
    if folder:
        if not named or len(files) < len(sources):
            raise UsageError("several inputs need names, and --output a folder to fill")
        if arc_file or reader.systems:
            raise UsageError("--system and --write-arcs go with one input and one output file")
        outputs = output_paths(files, Path(str(output)))
        if any(map(_among, files, ([path] for path in outputs))):
            raise UsageError("the outputs would replace the inputs; give --output another folder")
        Path(str(output)).mkdir(parents=True, exist_ok=True)
    elif scheduler and named and files and not arc_file and _rereadable(files, reader):
        outputs = [Path(str(output))]
    else:
        return _stream(
            _parse_parts(job, reader, jobs, scheduler, reader.parts(sources[0])), output, arc_file
        )
    if not _rereadable(files, reader):
        raise UsageError("a run into a folder reads its inputs twice, so they cannot be pipes")
    tally = parse_files(dict(zip(files, outputs, strict=True)), job, reader, jobs, scheduler)
    if not folder:
        forget(outputs[0])
    return tally


def parse_files(
    files: Mapping[str, Path], job: Job, reader: InputReader, jobs: int, scheduler: str | None
) -> Counter[str]:
    """Parse each input into its output, resuming an earlier run."""
    tally = parse_resumably(files, job, reader, partial(_parse_parts, job, reader, jobs, scheduler))
    if tally["reused"]:
        log.info("reused %d shards that an earlier run finished", tally["reused"])
    return tally


def _parse_parts(
    job: Job, reader: InputReader, jobs: int, scheduler: str | None, parts: Iterable[Part]
) -> Iterator[BatchOutput]:
    shipped = job.portable() if scheduler else job
    warnings = WarningLog()
    with progress(range(0), "parsing", " words") as bar:
        for parsed in mapped(partial(_read_and_parse, reader, shipped), parts, jobs, scheduler):
            warnings.add(parsed.warnings)
            bar.update(parsed.tally["words"])
            yield parsed


def _read_and_parse(reader: InputReader, job: Job, part: Part) -> BatchOutput:
    return job(reader.batch(part))


def _among(path: str | Path, others: Iterable[str | Path]) -> bool:
    return os.path.realpath(path) in map(os.path.realpath, others)


def _rereadable(files: Sequence[str], reader: InputReader) -> bool:
    paths = [*files, *reader.files]
    return all(path != "-" and not Path(path).is_fifo() for path in paths)


def _stream(
    results: Iterable[BatchOutput], output: str | None, arc_file: str | None
) -> Counter[str]:
    tally: Counter[str] = Counter()
    with ExitStack() as stack:
        trees = stack.enter_context(text_output(output))
        arcs = None if arc_file is None else stack.enter_context(text_output(arc_file))
        if arcs:
            arcs.write(HEADER)
        for parsed in results:
            trees.write(continuing(parsed.text, tally))
            if arcs:
                arcs.write(parsed.arcs)
            tally.update(parsed.tally)
    return tally
