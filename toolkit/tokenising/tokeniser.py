"""Cutting plain text into the records of its sentences."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Self

from parsers.tokeniser import storage
from parsers.tokeniser.characters import plain
from parsers.tokeniser.lexicon import Lexicon
from parsers.tokeniser.settings import TokeniserSettings
from parsers.tokeniser.tokeniser import NeuralTokeniser
from parsers.tokeniser.tokens import Sentences, Text, given_tokens
from toolkit.tokenising.paragraphs import Paragraph, paragraphs
from toolkit.tokenising.passages import Layout, Passage, cut_passages
from toolkit.tokenising.udpipe import stored as udpipe
from toolkit.tokenising.udpipe.model import UDPipeModel
from toolkit.tokenising.udpipe.segmenter import Segmenter
from treebank.errors import UsageError
from treebank.record import Record
from treebank.storage import damaged, read_json

if TYPE_CHECKING:
    from parsers.pretrained import PretrainedEncoder

_BATCH_CHARACTERS = 60_000


@dataclass(frozen=True)
class Tokeniser:
    """Make one with `fit`, `load` or `from_udpipe`. `Tokeniser()` reads pretokenized text only.

    With `offsets`, MISC gives each token's place. With `expands`, multiword tokens are split in
    pretokenized text too. The `segmenter` serves a UDPipe `model` only.
    """

    model: NeuralTokeniser | UDPipeModel | None = None
    segmenter: Segmenter = field(default_factory=Segmenter, repr=False)
    offsets: bool = False
    expands: bool = False

    @classmethod
    def fit(
        cls,
        train: Sequence[Record],
        dev: Sequence[Record] = (),
        settings: TokeniserSettings | None = None,
        *,
        encoder: "PretrainedEncoder | None" = None,
        init: "Tokeniser | None" = None,
        seed: int = 1,
    ) -> Self:
        """Learn from the tokens, spacing and any UPOS of `train`. `dev` chooses the epoch.

        Training goes on from `init`, unless that is UDPipe's, which cannot learn and is kept.
        """
        from parsers.tokeniser.training import fit

        first = init.model if init else None
        if isinstance(first, UDPipeModel):
            return cls(first, init.segmenter if init else Segmenter())
        return cls(fit(train, dev, settings or TokeniserSettings(), encoder, first, seed))

    @classmethod
    def from_udpipe(cls, path: str | Path) -> Self:
        """The tokeniser in any UDPipe 1 model file."""
        return cls(UDPipeModel.read(Path(path)))

    @classmethod
    def load(
        cls, folder: str | Path, encoder: "Callable[[], PretrainedEncoder] | None" = None
    ) -> Self:
        """Read what `save` wrote. `encoder` is called when one that reads an encoder needs it."""
        path = Path(folder, storage.DESCRIPTION)
        stored = read_json(path, storage.FORMAT)
        try:
            if stored["format"] == udpipe.FORMAT:
                return cls(*udpipe.UDPipeSegmenter.load(Path(folder), stored))
            return cls(storage.load(Path(folder), stored, encoder))
        except (KeyError, TypeError, ValueError) as error:
            raise damaged(path) from error

    def save(self, folder: str | Path) -> None:
        """Write two files into `folder`, which is made if need be."""
        model = self._model()
        Path(folder).mkdir(parents=True, exist_ok=True)
        if isinstance(model, NeuralTokeniser):
            storage.save(model, Path(folder))
        else:
            model.save(Path(folder))

    def without_encoder(self) -> Self:
        """The same for a model that has no encoder: its first reading of a text is final."""
        if isinstance(self.model, NeuralTokeniser):
            return replace(self, model=replace(self.model, layers=0, encoder=None))
        return self

    @property
    def lexicon(self) -> Lexicon:
        """The words of the treebank, for `normalised`."""
        return self._model().lexicon if self.model else Lexicon()

    def read_text(
        self, lines: Iterable[str], source: str, layout: Layout = "running"
    ) -> Iterator[Record]:
        """Stream the untagged sentences of `lines`, in NFC and numbered from 1."""
        # What cannot be done is refused before the first sentence is asked for.
        self._sentences([], layout)
        return self.read_passages(cut_passages(lines, source, layout))

    def read_passage(self, passage: Passage, first: int = 1) -> list[Record]:
        """The sentences that `read_text` finds in this part of a text, numbered from `first`."""
        return list(self.read_passages([passage], first))

    def read_passages(self, passages: Iterable[Passage], first: int = 1) -> Iterator[Record]:
        """The sentences of passages with one layout. Each text's are numbered from `first`."""
        number = first
        for batch in self._batches(passages):
            found = self._sentences([own.clean.seen for own in batch], batch[0].passage.layout)
            for paragraph, sentences in zip(batch, found, strict=True):
                for record in paragraph.records(sentences, number, self.offsets):
                    number += 1
                    yield record
                if paragraph.passage.last and paragraph.stop == len(paragraph.passage.text):
                    number = first

    def unexpanded(self, records: Sequence[Record]) -> tuple[Record, str, tuple[str, ...]] | None:
        """The first of the given tokens that `expands` would split, with its record and words."""
        texts = [Text(" ".join(map(plain, record.sentence.forms)) + " ") for record in records]
        found = self._model().expand(texts, quickly=True) if self.model else []
        splits = (
            (record, text[start:end], words)
            for record, (text, _), tokens in zip(records, texts, found, strict=False)
            for start, end, words in tokens
            if words
        )
        return next(splits, None)

    def _batches(self, passages: Iterable[Passage]) -> Iterator[list[Paragraph]]:
        batch: list[Paragraph] = []
        size, lexicon = 0, self.lexicon
        for passage in passages:
            batch += paragraphs(passage, lexicon)
            size += len(passage.text)
            if size >= _BATCH_CHARACTERS and batch:
                yield batch
                batch, size = [], 0
        if batch:
            yield batch

    def _sentences(self, texts: Sequence[Text], layout: Layout) -> list[Sentences]:
        if layout != "pretokenized":
            return self._model().segment(texts, sentences=layout != "presegmented")
        if self.expands:
            return [[tokens] for tokens in self._model().expand(texts)]
        return [[given_tokens(text)] for text, _ in texts]

    def _model(self) -> NeuralTokeniser | udpipe.UDPipeSegmenter:
        if self.model is None:
            raise UsageError("with no tokeniser's model, only pretokenized text can be read")
        if isinstance(self.model, UDPipeModel):
            return udpipe.UDPipeSegmenter(self.model, self.segmenter)
        return self.model
