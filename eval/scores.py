"""Attachment scores, as the CoNLL 2018 shared task defines them, for whole and partial parses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from eval.comparison import UNALIGNED, Comparison, Gold, Labels, Mask, percent
from treebank import Tree
from treebank.labels import universal
from treebank.sentence import BLANK

CONTENT_LABELS = frozenset({
    "acl", "advcl", "advmod", "amod", "appos", "ccomp", "compound", "conj", "csubj", "dep",
    "discourse", "dislocated", "expl", "fixed", "flat", "goeswith", "iobj", "list", "nmod",
    "nsubj", "nummod", "obj", "obl", "orphan", "parataxis", "reparandum", "root", "vocative",
    "xcomp",
})  # fmt: skip


@dataclass(frozen=True)
class Retrieval:
    """Percentages, each 0 where it has nothing to count."""

    precision: float
    recall: float
    f1: float

    @classmethod
    def of(cls, correct: int, gold: int, system: int) -> Self:
        """From the number of right answers, and the totals on both sides."""
        shares = (correct, system), (correct, gold), (2 * correct, gold + system)
        return cls(*(percent(*share) or 0.0 for share in shares))


@dataclass(frozen=True)
class Scores:
    """Percentages, and the two counts that they rest on.

    A word without a head is an error in `uas`, `las` and `clas`. In `unlabelled` and `labelled`
    it counts against recall only, and `coverage` is the share of words that have one. `tags` has
    `upos`, `xpos`, `feats` and `lemmas`, where whole sentences were scored and not trees alone.
    `undirected` and `ned` ignore labels, and forgive an arc that is turned round.
    """

    uas: float
    las: float
    la: float
    clas: float
    exact_match: float
    unlabelled_exact_match: float
    coverage: float
    unlabelled: Retrieval
    labelled: Retrieval
    words: int
    sentences: int
    tags: Mapping[str, Retrieval] = field(default_factory=dict, compare=False)
    undirected: float = field(default=0.0, compare=False)
    ned: float = field(default=0.0, compare=False)


def score(
    gold: Sequence[Tree],
    system: Sequence[Tree],
    *,
    punctuation: bool = True,
    subtypes: bool = False,
) -> Scores:
    """Score trees over the same words. The defaults are those of the official `udeval`.

    >>> gold = [Tree((2, 0, 2, 2), ("nsubj", "root", "obj", "punct"))]
    >>> scores = score(gold, [Tree((2, 0, 2, -1), ("nsubj:pass", "root", "obl", "_"))])
    >>> scores.uas, scores.las, scores.unlabelled.precision
    (75.0, 50.0, 100.0)
    """
    return scores_of(Gold.of(gold, punctuation=punctuation, subtypes=subtypes).compare(system))


def scores_of(compared: Comparison) -> Scores:
    """Sum up a comparison. Where the system's words differ from gold's, accuracy is an F1."""
    gold = compared.gold
    heads, arcs = compared.right("uas"), compared.right("las")
    words = _count(compared.heads != UNALIGNED) + len(compared.spurious)
    attached = _count(compared.attached) + _count(compared.spurious != BLANK)
    content = _content(gold.labels)
    proposed = _count(_content(compared.labels) & compared.attached) + _count(
        _content(compared.spurious)
    )
    sizes = gold.by_sentence()
    sentences = _count(sizes > 0)

    def accuracy(right: Mask) -> float:
        return Retrieval.of(_count(right), len(gold), words).f1

    def exact(right: Mask) -> float:
        return percent(_count((gold.by_sentence(right) == sizes) & (sizes > 0)), sentences) or 0.0

    return Scores(
        uas=accuracy(heads),
        las=accuracy(arcs),
        la=accuracy(compared.right_label),
        clas=Retrieval.of(_count(arcs & content), _count(content), proposed).f1,
        exact_match=exact(arcs),
        unlabelled_exact_match=exact(heads),
        coverage=percent(attached, words) or 0.0,
        unlabelled=Retrieval.of(_count(heads), len(gold), attached),
        labelled=Retrieval.of(_count(arcs), len(gold), attached),
        words=len(gold),
        sentences=sentences,
        undirected=accuracy(compared.right("undirected")),
        ned=accuracy(compared.right("ned")),
    )


def _count(words: Mask) -> int:
    return int(np.count_nonzero(words))


def _content(labels: Labels) -> Mask:
    content = [label for label in set(labels.tolist()) if universal(label) in CONTENT_LABELS]
    return np.isin(labels, np.array(content, np.str_))
