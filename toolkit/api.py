"""The Python API: `conllu.TokenList` in, `conllu.TokenList` out.

Wherever sentences are wanted, a `pathlib.Path` names a file of them instead. The caller's
sentences are never changed. Messages go to the logger `arcweave`.
"""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

from conllu import TokenList

from combiners.settings import CombinerSettings, Weighing
from eval import Scores
from eval.alignment import project
from eval.scores import scores_of
from toolkit.ensemble.backends import Given
from toolkit.ensemble.ensemble import Ensemble
from toolkit.ensemble.fitting import read_trees, train_from
from toolkit.ensemble.settings import TrainingSettings
from toolkit.ensemble.tagging import open_tagger
from toolkit.inputs.reader import MAX_WORDS, Batch, WarningLog
from toolkit.inputs.systems import System
from toolkit.interop.tokenlists import to_record, to_tokenlist, with_tags, with_tree
from toolkit.pipeline.parsing import Job
from toolkit.studies.gold import gold_of
from treebank import ArcweaveError, Training, UsageError
from treebank.reading import read_records
from treebank.record import Record

__all__ = [
    "ArcweaveError",
    "Parser",
    "Scores",
    "combine",
    "evaluate",
    "load",
    "parse",
    "train",
]

Sentences = Iterable[TokenList] | TokenList | Path


class Parser:
    """A loaded model, as `load` and `train` return it."""

    def __init__(self, ensemble: Ensemble, tagger: str | Path | None = None) -> None:
        if tagger is not None:
            ensemble = replace(ensemble, tagger=open_tagger(tagger))
        self._ensemble = ensemble
        self._reader = ensemble.reader()
        # Loaded now, so that a bad setting shows here and not at the first sentence.
        self._backends = ensemble.loaded

    @property
    def members(self) -> tuple[str, ...]:
        """The names of the backends."""
        return tuple(self._backends)

    def parse(
        self,
        sentences: Sentences | str,
        *,
        combiner: Literal["ilp", "mst"] = "ilp",
        weighing: Weighing = "fitted",
        constraints: Sequence[str] | None = None,
        confidence: bool = False,
        keep_arcs: bool = False,
        keep_enhanced: bool = False,
        max_words: int = MAX_WORDS,
        retag: bool | None = None,
    ) -> list[TokenList]:
        """Parse tagged sentences, or a string of plain text, as `arcweave combine` would.

        `retag` ignores the sentences' own tags; by default it is as `load` was told.
        """
        if not self.members:
            raise UsageError("this model has no backends; give its systems' output to combine")
        job = Job(
            self._ensemble if retag is None else replace(self._ensemble, retag=retag),
            CombinerSettings(combiner, weighing, _names(constraints)),
            confidence=confidence,
            keep_arcs=keep_arcs,
            keep_enhanced=keep_enhanced,
        )
        if max_words != self._reader.max_words:
            self._reader = replace(self._reader, max_words=max_words)
        if isinstance(sentences, str):
            return _run(job, self._reader.read_text(sentences.splitlines(), "<text>"), [])
        given = _listed(sentences)
        return _run(job, self._reader.batches(_records(given)), given)


def load(
    model: str | Path | None = None,
    *,
    backends: Sequence[Given] | None = None,
    without: Sequence[str] = (),
    grammar: str | Path | None = None,
    settings: Mapping[str, object] | None = None,
    constraint_file: str | Path | None = None,
    tagger: str | Path | None = None,
    retag: bool = False,
    encoder: str | Path | None = None,
    device: str = "cpu",
) -> Parser:
    """Open a model, by default the English one. `settings` maps `NAME.KEY` to a value.

    Each of `backends` is a name, `"module:Class"`, a class or an object.
    """
    ensemble = Ensemble.assemble(
        model,
        backends=_backends(backends),
        without=_names(without) or (),
        grammar=_text(grammar),
        settings=_texts(settings),
        constraint_file=constraint_file,
        tagger=tagger,
        retag=retag,
        encoder=_text(encoder),
        device=device,
    )
    return Parser(ensemble)


def parse(
    sentences: Sentences | str, model: str | Path | None = None, *, retag: bool = False
) -> list[TokenList]:
    """`load(model).parse(sentences)`, for a single call."""
    return load(model, retag=retag).parse(sentences)


