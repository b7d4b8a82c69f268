"""A Stanza `Document` to `conllu.TokenList`s, and new trees back into a copy of the `Document`."""

from collections.abc import Iterable, Iterator
from copy import deepcopy
from typing import TYPE_CHECKING

from conllu.models import Metadata, Token, TokenList
from conllu.parser import parse_comment_line

from toolkit.interop.matching import matched
from toolkit.interop.tokenlists import new_token
from treebank.record import ID, MISC, Record
from treebank.sentence import BLANK
from treebank.tree import NO_HEAD

if TYPE_CHECKING:
    from stanza.models.common.doc import Document, Sentence

__all__ = ["to_tokenlists", "with_trees"]


def to_tokenlists(document: "Document") -> list[TokenList]:
    """One `TokenList` a sentence, with its comments and multiword tokens."""
    return [
        TokenList(
            list(_tokens(sentence)),
            Metadata(pair for line in sentence.comments for pair in parse_comment_line(line)),
        )
        for sentence in document.sentences
    ]


def with_trees(document: "Document", tokenlists: Iterable[TokenList]) -> "Document":
    """A copy of `document` with the trees and tags of `tokenlists`, from `to_tokenlists`.

    Enhanced dependencies and empty words belong to the old analysis, and are left out.
    """
    forms = [[word.text for word in sentence.words] for sentence in document.sentences]
    records = matched(forms, tokenlists)
    document = deepcopy(document)
    for sentence, record in zip(document.sentences, records, strict=True):
        _set_words(sentence, record)
        sentence.empty_words, sentence.dependencies = [], []
        if sentence.has_enhanced_dependencies():
            sentence.enhanced_dependencies.clear()
        sentence.rebuild_dependencies()
    return document


def _tokens(sentence: "Sentence") -> Iterator[Token]:
    for token in sentence.tokens:
        spacing = [] if token.spaces_after else ["SpaceAfter=No"]
        if len(token.words) > 1:
            number = f"{token.words[0].id}-{token.words[-1].id}"
            yield new_token(id=number, form=token.text, misc=_joined(token.misc, spacing))
            spacing = []
        for word in token.words:
            yield new_token(
                id=word.id,
                form=word.text,
                lemma=word.lemma,
                upos=word.upos,
                xpos=word.xpos,
                feats=word.feats,
                head=word.head,
                deprel=word.deprel,
                misc=_joined(word.misc, spacing),
            )


def _joined(misc: str | None, more: list[str]) -> str:
    return "|".join(filter(None, [misc, *more]))


def _set_words(sentence: "Sentence", record: Record) -> None:
    text, tree = record.sentence, record.tree
    tags = {"lemma": text.lemmas, "upos": text.upos, "xpos": text.xpos, "feats": text.feats}
    miscs = [row[MISC].split("|") for row in record.rows if row[ID].isdigit()]
    for at, word in enumerate(sentence.words):
        word.head = None if tree.heads[at] == NO_HEAD else tree.heads[at]
        word.deprel = tree.deprels[at]
        for name, column in tags.items():
            if column[at] != BLANK:
                setattr(word, name, column[at])
        if confidence := [part for part in miscs[at] if part.startswith("Confidence=")]:
            kept = [p for p in (word.misc or "").split("|") if not p.startswith("Confidence=")]
            word.misc = _joined("|".join(kept), confidence)
