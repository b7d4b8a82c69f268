"""Training a model, from a treebank or with a teacher."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from conllu import TokenList

from toolkit.api.arguments import Outputs, backends_of, systems_of, text_of, texts_of
from toolkit.api.parsing import Parser, load
from toolkit.ensemble.backends import Given
from toolkit.ensemble.ensemble import Ensemble
from toolkit.ensemble.fitting import train_from
from toolkit.ensemble.settings import TrainingSettings
from toolkit.inputs.reader import MAX_WORDS, layout_of
from toolkit.pipeline.distillation import DistillationSettings, distil
from toolkit.pipeline.tokenlists import (
    Sentences,
    path_or_records,
)
from treebank import Training, UsageError


def train(
    treebank: Sentences | None,
    dev: Sentences | None = None,
    *,
    model: str | Path,
    backends: Sequence[Given] | None = None,
    systems: Outputs = (),
    strict: bool = False,
    grammar: str | Path | None = None,
    settings: Mapping[str, object] | None = None,
    constraint_file: str | Path | None = None,
    jackknife: int = 0,
    tagger: bool = False,
    seed: int = 1,
    encoder: str | Path | None = None,
    vectors: str | Path | None = None,
    device: str = "cpu",
    jobs: int = 1,
    encoding: str | None = None,
    max_words: int = MAX_WORDS,
) -> Parser:
    """Train and store a model as `arcweave train` does, and return it.

    `systems` are outside parsers' outputs for `dev`.
    """
    chosen = _training_settings(
        backends,
        grammar,
        settings,
        seed,
        device,
        vectors,
        constraint_file=constraint_file,
        folds=jackknife,
        tagger=tagger,
        jobs=jobs,
        encoder=text_of(encoder),
    )
    learned, held_out = (
        None if part is None else path_or_records(part) for part in (treebank, dev)
    )
    stored = train_from(
        learned, held_out, systems_of(systems), model, chosen, encoding, max_words, strict
    )
    return Parser(Ensemble.trained(stored, chosen.backends, device=device))


def distill(
    raw: Sentences | str | Sequence[Path | str],
    treebank: Sentences,
    dev: Sentences | None = None,
    *,
    teacher: str | Path | Parser,
    model: str | Path,
    text: bool = False,
    presegmented: bool = False,
    pretokenized: bool = False,
    backends: Sequence[Given] | None = None,
    grammar: str | Path | None = None,
    settings: Mapping[str, object] | None = None,
    constraint_file: str | Path | None = None,
    min_confidence: float = DistillationSettings.min_confidence,
    keep_parses: bool = False,
    seed: int = 1,
    vectors: str | Path | None = None,
    device: str = "cpu",
    jobs: int = 1,
    scheduler: str | None = None,
    encoding: str | None = None,
    max_words: int = MAX_WORDS,
) -> Parser:
    """Train and store a student as `arcweave distill` does, and return it.

    `raw` is a file, a list of files, or sentences. `teacher` is a model, stored or loaded.
    """
    student = _training_settings(
        backends,
        grammar,
        settings,
        seed,
        device,
        vectors,
        constraint_file=constraint_file,
        tagger=True,
        jobs=jobs,
    )
    chosen = DistillationSettings(student, min_confidence, keep_parses, scheduler)
    ensemble = (teacher if isinstance(teacher, Parser) else load(teacher, device=device))._ensemble
    kind, layout = "text" if text else "conllu", layout_of(presegmented, pretokenized)
    reader = ensemble.reader(format=kind, layout=layout, encoding=encoding, max_words=max_words)
    given: list[Any] = [raw] if isinstance(raw, str | Path | TokenList) else list(raw)
    if not all(isinstance(item, str | Path) for item in given):
        if kind == "text":
            raise UsageError("plain text comes in files; sentences need no `text=True`")
        given = [path_or_records(given)]
    held_out = None if dev is None else path_or_records(dev)
    stored = distil(given, ensemble, reader, path_or_records(treebank), held_out, model, chosen)
    return Parser(Ensemble.trained(stored, student.backends, device=device))


def _training_settings(
    backends: Sequence[Given] | None,
    grammar: str | Path | None,
    settings: Mapping[str, object] | None,
    seed: int,
    device: str,
    vectors: str | Path | None,
    **fields: Any,
) -> TrainingSettings:
    """`fields` are those that need no converting."""
    return TrainingSettings(
        backends=backends_of(backends) or None,
        grammar=text_of(grammar),
        settings=texts_of(settings),
        training=Training(seed, device, None if vectors is None else Path(vectors)),
        **fields,
    )
