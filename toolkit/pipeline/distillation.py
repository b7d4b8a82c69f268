"""Distillation: a teacher parses raw text, and a student learns from that and from the treebank."""

import logging
import os
import shutil
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

from toolkit.ensemble.ensemble import Ensemble
from toolkit.ensemble.fitting import check_training, train_model
from toolkit.ensemble.model import Model
from toolkit.ensemble.settings import TrainingSettings
from toolkit.ensemble.treebanks import Source, Trees, read_trees, sources_of
from toolkit.inputs.reader import InputReader
from toolkit.pipeline.corpus import parse_files
from toolkit.pipeline.parsing import Job
from toolkit.pipeline.shards import forget
from toolkit.pipeline.silver import silver_trees
from toolkit.pipeline.static_vectors import write_static_vectors
from treebank import ArcweaveError, UsageError
from treebank.atomic import whole_file
from treebank.reading import read_records
from treebank.record import Record
from treebank.textfiles import check_standard_input
from treebank.writing import format_record

log = logging.getLogger("arcweave")


@dataclass(frozen=True)
class DistillationSettings:
    """How the `student` is trained, and how its teacher's parses are made and used.

    Arcs that the teacher thinks less likely than `min_confidence` are left out. With
    `keep_parses`, the parses stay beside the model, and spare a second run the teacher's pass.
    """

    student: TrainingSettings
    min_confidence: float = 0.4
    keep_parses: bool = False
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.min_confidence < 1:
            raise UsageError("`min_confidence` is from 0 to less than 1")


def distil(
    raw: Sequence[Source],
    teacher: Ensemble,
    reader: InputReader,
    treebank: Trees,
    dev: Trees | None,
    folder: str | Path,
    settings: DistillationSettings,
) -> Model:
    """Train and store a student. `reader` reads `raw`, whose own tags and trees are ignored.

    Only a teacher with no tagger uses the tags of `raw`.
    """
    if not raw:
        raise UsageError("name some raw text for the teacher to parse")
    if teacher.model and os.path.realpath(teacher.model.folder) == os.path.realpath(folder):
        raise UsageError("the student would replace its teacher; give `model` another folder")
    check_standard_input([*raw, *sources_of(treebank), *sources_of(dev)])
    train, held_out = (
        read_trees(part, reader.encoding, reader.max_words, reader.merging.strict, role)
        for role, part in {"train": treebank, "dev": dev}.items()
    )
    student = replace(settings.student, tagger=True, encoder=None)
    for source in raw:
        if isinstance(source, str | Path) and not _is_pipe(source) and not Path(source).is_file():
            raise ArcweaveError(f"{source}: there is no such file")
    check_training(train, folder, student)
    _check_labels(teacher, train)

    place = Path(os.path.abspath(folder))
    work = place.with_name(f"{place.name}.parses")
    try:
        work.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ArcweaveError(f"{work}: cannot write: {error.strerror}") from error
    copies = [work / f"raw-{number}" for number in range(1, len(raw) + 1)]
    sources = dict.fromkeys(map(_rereadable, raw, copies))
    parses = {source: work / f"parsed-{at}.conllu" for at, source in enumerate(sources, 1)}
    log.info("the teacher's parses go to %s, from which a new run resumes", work)
    job = Job(replace(teacher, retag=teacher.tagger is not None), confidence=True)
    parse_files(parses, job, replace(reader, skip_long=True), student.jobs, settings.scheduler)

    parsed = chain.from_iterable(map(read_records, parses.values()))
    if not (silver := silver_trees(parsed, train, held_out, settings.min_confidence)):
        raise ArcweaveError("the raw text has no sentence that the treebank lacks")
    vectors = work / "vectors.txt"
    if teacher.encoder and student.training.vectors is None:
        sentences = (own.sentence for part in (train, silver) for own in part)
        write_static_vectors(teacher.encoder, sentences, vectors, student.jobs, settings.scheduler)
        student = replace(student, training=replace(student.training, vectors=vectors))
    # The student should cut text as the teacher did, unless the user asks for another tokeniser.
    own = teacher.tagger is None or student.tokeniser
    tokeniser = None if own else teacher.tokeniser.without_encoder()
    model = train_model(train, held_out, folder, student, silver=silver, tokeniser=tokeniser)
    if not settings.keep_parses:
        for path in parses.values():
            forget(path)
        for path in (*parses.values(), *copies, vectors):
            path.unlink(missing_ok=True)
        with suppress(OSError):
            work.rmdir()
    return model


def _check_labels(teacher: Ensemble, train: Sequence[Record]) -> None:
    taught = teacher.model.labels if teacher.model else set()
    deprels = [deprel for record in train for deprel in record.tree.deprels if deprel != "_"]
    if taught and 2 * sum(deprel in taught for deprel in deprels) < len(deprels):
        raise train[0].error("the teacher knows few of this treebank's labels; choose another")


def _is_pipe(source: str | Path) -> bool:
    return str(source) == "-" or Path(source).is_fifo()


def _rereadable(source: Source, copy: Path) -> str:
    """A file's own name. Sentences and pipes are copied, since resuming reads its input twice."""
    if isinstance(source, str | Path) and not _is_pipe(source):
        return str(source)
    with whole_file(copy) as stream:
        if not isinstance(source, str | Path):
            stream.writelines(format_record(record, record.tree).encode() for record in source)
        elif str(source) == "-":
            shutil.copyfileobj(sys.stdin.buffer, stream)
        else:
            with open(source, "rb") as pipe:
                shutil.copyfileobj(pipe, stream)
    return str(copy)
