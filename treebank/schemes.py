"""Trees that follow another annotation scheme: telling them, and reading what they say."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from treebank.labels import universal
from treebank.sentence import BLANK
from treebank.tree import NO_HEAD, Tree

_UD_LABELS = frozenset({
    "acl", "advcl", "advmod", "amod", "appos", "aux", "case", "cc", "ccomp", "clf", "compound",
    "conj", "cop", "csubj", "dep", "det", "discourse", "dislocated", "expl", "fixed", "flat",
    "goeswith", "iobj", "list", "mark", "nmod", "nsubj", "nummod", "obj", "obl", "orphan",
    "parataxis", "punct", "reparandum", "root", "vocative", "xcomp",
})  # fmt: skip
# Up to this share of a parser's arcs, or this many, departures from a scheme are mere slips.
_SLIPS, _FEW_SLIPS = 0.05, 2
# Schemes disagree on whether these words are heads. It takes a few arcs to show a convention.
_FUNCTION_WORDS = frozenset({"aux", "case", "cop", "mark"})
_FEWEST_ARCS = 5


class Pattern(NamedTuple):
    """How two words stand in a tree: a quasi-synchronous feature (Li, Liu and Che, 2012).

    `relation` is what the supposed head is to the dependent there. `label` is the dependent's own,
    and `between` that of the word between them, or the head's if it is a child or sibling.
    """

    relation: str
    label: str
    between: str = ""

    def __str__(self) -> str:
        labels = ", ".join(filter(None, self[1:]))
        return f"{self.relation} ({labels})" if labels else self.relation


def pattern(tree: Tree, dependent: int, head: int) -> Pattern:
    """What `tree`, which may be partial, says about an arc. Words count from 1, and 0 is the root.

    >>> sat_on_mats = Tree((0, 1, 2), ("ROOT", "prep", "pobj"))
    >>> print(pattern(sat_on_mats, 3, 1), pattern(sat_on_mats, 2, 3), sep="; ")
    grandparent (pobj, prep); reversed (prep, pobj)
    """
    heads, labels = tree.heads, tree.deprels
    parent, label = heads[dependent - 1], labels[dependent - 1]
    grandparent = heads[parent - 1] if parent > 0 else NO_HEAD
    above_head = heads[head - 1] if head > 0 else NO_HEAD
    if parent == head:
        return Pattern("same arc", label)
    if above_head == dependent:
        return Pattern("reversed", label, labels[head - 1])
    if parent == NO_HEAD:
        return Pattern("unattached", "" if label == BLANK else label)
    if above_head == parent:
        return Pattern("siblings", label, labels[head - 1])
    if grandparent == head:
        return Pattern("grandparent", label, labels[parent - 1])
    if above_head > 0 and heads[above_head - 1] == dependent:
        return Pattern("grandchild", label, labels[above_head - 1])
    if grandparent > 0 and heads[grandparent - 1] == head:
        return Pattern("great-grandparent", label, labels[parent - 1])
    return Pattern("none", label)


def scheme_difference(trees: Sequence[Tree], reference: Sequence[Tree]) -> str:
    """What shows that `trees` follow another scheme than `reference`, or "" if nothing does.

    Both are over the same words, and either may be partial. Case and subtypes make no difference.
    """
    own, theirs = (Counter(d for tree in each for d in tree.deprels) for each in (trees, reference))
    if unknown := foreign_labels(own, theirs):
        share, examples = (
            unknown.total() / own.total(),
            [name for name, _ in unknown.most_common(4)],
        )
        return f"{share:.0%} of its arcs have other labels, such as {', '.join(examples)}"
    met: Counter[str] = Counter()
    turned: Counter[str] = Counter()
    for tree, other in zip(trees, reference, strict=True):
        heads = tree.heads
        for word, (head, deprel) in enumerate(zip(other.heads, other.deprels, strict=True), 1):
            if head > 0 and heads[head - 1] != NO_HEAD:
                met[deprel] += 1
                if heads[head - 1] == word:
                    turned[deprel] += 1
    usual = [d for d, count in turned.most_common() if _FEWEST_ARCS <= count > met[d] / 2]
    usual = [deprel for deprel in usual if universal(deprel).lower() in _FUNCTION_WORDS]
    if sum(turned[deprel] for deprel in usual) > _SLIPS * met.total():
        return f"it turns most arcs of {', '.join(usual[:4])} the other way round"
    return ""


def foreign_labels(counts: Mapping[str, int], reference: Mapping[str, int]) -> Counter[str]:
    """The counts of labels that the reference's scheme lacks, if they are too many for slips."""
    own, known = _relations(counts.items()), _relations(reference.items())
    if not known:
        return Counter()
    if sum(known[label] for label in known.keys() - _UD_LABELS) <= _SLIPS * known.total():
        lawful, unseen = known.keys() | _UD_LABELS, 0.0
    else:
        # Twice the Good-Turing chance of a label that the reference merely has not shown yet.
        lawful, unseen = set(known), 2 * list(known.values()).count(1) / known.total()
    foreign = Counter({label: count for label, count in own.items() if label not in lawful})
    too_many = foreign.total() > max(_FEW_SLIPS, (_SLIPS + unseen) * own.total())
    return foreign if too_many else Counter()


def is_ud_label(deprel: str) -> bool:
    """Whether this is a label of Universal Dependencies, in any case."""
    return universal(deprel).lower() in _UD_LABELS


def _relations(counts: Iterable[tuple[str, int]]) -> Counter[str]:
    relations: Counter[str] = Counter()
    for deprel, count in counts:
        if deprel != BLANK:
            relations[universal(deprel).lower()] += count
    return relations
