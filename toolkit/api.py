"""The Python API: `conllu.TokenList` in, `conllu.TokenList` out.

Wherever sentences are wanted, a `pathlib.Path` names a file of them instead. The caller's
sentences are never changed. Messages go to the logger `arcweave`.
"""

import logging
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypedDict, Unpack

from conllu import TokenList

from combiners.settings import Combiner, CombinerSettings, Repair, Weighing
from eval import Scores
from eval.comparison import Metric
from eval.scores import scores_of
from toolkit.ensemble.backends import Given
from toolkit.ensemble.ensemble import Ensemble
from toolkit.ensemble.fitting import read_trees, train_from
from toolkit.ensemble.settings import TrainingSettings
from toolkit.ensemble.tagging import open_tagger
from toolkit.inputs.naming import Systems
from toolkit.inputs.reader import MAX_WORDS, layout_of
from toolkit.inputs.systems import read_system
from toolkit.pipeline.distillation import DistillationSettings, distil
from toolkit.pipeline.parsing import Job
from toolkit.pipeline.tokenlists import (
    Sentences,
    Text,
    listed,
    parse_batches,
    parse_input,
    path_or_records,
    records_of,
    system_of,
)
from toolkit.rendering.html import Report
from toolkit.rendering.tables import Results, Table
from toolkit.studies import ablation, correlation
from toolkit.studies.evaluation import projected
from toolkit.studies.gold import gold_of
from toolkit.studies.reporting import report_of
from toolkit.studies.study import Study, StudySettings
from treebank import ArcweaveError, Training, UsageError
from treebank.textfiles import source_name

__all__ = [
    "ArcweaveError",
    "Parser",
    "Report",
    "Results",
    "Scores",
    "Table",
    "ablate",
    "combine",
    "correlate",
    "distill",
    "evaluate",
    "load",
    "parse",
    "report",
    "train",
]

log = logging.getLogger("arcweave")

# Outside parsers' outputs for one text, in a list or by name.
Outputs = Sequence[Sentences] | Mapping[str, Sentences]


class CombinerOptions(TypedDict, total=False):
    """How the members' arcs become trees, as in `Parser.parse`."""

    combiner: Combiner | None
    weighing: Weighing
    constraints: Sequence[str] | None
    repair: Repair | None


class ParseOptions(CombinerOptions, total=False):
    """The keyword arguments of `Parser.parse`."""

    confidence: bool
    keep_arcs: bool
    keep_enhanced: bool
    max_words: int
    retag: bool | None
    text: bool
    presegmented: bool
    pretokenized: bool


class MemberOptions(TypedDict, total=False):
    """Which backends run, and what prepares their input, as in `load`."""

    backends: Sequence[Given] | None
    without: Sequence[str]
    grammar: str | Path | None
    settings: Mapping[str, object] | None
    tagger: str | Path | None
    retag: bool
    encoder: str | Path | None
    device: str


class LoadOptions(MemberOptions, total=False):
    """The keyword arguments of `load`."""

    constraint_file: str | Path | None


class StudyOptions(LoadOptions, total=False):
    """The members of a study, and how they are read and scored."""

    systems: Outputs
    strict: bool
    metric: Metric
    punctuation: bool
    subtypes: bool
    max_words: int


class AblationOptions(StudyOptions, CombinerOptions, total=False):
    """The keyword arguments of a study that combines its members."""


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
        sentences: Sentences | Text,
        *,
        combiner: Combiner | None = None,
        weighing: Weighing = "fitted",
        constraints: Sequence[str] | None = None,
        repair: Repair | None = None,
        confidence: bool = False,
        keep_arcs: bool = False,
        keep_enhanced: bool = False,
        max_words: int = MAX_WORDS,
        retag: bool | None = None,
        text: bool = False,
        presegmented: bool = False,
        pretokenized: bool = False,
    ) -> list[TokenList]:
        """Parse sentences, or a string of plain text, as `arcweave combine` would.

        `retag` ignores the sentences' own tags; by default it is as `load` was told. `text`,
        `presegmented` and `pretokenized` say that a file or an iterable of lines is plain text.
        """
        options = ParseOptions(
            combiner=combiner,
            weighing=weighing,
            constraints=constraints,
            repair=repair,
            confidence=confidence,
            keep_arcs=keep_arcs,
            keep_enhanced=keep_enhanced,
            max_words=max_words,
            retag=retag,
            text=text,
            presegmented=presegmented,
            pretokenized=pretokenized,
        )
        return list(self.stream(sentences, **options))

    def stream(
        self, sentences: Sentences | Text, **options: Unpack[ParseOptions]
    ) -> Iterator[TokenList]:
        """Like `parse`, but yields the sentences, and holds one batch of them at a time."""
        return (best for [best] in self._ranked(sentences, 1, options))

    def nbest(
        self, sentences: Sentences | Text, n: int, **options: Unpack[ParseOptions]
    ) -> list[list[TokenList]]:
        """Like `parse`, but gives up to `n` trees for each sentence, the best first."""
        return list(self._ranked(sentences, n, options))

    def _ranked(
        self, sentences: Sentences | Text, nbest: int, options: ParseOptions
    ) -> Iterator[list[TokenList]]:
        _check_keywords(options, ParseOptions)
        if not self.members:
            raise UsageError("this model has no backends; give its systems' output to combine")
        job = Job(
            self._retagging(options.get("retag")),
            _combiner_settings(options),
            nbest,
            confidence=options.get("confidence", False),
            keep_arcs=options.get("keep_arcs", False),
            keep_enhanced=options.get("keep_enhanced", False),
        )
        layout = layout_of(options.get("presegmented", False), options.get("pretokenized", False))
        reader = replace(
            self._reader,
            format="text" if options.get("text") or layout != "running" else "conllu",
            layout=layout,
            max_words=options.get("max_words", MAX_WORDS),
        )
        return parse_input(job, reader, sentences)

    def _retagging(self, retag: bool | None) -> Ensemble:
        return self._ensemble if retag is None else replace(self._ensemble, retag=retag)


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
    options = LoadOptions(
        backends=backends,
        without=without,
        grammar=grammar,
        settings=settings,
        constraint_file=constraint_file,
        tagger=tagger,
        retag=retag,
        encoder=encoder,
        device=device,
    )
    return Parser(_assemble(model, options))


