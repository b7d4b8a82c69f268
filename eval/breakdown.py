"""Sorting the gold words into classes: by label, tag, arc length, sentence length, projectivity."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from eval.comparison import Gold, Integers, Labels, Mask
from treebank import Sentence, Tree
from treebank.sentence import BLANK

_ARC_LENGTHS = (1, 2, 3, 5, 8, 13)
_SENTENCE_LENGTHS = (1, 11, 21, 31, 41)


def classes(gold: Gold, sentences: Sequence[Sentence]) -> dict[str, dict[str, Mask]]:
    """For each way of sorting the counted words, the words in each class that has any."""
    sizes = np.array([len(tree) for tree in gold.trees])
    length = np.where(gold.heads == 0, 0, np.abs(gold.heads - gold.word))
    tags = [
        upos if upos != BLANK else xpos
        for sentence in sentences
        for upos, xpos in zip(sentence.upos, sentence.xpos, strict=True)
    ]
    gapped = np.array([flag for tree in gold.trees for flag in non_projective(tree)])[gold.counted]
    found = {
        "label": _by_value(gold.labels),
        "tag": _by_value(np.array(tags)[gold.counted]),
        "arc_length": {"root": length == 0} | _by_range(length, _ARC_LENGTHS),
        "sentence_length": _by_range(sizes[gold.sentence], _SENTENCE_LENGTHS),
        "projectivity": {"projective": ~gapped, "non-projective": gapped},
    }
    return {
        name: {value: words for value, words in parts.items() if words.any()}
        for name, parts in found.items()
    }


def non_projective(tree: Tree) -> list[bool]:
    """For each word, whether its arc passes over a word that does not descend from its head.

    Of two crossing arcs, this blames just the one that is out of place.

    >>> non_projective(Tree((2, 0, 2, 1), ("nsubj", "root", "obj", "acl")))
    [False, False, False, True]
    """

    def descends(word: int, head: int) -> bool:
        while word > 0 and word != head:
            word = tree.heads[word - 1]
        # The chain of a partial tree may break off, and then proves nothing.
        return word != 0 or head == 0

    flags = [False] * len(tree)
    for word in tree.crossing():
        head = tree.heads[word - 1]
        between = range(min(word, head) + 1, max(word, head))
        flags[word - 1] = not all(descends(other, head) for other in between)
    return flags


def _by_value(values: Labels) -> dict[str, Mask]:
    return {value: values == value for value, _ in Counter(values.tolist()).most_common()}


def _by_range(values: Integers, starts: Sequence[int]) -> dict[str, Mask]:
    ranges = {
        f"{low}–{end - 1}" if end - low > 1 else str(low): (low <= values) & (values < end)
        for low, end in pairwise(starts)
    }
    return ranges | {f"{starts[-1]}+": values >= starts[-1]}
