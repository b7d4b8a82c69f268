"""Cutting words into an encoder's sub-words."""

import json
from codecs import BOM_UTF8
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parsers.pretrained.files import TOKENISER, names_in, tokeniser_files
from parsers.pretrained.libraries import cause_of
from treebank.errors import ArcweaveError

# Words that tell one normaliser from another. Stored checksums depend on them.
_TELLING_WORDS = ("Word", "ÉTÉ", "naïve", "l'eau", "ﬁn", "12,5", "Слово", "語言", "कि")


class Tokeniser:
    """The sub-words of single words, and the special tokens that open and close a sequence."""

    def __init__(self, name: str, folder: Path) -> None:
        whole = tokeniser_files(name, names_in(folder)) == [TOKENISER]
        try:
            self._tokeniser = _read(folder) if whole else _convert(folder)
        # `tokenizers` raises plain exceptions.
        except Exception as error:
            raise ArcweaveError(
                f"{name}: cannot read the encoder's tokeniser ({cause_of(error)}); put a sound "
                f"{TOKENISER} in its folder"
            ) from error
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


def _read(folder: Path) -> Any:
    """Several times quicker than by way of `transformers`, and in half the memory."""
    from tokenizers import Tokenizer

    return Tokenizer.from_buffer((folder / TOKENISER).read_bytes().removeprefix(BOM_UTF8))


def _convert(folder: Path) -> Any:
    from transformers import AutoTokenizer

    loaded = AutoTokenizer.from_pretrained(folder, local_files_only=True, trust_remote_code=False)
    return loaded.backend_tokenizer