def parse(
    sentences: Sentences | Text, model: str | Path | None = None, **options: Unpack[ParseOptions]
) -> list[TokenList]:
    """`load(model).parse(sentences)`, for a single call."""
    return load(model).parse(sentences, **options)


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
    learned, held_out = (
        None if part is None else path_or_records(part) for part in (treebank, dev)
    )
    stored = train_from(
        learned, held_out, _systems(systems), model, chosen, encoding, max_words, strict
    )
    return Parser(Ensemble.trained(stored, chosen.backends, device=device))


def distill(
    raw: Sentences | str | Sequence[Path | str],
    treebank: Sentences,
    dev: Sentences | None = None,
    *,
    teacher: "str | Path | Parser",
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
    student = TrainingSettings(
        backends=_backends(backends) or None,
        grammar=_text(grammar),
        settings=_texts(settings),
        training=Training(seed, device, None if vectors is None else Path(vectors)),
        constraint_file=constraint_file,
        tagger=True,
        jobs=jobs,
    )
    chosen = DistillationSettings(student, min_confidence, keep_parses, scheduler)
    ensemble = (teacher if isinstance(teacher, Parser) else load(teacher, device=device))._ensemble
    layout = layout_of(presegmented, pretokenized)
    kind = "text" if text or layout != "running" else "conllu"
    reader = ensemble.reader(format=kind, layout=layout, encoding=encoding, max_words=max_words)
    given: list[Any] = [raw] if isinstance(raw, str | Path | TokenList) else list(raw)
    if not all(isinstance(item, str | Path) for item in given):
        if kind == "text":
            raise UsageError("plain text comes in files; sentences need no `text=True`")
        given = [path_or_records(given)]
    held_out = None if dev is None else path_or_records(dev)
    stored = distil(given, ensemble, reader, path_or_records(treebank), held_out, model, chosen)
    return Parser(Ensemble.trained(stored, student.backends, device=device))


def combine(
    systems: Outputs,
    model: str | Path | None = None,
    *,
    combiner: Combiner | None = None,
    weighing: Weighing = "fitted",
    constraints: Sequence[str] | None = None,
    repair: Repair | None = None,
    constraint_file: str | Path | None = None,
    confidence: bool = False,
    sentences: Sentences | str | None = None,
    strict: bool = False,
    merge_tags: bool = False,
    presegmented: bool = False,
    pretokenized: bool = False,
    **options: Unpack[MemberOptions],
) -> list[TokenList]:
    """Merge several parsers' trees for one text, with the weights and backends of any `model`.

    The words are those of `sentences`, which may be plain text; else of the system that did best
    in training; else of the first. `strict` refuses systems whose words or sentences differ.
    """
    _check_keywords(options, MemberOptions)
    if not systems or isinstance(systems, str | Path):
        raise UsageError("give the systems to combine as a list, with one item for each")
    outputs = systems.values() if isinstance(systems, Mapping) else systems
    given = [own if isinstance(own, str) else listed(own) for own in outputs]
    files = list(map(system_of, given))
    named = dict(zip(systems, files, strict=True)) if isinstance(systems, Mapping) else files
    ensemble = _assemble(model, {**options, "constraint_file": constraint_file}, named)
    combiner_settings = CombinerSettings.requested(combiner, weighing, _names(constraints), repair)
    job = Job(ensemble, combiner_settings, confidence=confidence)
    layout = layout_of(presegmented, pretokenized)
    form = "conllu" if layout == "running" else "text"
    reader = ensemble.reader(strict, merge_tags, format=form, layout=layout)
    if sentences is not None:
        return [best for [best] in parse_input(job, reader, sentences)]
    leader = ensemble.systems[reader.merging.ranked(ensemble.systems)[0]]
    own = next((own for own, file in zip(given, files, strict=True) if file is leader), None)
    originals = own if isinstance(own, list) else ()
    return [best for [best] in parse_batches(job, reader.batches(None), originals)]


def evaluate(
    gold: Sentences, system: Sentences, *, punctuation: bool = True, subtypes: bool = False
) -> Scores:
    """Score trees against gold trees, as `arcweave evaluate` does."""
    records = read_trees(path_or_records(gold), max_words=sys.maxsize)
    key = gold_of(records, "the gold set", punctuation, subtypes)
    projection = projected(records, key, list(read_system(system_of(system))))
    return replace(
        scores_of(key.compare(projection.trees, projection.spurious)), tags=projection.tags
    )


def ablate(
    gold: Sentences,
    model: str | Path | Parser | None = None,
    *,
    shapley: bool = False,
    cross_fit: bool = False,
    **options: Unpack[AblationOptions],
) -> Results:
    """What each member, constraint, combiner and weighing adds, as `arcweave ablate` finds it.

    The tables are `ablation` and, on request, `shapley`.
    """
    _check_keywords(options, AblationOptions)
    settings = StudySettings(_combiner_settings(options), shapley=shapley, cross_fit=cross_fit)
    return ablation.ablate(_study(gold, model, settings, options, needs_gold=True), shapley)


def correlate(
    gold: Sentences | None,
    model: str | Path | Parser | None = None,
    *,
    rule_based: Sequence[str] | None = None,
    **options: Unpack[StudyOptions],
) -> Results:
    """How far the members are right about the same words, as `arcweave correlate` finds it.

    Without gold trees there is only the table `agreement`.
    """
    _check_keywords(options, StudyOptions)
    settings = StudySettings(rule_based=_names(rule_based))
    return correlation.correlate(_study(gold, model, settings, options))


def report(
    gold: Sentences | None,
    model: str | Path | Parser | None = None,
    *,
    shapley: bool = False,
    cross_fit: bool = False,
    rule_based: Sequence[str] | None = None,
    **options: Unpack[AblationOptions],
) -> Report:
    """Both studies from one parse. `save` writes the page of `arcweave report`."""
    _check_keywords(options, AblationOptions)
    settings = StudySettings(
        _combiner_settings(options),
        rule_based=_names(rule_based),
        shapley=shapley,
        cross_fit=cross_fit,
    )
    return report_of(_study(gold, model, settings, options), shapley)


def _study(
    gold: Sentences | None,
    model: str | Path | Parser | None,
    settings: StudySettings,
    options: StudyOptions,
    needs_gold: bool = False,
) -> Study:
    settings = replace(
        settings,
        metric=options.get("metric", "las"),
        punctuation=options.get("punctuation", True),
        subtypes=options.get("subtypes", False),
        constraint_file=options.get("constraint_file"),
    )
    if not isinstance(model, Parser):
        ensemble = _assemble(model, options, _systems(options.get("systems", ())))
    elif late := options.keys() & {"systems", *LoadOptions.__annotations__} - {"retag"}:
        raise UsageError(f"`{min(late)}` goes with a model's folder, not with a loaded parser")
    else:
        ensemble = model._retagging(options.get("retag"))
    if gold is None and not ensemble.systems:
        raise UsageError("give the sentences to parse, or `systems` that hold them")
    reader = ensemble.reader(
        options.get("strict", False), max_words=options.get("max_words", MAX_WORDS)
    )
    text = reader.batches(None if gold is None else records_of(gold))
    name = source_name(gold) if isinstance(gold, str | Path) else "the gold set"
    study = Study.open(ensemble, text, None if gold is None else name, settings, needs_gold)
    for warning in study.warnings if needs_gold else ():
        log.warning("warning: %s", warning)
    return study


def _assemble(model: str | Path | None, options: LoadOptions, systems: Systems = ()) -> Ensemble:
    return Ensemble.assemble(
        model,
        backends=_backends(options.get("backends")),
        without=_names(options.get("without")) or (),
        systems=systems,
        grammar=_text(options.get("grammar")),
        settings=_texts(options.get("settings")),
        constraint_file=options.get("constraint_file"),
        tagger=options.get("tagger"),
        retag=options.get("retag", False),
        encoder=_text(options.get("encoder")),
        device=options.get("device", "cpu"),
    )


def _combiner_settings(options: CombinerOptions) -> CombinerSettings:
    return CombinerSettings.requested(
        options.get("combiner"),
        options.get("weighing", "fitted"),
        _names(options.get("constraints")),
        options.get("repair"),
    )


def _check_keywords(options: Mapping[str, object], kind: type) -> None:
    """Python itself does not hold keyword arguments to their `TypedDict`."""
    if unknown := options.keys() - kind.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument '{min(unknown)}'")


def _systems(systems: Outputs) -> Systems:
    if isinstance(systems, str | Path):
        raise UsageError("give `systems` as a list, with one item for each")
    if isinstance(systems, Mapping):
        return {name: system_of(own) for name, own in systems.items()}
    return list(map(system_of, systems))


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
    found = tuple(names.split(",") if isinstance(names, str) else names)
    return () if found == ("none",) else found


def _texts(settings: Mapping[str, object] | None) -> dict[str, str]:
    return {key: str(value) for key, value in (settings or {}).items()}
