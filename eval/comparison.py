"""Comparing a system's trees with gold, word by word: what every score and test starts from."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from treebank import NO_HEAD, ArcweaveError, Sentence, Tree
from treebank.labels import universal

Metric = Literal["uas", "las", "undirected", "ned"]
Mask = NDArray[np.bool_]
Labels = NDArray[np.str_]
Integers = NDArray[np.int64]

# The head of a gold word that the system's tokenisation lacks.
UNALIGNED = -2
# The metrics that take no head but gold's.
DIRECTED: tuple[Metric, ...] = ("uas", "las")
_PUNCT = "punct"


@dataclass(frozen=True, eq=False)
class Gold:
    """Gold trees, and the conventions under which systems are compared with them.

    `counted` has one place for each word of the trees. All other arrays, here and in `Comparison`,
    have one place for each counted word. `sentence` counts from 0 and `word` from 1.
    """

    trees: Sequence[Tree]
    punctuation: bool
    subtypes: bool
    counted: Mask
    sentence: Integers
    word: Integers
    heads: Integers
    labels: Labels

    @classmethod
    def of(
        cls,
        trees: Sequence[Tree],
        *,
        punctuation: bool = True,
        subtypes: bool = False,
        sentences: Sequence[Sentence] = (),
    ) -> Self:
        """Count every word that has a gold head, or all but the punctuation.

        Punctuation is what gold labels `punct`. Where no word has that label and `sentences`
        are given, it is the words made of punctuation characters, as in CoNLL-X.
        """
        heads = _heads(trees)
        counted = heads != NO_HEAD
        if not punctuation:
            counted &= ~_punctuation(trees, sentences)
        sentence = np.repeat(np.arange(len(trees)), [len(tree) for tree in trees])
        word = np.arange(len(heads)) - np.searchsorted(sentence, sentence) + 1
        places = sentence[counted], word[counted]
        labels = _labels(trees, subtypes)
        return cls(trees, punctuation, subtypes, counted, *places, heads[counted], labels[counted])

    def __len__(self) -> int:
        return len(self.heads)

    def compare(self, system: Sequence[Tree], spurious: Sequence[str] = ()) -> "Comparison":
        """Compare trees over the same words, which need not be whole or well formed.

        `spurious` has the labels of any further system words, which gold lacks.
        """
        if len(system) != len(self.trees):
            raise ArcweaveError(f"gold has {len(self.trees)} sentences, the system {len(system)}")
        for number, (ours, theirs) in enumerate(zip(self.trees, system, strict=True), 1):
            if len(ours) != len(theirs):
                cause = f"gold has {len(ours)} words, the system {len(theirs)}"
                raise ArcweaveError(f"sentence {number}: {cause}")
        heads, labels = _heads(system)[self.counted], _labels(system, self.subtypes)[self.counted]
        extra = [self.label(d) for d in spurious if self.punctuation or universal(d) != _PUNCT]
        return Comparison(self, heads, labels, np.array(extra, np.str_))

    def label(self, deprel: str) -> str:
        """A label as it is compared."""
        return deprel if self.subtypes else universal(deprel)

    def accepts(self, heads: Integers, metric: Metric) -> Mask:
        """Which of `heads`, one for each counted word, the metric takes for right.

        `undirected` also takes a word's gold dependents. `ned`, the neutral edge direction of
        Schwartz and others (2011), takes those and its gold grandparent, which may be the root.

        >>> gold = Gold.of([Tree((0, 3, 1), ("root", "case", "obl"))])
        >>> [gold.accepts(np.array([0, 1, 2]), m).tolist() for m in ("uas", "undirected", "ned")]
        [[True, False, False], [True, False, True], [True, True, True]]
        """
        right = heads == self.heads
        if metric not in DIRECTED:
            right |= self._head_of(heads) == self.word
        if metric == "ned":
            right |= (heads >= 0) & (heads == self._head_of(self.heads))
        return np.asarray(right)

    def _head_of(self, words: Integers) -> Integers:
        """The gold heads of other words of the same sentences, counted or not."""
        sizes = np.array([len(tree) for tree in self.trees], np.int64)
        exists = (words > 0) & (words <= sizes[self.sentence])
        places = np.flatnonzero(self.counted) + np.where(exists, words - self.word, 0)
        return np.where(exists, _heads(self.trees)[places], NO_HEAD)

    def by_sentence(self, words: Mask | None = None) -> Integers:
        """How many of `words`, or of all counted words, each sentence has."""
        chosen = self.sentence if words is None else self.sentence[words]
        return np.bincount(chosen, minlength=len(self.trees))


@dataclass(frozen=True, eq=False)
class Comparison:
    """A system's decisions on the counted words.

    >>> gold = Gold.of([Tree((2, 0, 2), ("nsubj", "root", "obj"))])
    >>> compared = gold.compare([Tree((2, 0, -1), ("obj", "root", "_"))])
    >>> compared.right("uas").tolist(), compared.right("las").tolist()
    ([True, True, False], [False, True, False])
    """

    gold: Gold
    heads: Integers
    labels: Labels
    spurious: Labels

    @property
    def attached(self) -> Mask:
        """The words that the system gave a head."""
        return self.heads >= 0

    @property
    def right_label(self) -> Mask:
        """The words with the gold label, whatever their head."""
        return np.asarray(self.labels == self.gold.labels)

    def right(self, metric: Metric = "las") -> Mask:
        """The words with a head that the metric accepts and, for `las`, the gold label."""
        right_head = self.gold.accepts(self.heads, metric)
        return right_head & self.right_label if metric == "las" else right_head


def percent(part: float, whole: float) -> float | None:
    """A share as a percentage, undefined if there is nothing to share."""
    return float(100 * part / whole) if whole else None


def _heads(trees: Sequence[Tree]) -> Integers:
    return np.array([head for tree in trees for head in tree.heads], np.int64)


def _labels(trees: Sequence[Tree], subtypes: bool) -> Labels:
    deprels = [deprel for tree in trees for deprel in tree.deprels]
    names = {deprel: deprel if subtypes else universal(deprel) for deprel in set(deprels)}
    return np.array([names[deprel] for deprel in deprels], np.str_)


def _punctuation(trees: Sequence[Tree], sentences: Sequence[Sentence]) -> Mask:
    labelled = np.asarray(_labels(trees, subtypes=False) == _PUNCT)
    if labelled.any() or not sentences:
        return labelled
    forms = (form for sentence in sentences for form in sentence.forms)
    return np.array([all(unicodedata.category(c)[0] == "P" for c in form) for form in forms])
