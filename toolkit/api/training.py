"""Training a model, from a treebank or with a teacher."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Unpack

from conllu import TokenList

from toolkit.api.keywords import takes_options
from toolkit.api.parsing import Parser
from toolkit.ensemble.ensemble import Ensemble
from toolkit.ensemble.model import Model
from toolkit.ensemble.settings import TrainingSettings
from toolkit.options import objects
from toolkit.options.groups import DistillOptions, TrainOptions
from toolkit.pipeline.distillation import distil
from toolkit.pipeline.tokenlists import Sentences, records_of
from treebank import UsageError

# Sentences, a file of them, or several files.
Corpus = Sentences | str | Sequence[Path | str]


@takes_options
def train(
    treebank: Corpus | None = None,
    dev: Corpus | None = None,
    *,
    model: str | Path,
    **options: Unpack[TrainOptions],
) -> Parser:
    """Train and store a model as `arcweave train` does, and return it.

    `systems` are outside parsers' outputs for `dev`.
    """
    settings = objects.training_settings_of(options)
    learned, held_out = (None if part is None else _read(part) for part in (treebank, dev))
    return _parser(objects.trained_model(learned, held_out, model, settings, options), settings)


@takes_options
def distill(
    raw: Corpus,
    treebank: Corpus,
    dev: Corpus | None = None,
    *,
    teacher: str | Path | Parser,
    model: str | Path,
    **options: Unpack[DistillOptions],
) -> Parser:
    """Train and store a student as `arcweave distill` does, and return it.

    `raw` is a file, a list of files, or sentences. `teacher` is a model, stored or loaded.
    """
    settings = objects.distillation_settings_of(options)
    if not isinstance(teacher, Parser):
        ensemble = objects.teacher_of(teacher, options)
    elif options.get("teacher_encoder") is None:
        ensemble = teacher._ensemble
    else:
        raise UsageError("`teacher_encoder` goes with a model's folder, not with a loaded parser")
    reader, sources = objects.reader_of(ensemble, options), _read(raw)
    if not _are_files(sources):
        if reader.format == "text":
            raise UsageError("plain text comes in files; sentences need no `text=True`")
        sources = [sources]
    held_out = None if dev is None else _read(dev)
    stored = distil(sources, ensemble, reader, _read(treebank), held_out, model, settings)
    return _parser(stored, settings.student)


def _read(corpus: Corpus) -> list[Any]:
    """The files' names as they are, or the sentences as records."""
    given: list[Any] = [corpus] if isinstance(corpus, str | Path | TokenList) else list(corpus)
    return given if _are_files(given) else list(records_of(given))


def _are_files(items: Sequence[object]) -> bool:
    return all(isinstance(item, str | Path) for item in items)


def _parser(stored: Model, settings: TrainingSettings) -> Parser:
    return Parser(Ensemble.trained(stored, settings.backends, device=settings.training.device))
