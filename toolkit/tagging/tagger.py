"""Tokenising and tagging, by UDPipe 1 (Straka and Straková 2017)."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Self
from unicodedata import normalize

from ufal import udpipe

from toolkit.tagging.udpipe_training import TaggerSettings, train_tagger
from toolkit.tokenising import normalised
from toolkit.tokenising.passages import Layout
from toolkit.tokenising.tokeniser import Tokeniser
from toolkit.tokenising.udpipe.model import UDPipeModel
from treebank.atomic import whole_file
from treebank.errors import ArcweaveError
from treebank.record import Record
from treebank.sentence import BLANK, Sentence
from treebank.settings import with_options


class Tagger:
    """A UDPipe model's tokeniser and tagger. Make one with `fit` or `load`."""

    def __init__(self, path: Path | UDPipeModel) -> None:
        self._model = path if isinstance(path, UDPipeModel) else UDPipeModel.read(path)

    @classmethod
    def fit(
        cls, train: Sequence[Record], dev: Sequence[Record], options: Mapping[str, str]
    ) -> Self:
        """Learn from `train`. `dev`, which may be empty, chooses the round to keep."""
        return cls(UDPipeModel(train_tagger(train, dev, with_options(TaggerSettings(), options))))

    @classmethod
    def load(cls, path: str | Path) -> Self:
        """Read any UDPipe 1 model. Its parser, if it has one, is not used."""
        return cls(Path(path))

    def save(self, path: str | Path) -> None:
        """Write a model file that UDPipe itself reads too."""
        with whole_file(path) as stream:
            stream.write(self._model.content)

    @property
    def tokeniser(self) -> Tokeniser:
        """The same model's tokeniser."""
        return Tokeniser(self._model)

    def read_text(
        self, lines: Iterable[str], source: str, layout: Layout = "running"
    ) -> Iterator[Record]:
        """Stream the tagged sentences of plain text. A blank line ends a paragraph."""
        return map(self._tagged, self.tokeniser.read_text(lines, source, layout))

    def tag(self, records: Sequence[Record]) -> list[Record]:
        """Copies of `records` with the tagger's LEMMA, UPOS, XPOS and FEATS."""
        return list(map(self._tagged, records))

    def _tagged(self, record: Record) -> Record:
        (seen,) = normalised([record.sentence])
        lemmas, upos, xpos, feats = zip(*self._analyses(seen.forms), strict=True)
        return record.retagged(Sentence(record.sentence.forms, lemmas, upos, xpos, feats))

    def _analyses(self, forms: Sequence[str]) -> list[list[str]]:
        sentence, error = udpipe.Sentence(), udpipe.ProcessingError()
        for form in forms:
            # Treebanks know clitics like ’ll mostly with the plain apostrophe.
            sentence.addWord("'" + form[1:] if form[0] == "’" and form[1:].isalpha() else form)
        if not self._model.loaded().tag(sentence, udpipe.Model.DEFAULT, error):
            name = self._model.name
            raise ArcweaveError(f"{name}: this UDPipe model cannot tag: {error.message}")
        return [
            [
                normalize("NFC", value.strip()) or BLANK
                for value in (word.lemma, word.upostag, word.xpostag, word.feats)
            ]
            for word in sentence.words[1:]
        ]
