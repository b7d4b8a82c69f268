"""Treebanks that are released without their text, for reasons of copyright."""

from treebank.sentence import BLANK, Sentence


def is_withheld(sentence: Sentence) -> bool:
    """Whether every FORM is `_`. A lone `_` may be a real word."""
    return len(sentence) > 1 and sentence.forms[0] == BLANK and set(sentence.forms) == {BLANK}
