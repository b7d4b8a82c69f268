"""Noticing labels that make a score mislead."""

from collections import Counter
from collections.abc import Sequence

from eval.comparison import Gold
from treebank import Tree
from treebank.schemes import scheme_difference


def subtype_hints(gold: Gold) -> list[str]:
    """A hint if subtypes are ignored in Surface-Syntactic UD, where they name the relation."""
    labels = {deprel for tree in gold.trees for deprel in tree.deprels}
    if gold.subtypes or not any(label.startswith("comp:") for label in labels):
        return []
    return [
        "the labels look like Surface-Syntactic UD, and comp:obj, comp:obl and the like all "
        "count as comp; tell them apart with `subtypes=True`"
    ]


def scheme_hints(gold: Gold, system: Sequence[Tree]) -> list[str]:
    """A hint if the system follows another annotation scheme."""
    if not (reason := scheme_difference(system, gold.trees)):
        return []
    return [
        f"the system follows another annotation scheme than gold ({reason}), so UAS and LAS "
        "mislead; go by neutral edge direction (ned) or undirected attachment"
    ]


def case_hints(gold: Gold, system: Sequence[Tree]) -> list[str]:
    """A hint if the system has labels that are gold's but for their case."""
    known = {gold.label(deprel) for tree in gold.trees for deprel in set(tree.deprels)}
    spelt = {label.lower(): label for label in sorted(known)}
    given = Counter(gold.label(deprel) for tree in system for deprel in tree.deprels)
    odd = [own for own, _ in given.most_common() if own not in known and own.lower() in spelt]
    if not odd:
        return []
    examples = ", ".join(f"{own} for {spelt[own.lower()]}" for own in odd[:3])
    words = sum(given[own] for own in odd)
    return [f"labels in another case than gold's count as wrong ({examples}; {words:,} in all)"]
