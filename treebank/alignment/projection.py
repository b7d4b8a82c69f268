"""Laying another file's arcs over the words of a sentence."""

from collections.abc import Iterable, Sequence

from treebank.alignment.sentences import Counterpart
from treebank.arcfile import ArcLine
from treebank.arcs import Arc, KBestArcs
from treebank.record import Record
from treebank.sentence import BLANK
from treebank.tree import NO_HEAD, Tree


def project_tree(found: Iterable[Counterpart[Record]], words: int, *, near: bool = True) -> Tree:
    """Their arcs whose dependent and head both have counterparts among our `words` words.

    With `near`, the parts of a split word count as that word, which gets the arc that leaves
    them, and a joined word counts as its middle part.
    """
    heads, deprels = [NO_HEAD] * words, [BLANK] * words
    for counterpart in found:
        tree, places = counterpart.record.tree, _places(counterpart, near)
        if len(tree) == words and _unmoved(places, words):
            return tree
        for theirs, ours in places.items():
            head = tree.heads[theirs - 1]
            head = head and places.get(head, ours)
            if head != ours and heads[ours - 1] == NO_HEAD:
                heads[ours - 1], deprels[ours - 1] = head, tree.deprels[theirs - 1]
    return Tree(tuple(heads), tuple(deprels))


def project_arcs(found: Iterable[Counterpart[ArcLine]], words: int) -> KBestArcs:
    """The same for k-best arcs. Candidates that come to be one arc add up."""
    rows: list[list[Arc]] = [[] for _ in range(words)]
    for counterpart in found:
        arcs, places = counterpart.record.arcs, _places(counterpart, near=True)
        if len(arcs) == words and _unmoved(places, words):
            return arcs
        candidates = arcs.to_lists()
        for theirs, ours in places.items():
            moved = [
                arc._replace(head=arc.head and places.get(arc.head, ours))
                for arc in candidates[theirs - 1]
            ]
            # Where the parser's own choice cannot be told, its second thoughts are no vote.
            if moved and moved[0].head != ours and not rows[ours - 1]:
                rows[ours - 1] = _summed([arc for arc in moved if arc.head != ours])
    return KBestArcs.from_lists(rows)


def _places(counterpart: Counterpart[Record], near: bool) -> dict[int, int]:
    return counterpart.same | counterpart.near if near and counterpart.near else counterpart.same


def _unmoved(places: dict[int, int], words: int) -> bool:
    return len(places) == words and list(places) == list(places.values())


def _summed(arcs: Sequence[Arc]) -> list[Arc]:
    distinct: dict[tuple[int, str], Arc] = {}
    for arc in arcs:
        if earlier := distinct.get(arc[:2]):
            arc = earlier._replace(probability=earlier.probability + arc.probability)
        distinct[arc[:2]] = arc
    first, *others = distinct.values()
    return [first, *sorted(others, key=lambda arc: -arc.probability)]