def train(
    treebank: Sentences | None,
    dev: Sentences | None = None,
    *,
    model: str | Path,
    backends: Sequence[Given] | None = None,
    systems: Sequence[Sentences] = (),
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
    chosen = TrainingSettings(
        backends=_backends(backends) or None,
        grammar=_text(grammar),
        settings=_texts(settings),
        training=Training(seed, device, None if vectors is None else Path(vectors)),
        constraint_file=constraint_file,
        folds=jackknife,
        tagger=tagger,
        jobs=jobs,
        encoder=_text(encoder),
    )
    learned, held_out = (None if part is None else _source(part) for part in (treebank, dev))
    stored = train_from(learned, held_out, _systems(systems), model, chosen, encoding, max_words)
    return Parser(Ensemble.trained(stored, chosen.backends, device=device))


def combine(
    systems: Sequence[Sentences],
    model: str | Path | None = None,
    *,
    combiner: Literal["ilp", "mst"] = "ilp",
    weighing: Weighing = "fitted",
    constraints: Sequence[str] | None = None,
    constraint_file: str | Path | None = None,
    confidence: bool = False,
) -> list[TokenList]:
    """Merge several parsers' trees for one text, with the weights and backends of any `model`."""
    if not systems or isinstance(systems, str | Path):
        raise UsageError("give the systems to combine as a list, with one item for each")
    given = list(map(_listed, systems))
    ensemble = Ensemble.assemble(model, systems=_systems(given), constraint_file=constraint_file)
    combiner_settings = CombinerSettings(combiner, weighing, _names(constraints))
    job = Job(ensemble, combiner_settings, confidence=confidence)
    return _run(job, ensemble.reader().batches(None), given[0])


def evaluate(
    gold: Sentences, system: Sentences, *, punctuation: bool = True, subtypes: bool = False
) -> Scores:
    """Score trees against gold trees, as `arcweave evaluate` does."""
    records = read_trees(_source(gold), max_words=sys.maxsize)
    key = gold_of(records, "the gold set", punctuation, subtypes)
    projection = project(records, list(_records(system)))
    return scores_of(key.compare(projection.trees, projection.spurious))


def _run(job: Job, batches: Iterable[Batch], given: list[TokenList] | Path) -> list[TokenList]:
    """Copies of the `given` sentences with their new trees, or else sentences made afresh."""
    originals = iter(() if isinstance(given, Path) else given)
    parsed, warnings = [], WarningLog()
    for batch in batches:
        parse = job.parse(batch)
        warnings.add(parse.batch.warnings)
        for record, [outcome] in zip(parse.batch.records, job.outcomes(parse), strict=True):
            base = next(originals, None) or to_tokenlist(record)
            # A sentence that came without tags may have gained them on the way.
            if job.ensemble.retag or all(token.get("upos") in (None, "", "_") for token in base):
                base = with_tags(base, record.sentence)
            parsed.append(
                with_tree(
                    base,
                    outcome.tree,
                    keep_enhanced=job.keep_enhanced,
                    notes=outcome.notes,
                    confidence=outcome.confidence,
                )
            )
    return parsed


def _listed(sentences: Sentences) -> list[TokenList] | Path:
    if isinstance(sentences, Path | str):
        return Path(sentences)
    return [sentences] if isinstance(sentences, TokenList) else list(sentences)


def _records(sentences: Sentences) -> Iterator[Record]:
    given = _listed(sentences)
    if isinstance(given, Path):
        return read_records(given)
    return (to_record(sentence, number) for number, sentence in enumerate(given, 1))


def _source(sentences: Sentences) -> str | Path | list[Record]:
    return sentences if isinstance(sentences, Path | str) else list(_records(sentences))


def _systems(systems: Sequence[Sentences]) -> list[System]:
    return list(map(_source, systems))


def _backends(backends: Sequence[Given] | None) -> Sequence[Given] | None:
    if isinstance(backends, str):
        return _names(backends)
    if backends is not None and not isinstance(backends, Iterable):
        raise UsageError("give `backends` as a list")
    return None if backends is None else tuple(backends)


def _text(path: str | Path | None) -> str | None:
    return None if path is None else str(path)


def _names(names: Sequence[str] | None) -> tuple[str, ...] | None:
    """Names as a sequence, or as on the command line."""
    if names is None:
        return None
    listed = tuple(names.split(",") if isinstance(names, str) else names)
    return () if listed == ("none",) else listed


def _texts(settings: Mapping[str, object] | None) -> dict[str, str]:
    return {key: str(value) for key, value in (settings or {}).items()}
