"""Loading a model, parsing with it, and merging other parsers' output."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from conllu import TokenList

from combiners.settings import Combiner, CombinerSettings, Repair, Weighing
from toolkit.api.arguments import (
    LoadOptions,
    MemberOptions,
    Outputs,
    ParseOptions,
    check_keywords,
    combiner_settings_of,
    ensemble_of,
    names_of,
)
from toolkit.ensemble.backends import Given
from toolkit.ensemble.ensemble import Ensemble
from toolkit.ensemble.tagging import open_tagger
from toolkit.inputs.reader import MAX_WORDS, layout_of
from toolkit.pipeline.parsing import Job
from toolkit.pipeline.tokenlists import (
    Sentences,
    Text,
    listed,
    parse_batches,
    parse_input,
    system_of,
)
from treebank import UsageError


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
        check_keywords(options, ParseOptions)
        if not self.members:
            raise UsageError("this model has no backends; give its systems' output to combine")
        job = Job(
            self._retagging(options.get("retag")),
            combiner_settings_of(options),
            nbest,
            confidence=options.get("confidence", False),
            keep_arcs=options.get("keep_arcs", False),
            keep_enhanced=options.get("keep_enhanced", False),
        )
        layout = layout_of(options.get("presegmented", False), options.get("pretokenized", False))
        reader = replace(
            self._reader,
            format="text" if options.get("text") else "conllu",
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
    return Parser(ensemble_of(model, options))


def parse(
    sentences: Sentences | Text, model: str | Path | None = None, **options: Unpack[ParseOptions]
) -> list[TokenList]:
    """`load(model).parse(sentences)`, for a single call."""
    return load(model).parse(sentences, **options)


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
    check_keywords(options, MemberOptions)
    if not systems or isinstance(systems, str | Path):
        raise UsageError("give the systems to combine as a list, with one item for each")
    outputs = systems.values() if isinstance(systems, Mapping) else systems
    given = [own if isinstance(own, str) else listed(own) for own in outputs]
    files = list(map(system_of, given))
    named = dict(zip(systems, files, strict=True)) if isinstance(systems, Mapping) else files
    ensemble = ensemble_of(model, {**options, "constraint_file": constraint_file}, named)
    combiner_settings = CombinerSettings.requested(
        combiner, weighing, names_of(constraints), repair
    )
    job = Job(ensemble, combiner_settings, confidence=confidence)
    reader = ensemble.reader(strict, merge_tags, layout=layout_of(presegmented, pretokenized))
    if sentences is not None:
        return [best for [best] in parse_input(job, reader, sentences)]
    leader = ensemble.systems[reader.merging.ranked(ensemble.systems)[0]]
    own = next((own for own, file in zip(given, files, strict=True) if file is leader), None)
    originals = own if isinstance(own, list) else ()
    return [best for [best] in parse_batches(job, reader.batches(None), originals)]
