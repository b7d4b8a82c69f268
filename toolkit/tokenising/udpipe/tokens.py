"""Finding the tokens of a paragraph, and a first guess at its sentences, with UDPipe."""

import re
from typing import Any

from ufal import udpipe

from parsers.tokeniser.tokens import Token
from toolkit.tokenising.udpipe.model import UDPipeModel
from treebank.errors import ArcweaveError

# Treebanks have few typeset dashes and opening quotes, so a network may leave them on a word.
_STANDS_APART = re.compile(r"[–—]+|(?<![^ (“])‘(?=\w)")
# UDPipe is slow on an endless token.
_ENDLESS = re.compile(r"(?<![^ ])[^ ]{1000,}")
_ROW = re.compile(r"^(\d+)(?:-(\d+))?\t([^\t]+)", re.MULTILINE)


class UDPipeTokeniser:
    """UDPipe's tokeniser, for one thread."""

    def __init__(self, model: UDPipeModel) -> None:
        # The tokeniser points into the model, which must therefore outlive it.
        self._model: Any = model.loaded()
        self._tokenizer = self._model.newTokenizer("normalized_spaces")
        if self._tokenizer is None:
            raise ArcweaveError(f"{model.name}: this UDPipe model has no tokeniser")
        self._writer = udpipe.OutputFormat.newConlluOutputFormat()

    def sentences(self, text: str) -> list[list[Token]]:
        """The tokens of each sentence of `text`, which has single spaces."""
        sentences = self._sentences(text)
        if "’" in text:
            return [[self._split_at_apostrophe(text, token) for token in s] for s in sentences]
        return sentences

    def _sentences(self, text: str) -> list[list[Token]]:
        spaced = _ENDLESS.sub(lambda run: re.sub(".{1000}", r"\g<0> ", run[0]), text)
        self._tokenizer.setText(_STANDS_APART.sub(r" \g<0> ", spaced))
        sentences = []
        end = 0
        sentence = udpipe.Sentence()
        while self._tokenizer.nextSentence(sentence):
            # Reading the written sentence is far quicker than asking the binding for each word.
            rows = iter(_ROW.findall(self._writer.writeSentence(sentence)))
            tokens = []
            for first, last, form in rows:
                words = (
                    tuple(next(rows)[2] for _ in range(int(first), int(last) + 1)) if last else ()
                )
                start = text.index(form, end)
                end = start + len(form)
                tokens.append(Token(start, end, words))
            sentences.append(tokens)
        return sentences

    def _split_at_apostrophe(self, text: str, token: Token) -> Token:
        """Split `we’ll` as `we'll` is split: a treebank may have only the plain apostrophe."""
        form = text[token.start : token.end]
        if token.words or "’" not in form or "'" in form:
            return token
        plain = form.replace("’", "'")
        words = self._sentences(plain)[0][0].words
        if "".join(words) != plain:
            return token
        return token._replace(words=tuple(word.replace("'", "’") for word in words))
