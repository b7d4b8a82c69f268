"""The label scheme: what a treebank's labels are, and which play a special part."""

from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Self

from treebank.sentence import BLANK
from treebank.tree import NO_HEAD, Tree

# Up to this share, trees with several roots are slips of annotation and not the convention.
_STRAY_ROOTS = 0.01
# Up to this share, unknown tags or labels are slips or rare ones, and not those of another set.
_STRAY_NAMES = 0.03


def universal(deprel: str) -> str:
    """A label without its subtype."""
    return deprel.partition(":")[0]


def same_set(counts: Mapping[str, int], known: Container[str]) -> bool:
    """Whether a treebank's tags or labels, with these counts, are of the set that is `known`.

    >>> same_set({"nsubj": 60, "obj": 39, "orphan": 1}, {"nsubj", "obj"})
    True
    >>> same_set({"nsubj": 60, "dobj": 40}, {"nsubj", "obj"})
    False
    """
    unknown = sum(count for name, count in counts.items() if name not in known)
    return unknown <= _STRAY_NAMES * sum(counts.values())


@dataclass(frozen=True)
class LabelGroup:
    """Labels of which a head has one dependent at most. `*` in a pattern matches any text."""

    name: str
    labels: tuple[str, ...]
    exempt: tuple[str, ...] = ()

    def __contains__(self, deprel: str) -> bool:
        def among(patterns: Iterable[str]) -> bool:
            return any(fnmatchcase(deprel, pattern) for pattern in patterns)

        return among(self.labels) and not among(self.exempt)

    def surplus(self, tree: Tree) -> int:
        """How many heads have more than one dependent of this group."""
        members = {deprel for deprel in set(tree.deprels) if deprel in self}
        arcs = zip(tree.heads, tree.deprels, strict=True)
        heads = Counter(head for head, deprel in arcs if head > 0 and deprel in members)
        return sum(count > 1 for count in heads.values())


# The patterns cover version 1 of Universal Dependencies too (`nsubjpass`, `dobj`), and
# Surface-Syntactic UD (`subj`, `comp:obj`), where an expletive may stand beside the real one.
UD_GROUPS = (
    LabelGroup("subject", ("nsubj*", "csubj*", "subj", "subj[:@]*"), ("*:outer", "*@expl")),
    LabelGroup(
        "object", ("obj", "obj:*", "dobj", "dobj:*", "comp:obj", "comp:obj[:@]*"), ("*@expl",)
    ),
)


@dataclass(frozen=True)
class LabelScheme:
    """A treebank's labels with their counts, under the root and under words."""

    root_labels: Mapping[str, int]
    word_labels: Mapping[str, int]
    single_root: bool = True

    @classmethod
    def learn(cls, trees: Sequence[Tree]) -> Self:
        """Read the scheme off trees, which may be partial."""
        roots: Counter[str] = Counter()
        words: Counter[str] = Counter()
        for tree in trees:
            for head, deprel in zip(tree.heads, tree.deprels, strict=True):
                if head != NO_HEAD and deprel != BLANK:
                    (words if head else roots)[deprel] += 1
        several = sum(tree.heads.count(0) > 1 for tree in trees)
        single = several <= _STRAY_ROOTS * sum(0 in tree.heads for tree in trees)
        return cls(dict(roots.most_common()), dict(words.most_common()), single)

    @property
    def deprels(self) -> tuple[str, ...]:
        """Every label, sorted."""
        return tuple(sorted({*self.root_labels, *self.word_labels}))

    def covers(self, other: Self) -> bool:
        """Whether the other's labels are of this scheme too, whatever their subtypes."""
        relations = set(map(universal, self.deprels))
        known = {deprel for deprel in other.deprels if universal(deprel) in relations}
        return same_set(Counter(other.root_labels) + Counter(other.word_labels), known)

    @property
    def root(self) -> str:
        """The commonest label under the root."""
        return max(self.root_labels, key=self.root_labels.__getitem__, default="root")
