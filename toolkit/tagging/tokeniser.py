"""Cutting plain text into sentences and words, on UDPipe 1 (Straka and Straková 2017)."""

import re
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Self

from toolkit.tagging.paragraphs import Paragraph, Token, paragraphs
from toolkit.tagging.passages import Layout, Passage, cut_passages
from toolkit.tagging.segmenter import Segmenter
from toolkit.tagging.tokens import UDPipeTokeniser
from toolkit.tagging.udpipe_model import UDPipeModel
from toolkit.tagging.udpipe_training import TokeniserSettings, train_tokeniser
from treebank.errors import UsageError
from treebank.record import Record
from treebank.storage import damaged, read_json, write_json

_FORMAT = 1
_DESCRIPTION, _NETWORK = "tokeniser.json", "tokeniser.udpipe"
_BETWEEN_SPACES = re.compile("[^ ]+")


@dataclass(frozen=True)
class Tokeniser:
    """Make one with `fit`, `load` or `from_udpipe`. `Tokeniser()` reads pretokenized text only."""

    model: UDPipeModel | None = None
    segmenter: Segmenter = field(default_factory=Segmenter, repr=False)

    @classmethod
    def fit(
        cls,
        train: Sequence[Record],
        dev: Sequence[Record] = (),
        settings: TokeniserSettings | None = None,
    ) -> Self:
        """Learn from the words, spacing and any UPOS of `train`. `dev` chooses the epoch."""
        model = UDPipeModel(train_tokeniser(train, dev, settings or TokeniserSettings()))
        return cls(model, Segmenter.fit(train, UDPipeTokeniser(model)))

    @classmethod
    def from_udpipe(cls, path: str | Path) -> Self:
        """The tokeniser in any UDPipe 1 model file."""
        return cls(UDPipeModel.read(Path(path)))

    @classmethod
    def load(cls, folder: str | Path) -> Self:
        """Read what `save` wrote."""
        stored = read_json(Path(folder, _DESCRIPTION), _FORMAT)
        path = Path(folder, _NETWORK)
        # UDPipe trusts what it reads, and may crash on a damaged file.
        if not path.is_file() or zlib.crc32(content := path.read_bytes()) != stored.get("checksum"):
            raise damaged(path)
        try:
            return cls(UDPipeModel(content, str(path)), Segmenter.restored(stored))
        except (KeyError, TypeError, ValueError) as error:
            raise damaged(Path(folder, _DESCRIPTION)) from error

    def save(self, folder: str | Path) -> None:
        """Write two files into `folder`, which is made if need be."""
        content = self._model().content
        Path(folder).mkdir(parents=True, exist_ok=True)
        Path(folder, _NETWORK).write_bytes(content)
        stored = {"checksum": zlib.crc32(content), **self.segmenter.stored()}
        write_json(Path(folder, _DESCRIPTION), _FORMAT, stored)

    def read_text(
        self, lines: Iterable[str], source: str, layout: Layout = "running"
    ) -> Iterator[Record]:
        """Stream the untagged sentences of `lines`, in NFC and numbered from 1."""
        return self._records(cut_passages(lines, source, layout), layout, 1)

    def read_passage(self, passage: Passage, first: int = 1) -> list[Record]:
        """The sentences that `read_text` finds in this part of a text, numbered from `first`."""
        return list(self._records([passage], passage.layout, first))

    def _records(self, passages: Iterable[Passage], layout: Layout, first: int) -> Iterator[Record]:
        network = None if layout == "pretokenized" else UDPipeTokeniser(self._model())
        sentences = (
            (paragraph, tokens)
            for paragraph in chain.from_iterable(map(paragraphs, passages))
            for tokens in self._sentences(paragraph, network, layout)
        )
        return (
            paragraph.record(tokens, number)
            for number, (paragraph, tokens) in enumerate(sentences, first)
        )

    def _sentences(
        self, paragraph: Paragraph, network: UDPipeTokeniser | None, layout: Layout
    ) -> list[list[Token]]:
        if network is None:
            return [[Token(*run.span()) for run in _BETWEEN_SPACES.finditer(paragraph.text)]]
        if layout == "presegmented":
            return [self.segmenter.tokens(paragraph, network)]
        return self.segmenter.sentences(paragraph, network)

    def _model(self) -> UDPipeModel:
        if self.model is None:
            raise UsageError("with no tokeniser's model, only pretokenized text can be read")
        return self.model
