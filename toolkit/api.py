"""The Python API: `conllu.TokenList` in, `conllu.TokenList` out.

Wherever sentences are wanted, a `pathlib.Path` names a file of them instead. The caller's
sentences are never changed. Messages go to the logger `arcweave`.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

from conllu import TokenList

from combiners.settings import CombinerSettings, Weighing
from eval import Scores
from eval.alignment import project
from eval.scores import scores_of
from toolkit.ensemble.backends import BUILT_IN
from toolkit.ensemble.ensemble import Ensemble
from toolkit.ensemble.fitting import TrainingSettings, outside_arcs, read_trees, train_model
from toolkit.inputs.reader import MAX_WORDS, Batch
from toolkit.inputs.systems import System, system_names
from toolkit.interop.tokenlists import to_record, to_tokenlist, with_tags, with_tree
from toolkit.pipeline.parsing import Job
from toolkit.studies.gold import gold_of
from treebank import ArcweaveError, Training, UsageError
from treebank.reading import check_trees, read_records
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
        self._ensemble = ensemble
        self._reader = ensemble.reader(tagger)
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
    ) -> list[TokenList]:
        """Parse tagged sentences, or a string of plain text, as `arcweave combine` would."""
        if not self.members:
            raise UsageError("this model has no backends; give its systems' output to combine")
        job = Job(
            self._ensemble,
            CombinerSettings(combiner, weighing, _names(constraints)),
            confidence=confidence,
            keep_arcs=keep_arcs,
            keep_enhanced=keep_enhanced,
        )
        if max_words != self._reader.max_words:
            self._reader = replace(self._reader, max_words=max_words)
        if isinstance(sentences, str):
            records = self._reader.tokenise(sentences.splitlines(), "<text>")
            return _run(job, self._reader.batches(records), [])
        given = _listed(sentences)
        return _run(job, self._reader.batches(_records(given)), given)


def load(
    model: str | Path | None = None,
    *,
    backends: Sequence[str] | None = None,
    grammar: str | Path | None = None,
    settings: Mapping[str, object] | None = None,
    constraint_file: str | Path | None = None,
    tagger: str | Path | None = None,
) -> Parser:
    """Open a model, by default the English one. `settings` maps `NAME.KEY` to a value."""
    ensemble = Ensemble.assemble(
        model,
        backends=_names(backends),
        grammar=None if grammar is None else str(grammar),
        settings=_texts(settings),
        constraint_file=constraint_file,
    )
    return Parser(ensemble, tagger)


def parse(sentences: Sentences | str, model: str | Path | None = None) -> list[TokenList]:
    """`load(model).parse(sentences)`, for a single call."""
    return load(model).parse(sentences)


def train(
    treebank: Sentences | None,
    dev: Sentences | None = None,
    *,
    model: str | Path,
    backends: Sequence[str] | None = None,
    systems: Sequence[Sentences] = (),
    grammar: str | Path | None = None,
    settings: Mapping[str, object] | None = None,
    constraint_file: str | Path | None = None,
    jackknife: int = 0,
    tagger: bool = False,
    seed: int = 1,
) -> Parser:
    """Train and store a model as `arcweave train` does, and return it.

    `systems` are outside parsers' outputs for `dev`.
    """
    if systems and dev is None:
        raise UsageError("systems need dev, the gold trees of the text that they parse")
    plan = TrainingSettings(
        () if treebank is None else _names(backends) or tuple(BUILT_IN),
        None if grammar is None else str(grammar),
        _texts(settings),
        Training(seed),
        constraint_file,
        jackknife,
        tagger,
    )
    learned, held_out = ([] if part is None else _trees(part) for part in (treebank, dev))
    outputs = _systems(systems)
    named = dict(zip(system_names(outputs, [*BUILT_IN, *plan.backends]), outputs, strict=True))
    stored = train_model(learned, held_out, model, plan, outside_arcs(held_out, named))
    members = {name: stored.member(name) for name in stored.backends}
    return Parser(Ensemble(members, {}, stored.combination, stored))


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
    records = _trees(gold)
    key = gold_of(records, "the gold set", punctuation, subtypes)
    projection = project(records, list(_records(system)))
    return scores_of(key.compare(projection.trees, projection.spurious))


def _run(job: Job, batches: Iterable[Batch], given: list[TokenList] | Path) -> list[TokenList]:
    """Copies of the `given` sentences with their new trees, or else sentences made afresh."""
    originals = iter(() if isinstance(given, Path) else given)
    parsed = []
    for batch in batches:
        for record, [outcome] in zip(batch.records, job.outcomes(*job.decide(batch)), strict=True):
            base = next(originals, None) or to_tokenlist(record)
            # A sentence that came without tags may have gained them on the way.
            if all(token.get("upos") in (None, "", "_") for token in base):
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


def _trees(sentences: Sentences) -> list[Record]:
    if isinstance(sentences, Path | str):
        return read_trees(sentences)
    records = list(_records(sentences))
    check_trees(records)
    return records


def _systems(systems: Sequence[Sentences]) -> list[System]:
    return [own if isinstance(own, Path | str) else list(_records(own)) for own in systems]


def _names(names: Sequence[str] | None) -> tuple[str, ...] | None:
    """Names as a sequence, or as on the command line."""
    if names is None:
        return None
    listed = tuple(names.split(",") if isinstance(names, str) else names)
    return () if listed == ("none",) else listed


def _texts(settings: Mapping[str, object] | None) -> dict[str, str]:
    return {key: str(value) for key, value in (settings or {}).items()}
