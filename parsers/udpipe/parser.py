"""Parsing given words and sentences with a UDPipe 1 model."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from ufal import udpipe

from treebank import ArcweaveError, KBestArcs, Sentence, Tree, UsageError
from treebank.arcs import arcs_of_trees
from treebank.sentence import BLANK


@dataclass(frozen=True)
class Settings:
    """`model` is a file. The parser reads the `tags` of its own tagger, if any, or the given."""

    model: str = ""
    tags: Literal["own", "given"] = "own"


class UDPipeParser:
    """Gives UDPipe's trees. The tags that it predicts on the way stay its own."""

    defaults = Settings()

    def __init__(self, settings: Settings = defaults) -> None:
        self._settings = settings
        self._model = _load(settings.model)
        has_tagger = self._model.tag(_words(["a"]), udpipe.Model.DEFAULT)
        self.needs_tags = settings.tags == "given" or not has_tagger

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._settings,)

    def parse(self, sentences: Sequence[Sentence]) -> list[KBestArcs]:
        """One tree for each sentence, with no other candidates."""
        return arcs_of_trees(list(map(self._tree, sentences)))

    def _tree(self, sentence: Sentence) -> Tree:
        parsed, error = _words(sentence.forms), udpipe.ProcessingError()
        if self.needs_tags:
            _give_tags(parsed, sentence)
        for step in (
            [self._model.parse] if self.needs_tags else [self._model.tag, self._model.parse]
        ):
            if not step(parsed, udpipe.Model.DEFAULT, error):
                raise ArcweaveError(f"{self._settings.model}: UDPipe failed: {error.message}")
        words = parsed.words[1:]
        return Tree(tuple(word.head for word in words), tuple(word.deprel for word in words))


def _words(forms: Sequence[str]) -> Any:
    sentence = udpipe.Sentence()
    for form in forms:
        sentence.addWord(form)
    return sentence


def _give_tags(words: Any, sentence: Sentence) -> None:
    """As UDPipe reads CoNLL-U: a missing tag is empty, but `_` may be a lemma."""
    columns = zip(sentence.lemmas, sentence.upos, sentence.xpos, sentence.feats, strict=True)
    for number, (lemma, *tags) in enumerate(columns, 1):
        word = words.words[number]
        word.lemma = lemma
        word.upostag, word.xpostag, word.feats = ("" if tag == BLANK else tag for tag in tags)


def _load(name: str) -> Any:
    if not name:
        raise UsageError("the backend 'udpipe' needs the setting udpipe.model=FILE")
    path = os.path.expanduser(name)
    try:
        # UDPipe would not say why it cannot.
        open(path, "rb").close()
    except OSError as error:
        raise ArcweaveError(
            f"{name}: cannot read: {error.strerror}; the setting udpipe.model names the file"
        ) from error
    model = udpipe.Model.load(path)
    if model is None:
        raise ArcweaveError(f"{name}: not a UDPipe 1 model, or a truncated one")
    if not model.parse(_words(["a"]), udpipe.Model.DEFAULT):
        raise ArcweaveError(f"{name}: this UDPipe model has no parser")
    return model
