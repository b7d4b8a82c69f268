"""A spaCy `Doc` to `conllu.TokenList`s, and new trees back into a copy of the `Doc`."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from conllu.models import Metadata, TokenList

from toolkit.interop.matching import matched
from toolkit.interop.tokenlists import new_token
from treebank.sentence import BLANK
from treebank.tree import NO_HEAD

if TYPE_CHECKING:
    from spacy.tokens import Doc, Token

__all__ = ["to_tokenlists", "with_trees"]


def to_tokenlists(doc: "Doc") -> list[TokenList]:
    """One `TokenList` a sentence, without whitespace tokens. `ROOT` becomes `root`.

    A `Doc` without sentence boundaries is one sentence.
    """
    tokenlists: list[TokenList] = []
    for words in filter(None, map(_words, _sentences(doc))):
        numbers = {word.i: number for number, word in enumerate(words, 1)}
        tokens = [
            new_token(
                id=number,
                form=word.text,
                lemma=word.lemma_,
                upos=word.pos_,
                xpos=word.tag_,
                feats=str(word.morph),
                misc="SpaceAfter=No" if _touches_next(word) else None,
                **_arc(word, numbers),
            )
            for number, word in enumerate(words, 1)
        ]
        text = " ".join(doc[words[0].i : words[-1].i + 1].text.split())
        tokenlists.append(TokenList(tokens, Metadata(sent_id=str(len(tokenlists) + 1), text=text)))
    return tokenlists


def with_trees(doc: "Doc", tokenlists: Iterable[TokenList]) -> "Doc":
    """A copy of `doc` with the trees and tags of `tokenlists`, which came from `to_tokenlists`.

    A root gets spaCy's label `ROOT`, and whitespace hangs from the word before it as `dep`.
    """
    return set_trees(doc.copy(), tokenlists)


def set_trees(doc: "Doc", tokenlists: Iterable[TokenList]) -> "Doc":
    """The same in `doc` itself, as a pipeline's component does it."""
    sentences = _sentences(doc)
    worded = [words for words in map(_words, sentences) if words]
    forms = [[word.text for word in words] for words in worded]
    arcs = [(token.i, "ROOT") for token in doc]
    for words, record in zip(worded, matched(forms, tokenlists), strict=True):
        text, tree = record.sentence, record.tree
        for word, head, deprel in zip(words, tree.heads, tree.deprels, strict=True):
            if head == NO_HEAD:
                arcs[word.i] = word.i, ""
            elif head > 0:
                arcs[word.i] = words[head - 1].i, "dep" if deprel == BLANK else deprel
        for word, *tags in zip(words, text.lemmas, text.upos, text.xpos, text.feats, strict=True):
            _set_tags(word, *tags)
    for sentence in sentences:
        anchor = (_words(sentence) or sentence)[0].i
        for token in sentence:
            if not token.is_space:
                anchor = token.i
            elif token.i != anchor:
                arcs[token.i] = anchor, "dep"
    # All heads at once: set one by one, they would pass through cycles with the old tree.
    rows = [
        ((head - at) % 2**64, doc.vocab.strings.add(dep)) for at, (head, dep) in enumerate(arcs)
    ]
    return doc.from_array(["HEAD", "DEP"], np.array(rows, np.uint64)) if rows else doc


def _sentences(doc: "Doc") -> list[list["Token"]]:
    spans = doc.sents if doc.has_annotation("SENT_START") else [doc]
    return [list(span) for span in spans if len(span)]


def _words(sentence: list["Token"]) -> list["Token"]:
    return [token for token in sentence if not token.is_space]


def _touches_next(word: "Token") -> bool:
    return not word.whitespace_ and word.i + 1 < len(word.doc) and not word.nbor().is_space


def _arc(word: "Token", numbers: Mapping[int, int]) -> dict[str, Any]:
    if not word.has_dep():
        return {}
    head = next((numbers[above.i] for above in word.ancestors if above.i in numbers), 0)
    return {"head": head, "deprel": word.dep_ if head else "root"}


def _set_tags(word: "Token", lemma: str, upos: str, xpos: str, feats: str) -> None:
    from spacy.parts_of_speech import IDS

    if lemma != BLANK:
        word.lemma_ = lemma
    if upos in IDS:  # spaCy takes no others.
        word.pos_ = upos
    if xpos != BLANK:
        word.tag_ = xpos
    if "=" in feats:
        word.set_morph(feats)
