"""What a picture shows of each word, as text that is safe to print and can be measured."""

import re
from typing import NamedTuple

from treebank.errors import ArcweaveError
from treebank.record import Record
from treebank.sentence import BLANK, Sentence
from treebank.tree import Tree

# Controls, line separators, what reorders neighbouring text, and what XML forbids.
_UNSAFE = re.compile("[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


class Word(NamedTuple):
    """`tag` and `deprel` are empty where there is none."""

    form: str
    tag: str
    head: int
    deprel: str


def words_of(source: Record | Sentence, tree: Tree) -> list[Word]:
    """The words under `tree`, which may be partial and have several roots, but no cycle."""
    sentence = source.sentence if isinstance(source, Record) else source
    if len(tree) != len(sentence):
        raise ArcweaveError(f"the tree has {len(tree)} words, and the sentence {len(sentence)}")
    if fault := tree.fault():
        word, cause = fault
        raise source.error(cause, word) if isinstance(source, Record) else ArcweaveError(cause)
    columns = sentence.forms, sentence.upos, tree.heads, tree.deprels
    return [
        Word(visible(form), _unless_blank(tag), head, _unless_blank(deprel))
        for form, tag, head, deprel in zip(*columns, strict=True)
    ]


def visible(text: str) -> str:
    r"""`text` with an escape in place of each character that would act and not show.

    >>> print(visible("\x1b[31mred"))
    \x1b[31mred
    """
    return _UNSAFE.sub(lambda found: ascii(found[0])[1:-1], text)


def _unless_blank(value: str) -> str:
    return "" if value == BLANK else visible(value)
