"""Learning constraints from a treebank: hard where the evidence is strong, else penalties."""

from collections import Counter
from collections.abc import Iterator, Sequence

from combiners.constraints.definitions import HARD, WEAK_BARRIER, Barrier, Constraints, Unique
from treebank import Example, Tree
from treebank.barriers import BarrierTable, TagPair
from treebank.labels import UD_GROUPS, LabelGroup, LabelScheme

# Doubled heads, as a share of a group's dependents, up to which it is hard, and then soft.
_HARD_DOUBLING = 0.02
_SOFT_DOUBLING = 0.1
_UNIQUE_PENALTY = 0.2
# Dependents that a label needs, never two on one head, to be a group of its own.
_LABEL_EVIDENCE = 300

# Good-Turing chance that a pair's next arc passes over something new, and the number of passes
# that the item's frequency would predict: the limits for hard barriers, then for soft ones.
_HARD_BARRIER = 0.002, 10.0
_SOFT_BARRIER = 0.05, 1.0


def learn_constraints(examples: Sequence[Example]) -> Constraints:
    """Unique label groups, barriers, and whether a tree has one root."""
    trees = [tree for _, tree in examples]
    scheme = LabelScheme.learn(trees)
    unique = tuple(_unique(trees, scheme))
    return Constraints(unique, tuple(_barriers(examples)), single_root=scheme.single_root)


def _unique(trees: Sequence[Tree], scheme: LabelScheme) -> Iterator[Unique]:
    for group in UD_GROUPS:
        dependents = sum(count for label, count in scheme.word_labels.items() if label in group)
        doubled = sum(map(group.surplus, trees))
        if dependents and doubled <= _SOFT_DOUBLING * dependents:
            yield Unique(group, HARD if doubled <= _HARD_DOUBLING * dependents else _UNIQUE_PENALTY)
    doubled_labels = {
        label
        for tree in trees
        for (_, label), count in Counter(zip(tree.heads, tree.deprels, strict=True)).items()
        if count > 1
    }
    for label, count in sorted(scheme.word_labels.items()):
        grouped = any(label in group for group in UD_GROUPS)
        if count >= _LABEL_EVIDENCE and label not in doubled_labels and not grouped:
            yield Unique(LabelGroup(label, (label,)))


def _barriers(examples: Sequence[Example]) -> Iterator[Barrier]:
    by_tag = BarrierTable.count((s.upos, s.upos, tree.heads) for s, tree in examples)
    by_function = BarrierTable.count((s.upos, tree.deprels, tree.heads) for s, tree in examples)
    # Punctuation is no barrier: Bick found that it does harm as one.
    words = [
        (tag, deprel)
        for sentence, tree in examples
        for form, tag, deprel in zip(sentence.forms, sentence.upos, tree.deprels, strict=True)
        if any(map(str.isalnum, form))
    ]
    tags = Counter(tag for tag, _ in words if tag != "_")
    functions = Counter(deprel for _, deprel in words if deprel != "_")
    for pair in sorted(by_tag.arcs):
        blocking = _blocking(by_tag, pair, tags), _blocking(by_function, pair, functions)
        for penalty in (HARD, WEAK_BARRIER):
            found = [tuple(sorted(i for i in items if items[i] == penalty)) for items in blocking]
            if any(found):
                yield Barrier(
                    pair.dependent,
                    pair.head,
                    "right" if pair.rightward else "left",
                    tags=found[0],
                    functions=found[1],
                    penalty=penalty,
                )


def _blocking(table: BarrierTable, pair: TagPair, items: Counter[str]) -> dict[str, float]:
    """The penalty of each item that the pair's arcs never passed over, where that is telling."""
    arcs, total = table.arcs[pair], items.total()
    novelty = (1 + sum(count == 1 for count in table.between[pair].values())) / arcs
    return {
        item: penalty
        for penalty, (chance, passes) in ((WEAK_BARRIER, _SOFT_BARRIER), (HARD, _HARD_BARRIER))
        for item, count in items.items()
        if novelty <= chance and arcs * count >= passes * total and table.blocks(pair, item)
    }
