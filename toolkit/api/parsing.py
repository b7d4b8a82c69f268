"""Loading a model, parsing with it, and merging other parsers' output."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from conllu import TokenList

from toolkit.api.keywords import takes_options
from toolkit.ensemble.ensemble import Ensemble
from toolkit.ensemble.preparation import open_tagger
from toolkit.inputs.reader import WarningLog
from toolkit.options.declaration import part
from toolkit.options.groups import CombineOptions, LoadOptions, OneCallOptions, ParseOptions
from toolkit.options.objects import Options, ensemble_of, job_of, reader_of
from toolkit.pipeline.tokenlists import Outputs, Run, Sentences, Text, listed, system_of
from treebank import UsageError


class Parser:
    """A loaded model, as `load` and `train` return it. It gives each kind of warning once."""

    def __init__(self, ensemble: Ensemble, tagger: str | Path | None = None) -> None:
        if tagger is not None:
            ensemble = replace(ensemble, tagger=open_tagger(tagger))
        self._ensemble, self._warnings = ensemble, WarningLog()
        # Loaded now, so that a bad setting shows here and not at the first sentence.
        self._members = tuple(ensemble.loaded)

    @property
    def members(self) -> tuple[str, ...]:
        """The names of the backends."""
        return self._members

    @takes_options
    def parse(
        self, sentences: Sentences | Text, **options: Unpack[ParseOptions]
    ) -> list[TokenList]:
        """Parse sentences, or a string of plain text, as `arcweave combine` would.

        `retag` ignores the sentences' own tags; by default it is as `load` was told. `text` says
        that a file or an iterable of lines is one plain text; several texts go to `pipe`.
        """
        return list(self.stream(sentences, **options))

    @takes_options
    def stream(
        self, sentences: Sentences | Text, **options: Unpack[ParseOptions]
    ) -> Iterator[TokenList]:
        """Like `parse`, but yields the sentences, and holds one batch of them at a time."""
        return (best for [best] in self._run(options).parse(sentences))

    @takes_options
    def pipe(
        self, texts: Iterable[str], **options: Unpack[ParseOptions]
    ) -> Iterator[list[TokenList]]:
        """Yield a list of sentences for each text. With `offsets`, they point into that text."""
        if isinstance(texts, str | Path):
            raise UsageError("pipe takes several strings; for one text or a file, use parse")
        return self._run({**options, "text": True}).pipe(texts)

    @takes_options
    def nbest(
        self, sentences: Sentences | Text, n: int, **options: Unpack[ParseOptions]
    ) -> list[list[TokenList]]:
        """Like `parse`, but gives up to `n` trees for each sentence, the best first."""
        return list(self._run(options, n).parse(sentences))

    def __repr__(self) -> str:
        return f"<Parser of {', '.join(self.members) or 'no backends'}>"

    def __getstate__(self) -> dict[str, object]:
        """With the model's files inside, so that it needs no folder where it is unpickled."""
        portable = replace(self._ensemble.portable(), model=self._ensemble.model)
        return vars(self) | {"_ensemble": portable}

    def _run(self, options: ParseOptions, nbest: int = 1) -> Run:
        if not self.members:
            raise UsageError("this model has no backends; give its systems' output to combine")
        return _run_of(self._retagging(options.get("retag")), options, self._warnings, nbest)

    def _retagging(self, retag: bool | None) -> Ensemble:
        return self._ensemble if retag is None else replace(self._ensemble, retag=retag)


@takes_options
def load(model: str | Path | None = None, **options: Unpack[LoadOptions]) -> Parser:
    """Open a model, by default the English one. `settings` maps `NAME.KEY` to a value.

    Each of `backends` is a name, `"module:Class"`, a class or an object.
    """
    return Parser(ensemble_of(model, options))


@takes_options
def parse(
    sentences: Sentences | Text, model: str | Path | None = None, **options: Unpack[OneCallOptions]
) -> list[TokenList]:
    """`load(model).parse(sentences)`, for a single call."""
    return load(model, **part(LoadOptions, options)).parse(sentences, **part(ParseOptions, options))


@takes_options
def combine(
    systems: Outputs,
    model: str | Path | None = None,
    *,
    sentences: Sentences | str | None = None,
    **options: Unpack[CombineOptions],
) -> list[TokenList]:
    """Merge several parsers' trees for one text, with the weights and backends of any `model`.

    The words are those of `sentences`, which may be plain text; else of the system that did best
    in training; else of the first. `strict` refuses systems whose words or sentences differ.
    """
    if not systems or isinstance(systems, str | Path):
        raise UsageError("give the systems to combine as a list, with one item for each")
    outputs = systems.values() if isinstance(systems, Mapping) else systems
    given = [own if isinstance(own, str) else listed(own) for own in outputs]
    files = list(map(system_of, given))
    named = dict(zip(systems, files, strict=True)) if isinstance(systems, Mapping) else files
    ensemble = ensemble_of(model, options, named)
    run = _run_of(ensemble, options, WarningLog())
    if sentences is not None:
        return [best for [best] in run.parse(sentences)]
    leader = ensemble.systems[run.reader.merging.ranked(ensemble.systems)[0]]
    own = next((own for own, file in zip(given, files, strict=True) if file is leader), None)
    originals = own if isinstance(own, list) else ()
    return [best for [best] in run.parse_batches(run.reader.batches(None), originals)]


def _run_of(ensemble: Ensemble, options: Options, warnings: WarningLog, nbest: int = 1) -> Run:
    own, job = part(ParseOptions, options), job_of(ensemble, options, warnings, nbest=nbest)
    return Run(job, reader_of(ensemble, options), warnings, own["jobs"], own["scheduler"])
