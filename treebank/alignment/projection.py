"""Laying another file's arcs over the words of a sentence."""

from collections.abc import Iterable, Sequence

from treebank.alignment.sentences import Counterpart
from treebank.arcfile import ArcLine
from treebank.arcs import Arc, KBestArcs, arcs_of_trees
from treebank.record import Record
from treebank.sentence import BLANK
from treebank.tree import NO_HEAD, Tree

# A parser that cut the words around an arc differently is seldom right about that arc, so such a
# vote does little more than break ties.
_NEAR_VOTE = 0.1


def project_tree(found: Iterable[Counterpart[Record]], words: int) -> Tree:
    """Their arcs whose dependent and head are both among our `words` words."""
    heads, deprels = [NO_HEAD] * words, [BLANK] * words
    for record, same, _ in found:
        tree = record.tree
        if len(tree) == words and _unmoved(same, words):
            return tree
        for theirs, ours in same.items():
            head = tree.heads[theirs - 1]
            if (head := head and same.get(head, NO_HEAD)) != NO_HEAD:
                heads[ours - 1], deprels[ours - 1] = head, tree.deprels[theirs - 1]
    return Tree(tuple(heads), tuple(deprels))


def project_trees(
    found: Sequence[Sequence[Counterpart[Record]]], lengths: Sequence[int]
) -> list[KBestArcs]:
    """Their trees as votes on our sentences, with weak ones where words were split or joined.

    The parts of a split word count as that word, which gets the arc that leaves them, and a
    joined word counts as its middle part.
    """
    trees = list(map(project_tree, found, lengths))
    weak: list[list[int]] = [[] for _ in trees]
    for at, own in enumerate(found):
        if any(counterpart.near for counterpart in own):
            trees[at], weak[at] = _with_near_arcs(trees[at], own)
    votes = arcs_of_trees(trees)
    for arcs, words in zip(votes, weak, strict=True):
        if words:
            arcs.probabilities[words] = _NEAR_VOTE
    return votes


def _with_near_arcs(tree: Tree, found: Iterable[Counterpart[Record]]) -> tuple[Tree, list[int]]:
    """The tree with the arcs that rest on split or joined words, and those arcs' places."""
    heads, deprels, added = list(tree.heads), list(tree.deprels), []
    for record, same, near in found:
        places = same | near
        for theirs, ours in places.items():
            if heads[ours - 1] == NO_HEAD:
                head = record.tree.heads[theirs - 1]
                if (head := head and places.get(head, ours)) != ours:
                    heads[ours - 1], deprels[ours - 1] = head, record.tree.deprels[theirs - 1]
                    added.append(ours - 1)
    return Tree(tuple(heads), tuple(deprels)), added


def project_arcs(found: Iterable[Counterpart[ArcLine]], words: int) -> KBestArcs:
    """The same for one sentence's k-best arcs. Candidates that come to be one arc add up."""
    rows: list[list[Arc]] = [[] for _ in range(words)]
    for record, same, near in found:
        if len(record) == words and _unmoved(same, words):
            return record.arcs
        candidates, places = record.arcs.to_lists(), same | near
        for theirs, ours in places.items():
            moved = [
                arc._replace(
                    head=arc.head and places.get(arc.head, ours),
                    probability=arc.probability
                    * (_NEAR_VOTE if theirs in near or arc.head in near else 1),
                )
                for arc in candidates[theirs - 1]
            ]
            # Where the parser's own choice cannot be told, its second thoughts are no vote.
            if moved and moved[0].head != ours and not rows[ours - 1]:
                rows[ours - 1] = _summed([arc for arc in moved if arc.head != ours])
    return KBestArcs.from_lists(rows)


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
