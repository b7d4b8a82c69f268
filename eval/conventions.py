"""Telling a foreign annotation scheme's conventions from its parser's errors."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from eval.comparison import Gold, Metric
from treebank import NO_HEAD, Tree
from treebank.schemes import Pattern, pattern
from treebank.sentence import BLANK

# A pattern is a convention if this share of its pairs of words are gold arcs. One foreign analysis
# often stands for several of gold's, so neither this share nor that of a label is a majority.
_ARC_SHARE, _LABEL_SHARE = 1 / 3, 1 / 10
_FEWEST_PAIRS = 2
# Where this share of a gold label's words depart in one way, that may be a convention which the
# patterns are too coarse to predict, as for commas between conjuncts.
_DOUBTFUL_SHARE = 1 / 4


@dataclass(frozen=True)
class PatternCounts:
    """How many `pairs` of words stand in each pattern, and how many of those are gold `arcs`."""

    pairs: Counter[Pattern]
    arcs: Counter[Pattern]
    labelled: Counter[tuple[Pattern, str]]

    @classmethod
    def of(cls, gold: Gold, trees: Sequence[Tree], sentences: Sequence[int]) -> Self:
        """The counts in some sentences of the foreign `trees`."""
        counts = cls(Counter(), Counter(), Counter())
        for at in sentences:
            tree, key = trees[at], gold.trees[at]
            for word, (head, deprel) in enumerate(zip(key.heads, key.deprels, strict=True), 1):
                if head != NO_HEAD:
                    others = (other for other in range(len(key) + 1) if other != word)
                    counts.pairs.update(pattern(tree, word, other) for other in others)
                    counts.arcs[found := pattern(tree, word, head)] += 1
                    counts.labelled[found, gold.label(deprel)] += 1
        return counts

    def doubtful(self) -> set[tuple[str, str]]:
        """The relations in the foreign trees that are common for a gold label, with that label."""
        words: Counter[str] = Counter()
        related: Counter[tuple[str, str]] = Counter()
        for (found, label), count in self.labelled.items():
            words[label] += count
            related[found.relation, label] += count
        return {key for key, count in related.items() if count >= _DOUBTFUL_SHARE * words[key[1]]}


def in_gold_scheme(gold: Gold, trees: Sequence[Tree], metric: Metric) -> list[Tree]:
    """Foreign trees for scoring, with gold's arc wherever they differ from it by convention.

    Conventions are taken from the other sentences, so that no error can excuse itself. Where
    those cannot tell, the word is left without a head.
    """
    everywhere, converted = PatternCounts.of(gold, trees, range(len(trees))), []
    doubtful = everywhere.doubtful()
    for at, (tree, key) in enumerate(zip(trees, gold.trees, strict=True)):
        here, heads, deprels = PatternCounts.of(gold, trees, [at]), [*tree.heads], [*tree.deprels]
        for word, (head, deprel) in enumerate(zip(key.heads, key.deprels, strict=True)):
            same_head, label = head == heads[word], gold.label(deprel)
            agrees = same_head and (metric != "las" or label == gold.label(deprels[word]))
            if agrees or NO_HEAD in (head, heads[word]):
                continue
            if (found := pattern(tree, word + 1, head)).relation == "none":
                continue
            pairs = everywhere.pairs[found] - here.pairs[found]
            arcs = everywhere.arcs[found] - here.arcs[found]
            labelled = everywhere.labelled[found, label] - here.labelled[found, label]
            if pairs >= _FEWEST_PAIRS and (same_head or arcs >= _ARC_SHARE * pairs):
                heads[word] = head
                deprels[word] = deprel if labelled >= max(1, _LABEL_SHARE * arcs) else BLANK
            elif pairs < _FEWEST_PAIRS or (found.relation, label) in doubtful:
                heads[word], deprels[word] = NO_HEAD, BLANK
        converted.append(Tree(tuple(heads), tuple(deprels)))
    return converted
