"""Cutting words into an encoder's sub-words."""

import json
import logging
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from parsers.pretrained.files import TOKENISER
from parsers.pretrained.libraries import cause_of
from parsers.pretrained.tokeniser_loading import load_tokeniser, may_be_overridden
from treebank.errors import ArcweaveError

log = logging.getLogger("arcweave")

# Words that tell one normaliser from another. Stored checksums depend on them.
_TELLING_WORDS = ("Word", "ÉTÉ", "naïve", "l'eau", "ﬁn", "12,5", "Слово", "語言", "कि")


class Tokeniser:
    """The sub-words of single words, and the special tokens that open and close a sequence."""

    def __init__(self, name: str, folder: Path, configured: bool = False) -> None:
        self.configured = configured
        self._tokeniser = load_tokeniser(name, folder, configured)
        self.size: int = self._tokeniser.get_vocab_size(with_added_tokens=False)
        self._tokeniser.no_padding()
        self._tokeniser.no_truncation()
        # "[SEP]" in a user's text is text.
        self._tokeniser.encode_special_tokens = True
        # A byte-level tokeniser, such as RoBERTa's, knows a word's start by the space before it.
        self._space = "" if self._ids("a a") == 2 * self._ids("a") else " "
        framed = self._tokeniser.encode("a")
        inner = [at for at, special in enumerate(framed.special_tokens_mask) if not special]
        self.opening: list[int] = framed.ids[: min(inner, default=0)]
        self.closing: list[int] = framed.ids[max(inner, default=0) + 1 :]
        unknown = map(self._tokeniser.token_to_id, ("[UNK]", "<unk>"))
        self._unknown = next((index for index in unknown if index is not None), 0)

    def split(self, word: str) -> list[int]:
        """A word's sub-words. One that has none, such as a soft hyphen, is the unknown word."""
        text = word.encode(errors="replace").decode()
        return self._ids(self._space + text) or [self._unknown]

    def split_text(self, text: str) -> tuple[list[int], NDArray[np.int64]]:
        """The sub-words of running text, and their [sub-words, 2] spans without leading spaces."""
        text = text.encode(errors="replace").decode()
        encoding = self._tokeniser.encode(text, add_special_tokens=False)
        spans = [(end - len(text[start:end].lstrip()), end) for start, end in encoding.offsets]
        return encoding.ids, np.array(spans, np.int64).reshape(-1, 2)

    def description(self) -> list[object]:
        """What decides the sub-words, in a form that survives saving the tokeniser anew."""
        model = json.loads(self._tokeniser.model.__getstate__())
        examples = [self.split(word) for word in _TELLING_WORDS]
        return [model["vocab"], model.get("merges"), self.opening, self.closing, examples]

    def _ids(self, text: str) -> list[int]:
        # Encoding a batch would start a pool of threads.
        return list(self._tokeniser.encode(text, add_special_tokens=False).ids)


def choose_tokeniser(name: str, folder: Path) -> Tokeniser:
    """The tokeniser that `transformers` would use, but the quicker to load where they agree."""
    plain = Tokeniser(name, folder)
    if not may_be_overridden(folder):
        return plain
    try:
        configured = Tokeniser(name, folder, configured=True)
    except ArcweaveError as error:
        cause = cause_of(error.__cause__ or error).partition(";")[0].removeprefix(f"{name}: ")
        log.warning("warning: %s: only its %s is used (%s)", name, TOKENISER, cause)
        return plain
    return plain if plain.description() == configured.description() else configured
