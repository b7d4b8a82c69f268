"""Which labels may stand on an arc, and which to use where no member gave a usable one."""

from collections import Counter, defaultdict
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import NDArray

from treebank import Example
from treebank.labels import LabelScheme
from treebank.sentence import BLANK

_FILLERS_KEPT = 4
_UNSPECIFIED = "dep"


@dataclass(frozen=True)
class Labelling:
    """`fillers` ranks the labels seen for `"DEPENDENT HEAD"` tags, for `"DEPENDENT"`, and `""`."""

    root_labels: Sequence[str] = ("root",)
    only_at_root: Sequence[str] = ("root",)
    fillers: Mapping[str, Sequence[str]] = field(default_factory=lambda: {"PUNCT": ["punct"]})

    @classmethod
    def learn(cls, examples: Sequence[Example]) -> Self:
        """Read the labelling off a treebank."""
        scheme = LabelScheme.learn([tree for _, tree in examples])
        counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
        for sentence, tree in examples:
            for tag, head, deprel in zip(sentence.upos, tree.heads, tree.deprels, strict=True):
                if head > 0 and deprel != BLANK:
                    for key in (f"{tag} {sentence.upos[head - 1]}", tag, ""):
                        counts[key][deprel] += 1
        fillers = {
            key: [deprel for deprel, _ in seen.most_common(_FILLERS_KEPT)]
            for key, seen in sorted(counts.items())
        }
        roots = list(scheme.root_labels) or [scheme.root]
        return cls(roots, [label for label in roots if label not in scheme.word_labels], fillers)

    @classmethod
    def guess(
        cls, deprels: Sequence[str], labels: NDArray[np.int64], at_root: NDArray[np.bool_]
    ) -> Self:
        """Universal Dependencies, unless the arcs' commonest label under the root says no."""
        under_root = Counter(deprels[label] for label in labels[at_root])
        roots = [deprel for deprel, _ in under_root.most_common() if deprel != BLANK]
        if not roots or roots[0] == "root":
            return cls()
        under_words = {deprels[label] for label in np.unique(labels[~at_root])}
        return cls(roots, [deprel for deprel in roots if deprel not in under_words], {})

    @property
    def root(self) -> str:
        """The usual label under the root."""
        return self.root_labels[0]

    def allows(self, deprel: str, at_root: bool) -> bool:
        """Whether the label may stand under the root, or else under a word."""
        if at_root:
            return deprel in self.root_labels
        return deprel != BLANK and deprel not in self.only_at_root

    def filler(self, dependent: str, head: str, avoid: Container[str] = ()) -> str:
        """The likeliest label between two tags, other than those to avoid."""
        for key in (f"{dependent} {head}", dependent, ""):
            for deprel in self.fillers.get(key, ()):
                if deprel not in avoid:
                    return deprel
        return _UNSPECIFIED
