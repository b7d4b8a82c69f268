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

_FIELDS = ["id", "text", "lemma", "upos", "xpos", "feats", "head", "deprel", "misc"]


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
        # Stanza holds the spacing apart from MISC, and only `to_dict` puts it back.
        rows = token.to_dict(_FIELDS)
        if len(token.words) > 1:
            rows[0]["id"] = f"{token.words[0].id}-{token.words[-1].id}"
        for row in rows:
            yield new_token(form=row.pop("text"), **row)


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
            word.misc = "|".join(filter(None, [*kept, *confidence]))
