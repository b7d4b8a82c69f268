"""A UDPipe model's tokeniser together with the segmenter that mends it, as format 1 holds them."""

import zlib
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, Self

from parsers.tokeniser.lexicon import Lexicon
from parsers.tokeniser.storage import DESCRIPTION
from parsers.tokeniser.tokens import Sentences, Text, Token, given_tokens
from toolkit.tokenising.udpipe.model import UDPipeModel
from toolkit.tokenising.udpipe.segmenter import Segmenter
from toolkit.tokenising.udpipe.tokens import UDPipeTokeniser
from treebank.storage import damaged, write_json

FORMAT = 1
_NETWORK = "tokeniser.udpipe"


class UDPipeSegmenter(NamedTuple):
    """Serves wherever a `NeuralTokeniser` does, but is not trained."""

    model: UDPipeModel
    segmenter: Segmenter

    @classmethod
    def load(cls, folder: Path, stored: Mapping[str, Any]) -> Self:
        """Read what `save` wrote, of which `stored` is the description."""
        path = folder / _NETWORK
        # UDPipe trusts what it reads, and may crash on a damaged file.
        if not path.is_file() or zlib.crc32(content := path.read_bytes()) != stored.get("checksum"):
            raise damaged(path)
        return cls(UDPipeModel(content, str(path)), Segmenter.restored(stored))

    def save(self, folder: Path) -> None:
        """Write two files into `folder`."""
        (folder / _NETWORK).write_bytes(self.model.content)
        stored = {"checksum": zlib.crc32(self.model.content), **self.segmenter.stored()}
        write_json(folder / DESCRIPTION, FORMAT, stored)

    @property
    def lexicon(self) -> Lexicon:
        return self.segmenter.lexicon

    def segment(self, texts: Sequence[Text], sentences: bool = True) -> list[Sentences]:
        """The tokens of each paragraph, which is one sentence unless `sentences` are wanted."""
        network = UDPipeTokeniser(self.model)
        if sentences:
            return [self.segmenter.sentences(text, network) for text in texts]
        return [[self.segmenter.tokens(text, network)] for text in texts]

    def expand(self, texts: Sequence[Text], quickly: bool = False) -> list[list[Token]]:
        """The tokens between the spaces of each text, with the words of the multiword ones."""
        network = UDPipeTokeniser(self.model)

        @cache
        def words(form: str) -> tuple[str, ...]:
            tokens = [token for sentence in network.sentences(form + " ") for token in sentence]
            return tokens[0].words if len(tokens) == 1 else ()

        return [
            [Token(start, end, words(text[start:end])) for start, end, _ in given_tokens(text)]
            for text, _ in texts
        ]
