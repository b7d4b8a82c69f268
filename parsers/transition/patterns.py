"""Labelling by counted patterns, with back-off (the paper's section 5)."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from parsers.transition.rules import Rule
from treebank import Tree
from treebank.labels import LabelScheme
from treebank.sentence import BLANK

_BETWEEN = 3


def context(tags: Sequence[str], head: int, dependent: int) -> Rule:
    """The dependent's tag and side, the head's tag, and the tags between, nearest first.

    Each prefix of a context is a more general one.

    >>> context(("ROOT", "VERB", "ADP", "DET", "NOUN"), 1, 4)
    ('NOUN', 'after', 'VERB', 'DET', 'ADP')
    """
    step = 1 if dependent < head else -1
    between = range(dependent + step, head, step)[:_BETWEEN]
    side = "before" if dependent < head else "after"
    return tags[dependent], side, tags[head], *(tags[word] for word in between)


def patterns_of(tags: Sequence[str], tree: Tree) -> Iterator[Rule]:
    """The context and then the label of each annotated arc."""
    for dependent, (head, deprel) in enumerate(zip(tree.heads, tree.deprels, strict=True), 1):
        if head >= 0 and deprel != BLANK:
            yield *context(tags, head, dependent), deprel


def pattern_lines(patterns: Counter[Rule], least: int) -> Iterator[str]:
    """The patterns seen `least` times or more, as in the paper's Figure 4, with the side."""
    for rule in sorted(patterns, key=lambda rule: (rule[2], rule[0], -patterns[rule], rule)):
        dependent, side, head, *between, deprel = rule
        if patterns[rule] >= least:
            in_text_order = ", ".join(between if side == "before" else between[::-1])
            yield f"{head}, [{in_text_order}], {dependent}, {deprel}, {patterns[rule]}\t{side}"


class PatternLabeller:
    """Label probabilities by Witten-Bell interpolation, from no context up to the whole of it."""

    def __init__(self, patterns: Counter[Rule], scheme: LabelScheme) -> None:
        deprels = scheme.deprels
        numbers = {deprel: number for number, deprel in enumerate(deprels)}
        self._counts: dict[Rule, Counter[int]] = defaultdict(Counter)
        for (*tags, deprel), count in patterns.items():
            for general in _generalisations(tuple(tags)):
                self._counts[general][numbers[deprel]] += count
        places = scheme.root_labels, scheme.word_labels
        self._allowed = np.array([[deprel in seen for deprel in deprels] for seen in places])
        self._known: dict[tuple[Rule, bool], NDArray[np.float32]] = {}

    def probabilities(self, tags: Sequence[str], head: int, dependent: int) -> NDArray[np.float32]:
        """`[labels]` for one arc."""
        levels = _generalisations(context(tags, head, dependent))
        seen = [general for general in levels if general in self._counts]
        key = seen[-1] if seen else (), head > 0
        if key not in self._known:
            allowed = self._allowed[int(head > 0)]
            shares = allowed / allowed.sum()
            for general in seen:
                counts = self._counts[general]
                shares *= len(counts)
                shares[list(counts)] += list(counts.values())
                shares /= shares.sum()
            self._known[key] = (shares * allowed / (shares @ allowed)).astype(np.float32)
        return self._known[key]


def _generalisations(whole: Rule) -> list[Rule]:
    """Every prefix, and last the context closed by an empty tag: nothing else stood between."""
    return [*(whole[:size] for size in range(len(whole) + 1)), (*whole, "")]
