"""Arcweave as a component of a spaCy pipeline."""

import shutil
import sys
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from toolkit.api.parsing import Parser, load
from toolkit.api.words import words_of
from toolkit.ensemble.model import own_entries
from toolkit.interop.spacy import set_trees, to_tokenlists
from toolkit.options.declaration import declared
from toolkit.options.groups import LoadOptions
from treebank.atomic import whole_folder

if TYPE_CHECKING:
    from spacy.tokens import Doc


class Component:
    """Parses spaCy's tokens. `options` are keywords of `load` and of `Parser.parse`."""

    def __init__(self, model: str | Path | None, options: Mapping[str, Any]) -> None:
        loading = {own.name for own in declared(LoadOptions)}
        self._model = model
        self._loading = {name: value for name, value in options.items() if name in loading}
        self._parsing = {name: value for name, value in options.items() if name not in loading}

    @cached_property
    def parser(self) -> Parser:
        """Loaded at first use, since spaCy makes a component before it says where it was saved."""
        return load(self._model, **self._loading)

    def __call__(self, doc: "Doc") -> "Doc":
        return next(self.pipe([doc]))

    def pipe(self, docs: Iterable["Doc"], *, batch_size: int = 1000) -> Iterator["Doc"]:
        stream = iter(docs)
        while batch := list(islice(stream, batch_size)):
            self._mark_sentences([doc for doc in batch if not doc.has_annotation("SENT_START")])
            sentences = list(map(to_tokenlists, batch))
            parsed = iter(self.parser.parse(chain.from_iterable(sentences), **self._parsing))
            for doc, own in zip(batch, sentences, strict=True):
                yield set_trees(doc, islice(parsed, len(own)))

    def to_disk(self, path: str | Path, *, exclude: Sequence[str] = ()) -> None:
        """Copy the model into the pipeline's folder, where it replaces nothing but a model."""
        if model := self.parser._ensemble.model:
            own_entries(Path(path))
            with whole_folder(Path(path)) as draft:
                shutil.copytree(model.folder, draft, dirs_exist_ok=True)

    def from_disk(self, path: str | Path, *, exclude: Sequence[str] = ()) -> Self:
        if Path(path).is_dir():
            self._model = Path(path).resolve()
            vars(self).pop("parser", None)
        return self

    def _mark_sentences(self, docs: Sequence["Doc"]) -> None:
        """Start a sentence at each token where the model's tokeniser, if it has one, starts one."""
        if not docs or self.parser._ensemble.tokeniser.model is None:
            return
        reader = self.parser._ensemble.reader(format="text", offsets=True, max_words=sys.maxsize)
        places = [[token.idx for token in doc] for doc in docs]
        for batch in reader.read_texts(doc.text for doc in docs):
            for number, record in zip(batch.documents, batch.records, strict=True):
                start, own = next(words_of(record))["start"], places[number]
                if (at := bisect_left(own, start)) < len(own) and own[at] == start:
                    docs[number][at].is_sent_start = True
