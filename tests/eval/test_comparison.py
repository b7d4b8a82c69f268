import random
from typing import get_args

import pytest

from eval import score
from eval.comparison import UNALIGNED, Gold, Metric
from eval.correlation import Outcomes
from treebank import NO_HEAD, Arc, KBestArcs, Tree


def random_gold(chance):
    """A tree with some punctuation and some gaps."""
    order = chance.sample(range(1, (size := chance.randint(1, 7)) + 1), size)
    heads = {word: chance.choice(order[:at] or [0]) for at, word in enumerate(order)}
    return Tree(
        tuple(NO_HEAD if chance.random() < 0.1 else heads[word] for word in sorted(order)),
        tuple(chance.choice(["a", "a", "b", "punct"]) for _ in order),
    )


def accepted(tree, metric):
    """Every (word, head) that the metric takes for right."""
    arcs = {(word, head) for word, head in enumerate(tree.heads, 1) if head != NO_HEAD}
    turned = {(head, word) for word, head in arcs}
    above = {(word, top) for word, head in arcs for middle, top in arcs if middle == head}
    return arcs | {"undirected": turned, "ned": turned | above}.get(metric, set())


@pytest.mark.parametrize("metric", get_args(Metric))
@pytest.mark.parametrize("punctuation", [True, False])
def test_each_metric_against_sets_of_arcs(metric, punctuation):
    chance = random.Random(0)
    trees = [random_gold(chance) for _ in range(200)]
    systems, arcs, right, reachable = [], [], [], []
    for tree in trees:
        heads, k = [UNALIGNED, *range(NO_HEAD, len(tree) + 2)], chance.randint(1, 3)
        words = [
            [Arc(head, chance.choice("ab"), 0.1) for head in chance.sample(heads, k)]
            for _ in tree.heads
        ]
        arcs.append(KBestArcs.from_lists(words))
        systems.append(arcs[-1].tree())
        for word, (head, label, own) in enumerate(
            zip(tree.heads, tree.deprels, words, strict=True), 1
        ):
            if head != NO_HEAD and (punctuation or label != "punct"):
                hits = [
                    (word, arc.head) in accepted(tree, metric)
                    and (metric != "las" or arc.deprel == label)
                    for arc in own
                ]
                right.append(hits[0])
                reachable.append(any(hits))
    found = Outcomes.of(Gold.of(trees, punctuation=punctuation).compare(systems), arcs, metric)
    assert (found.right.tolist(), found.reachable.tolist()) == (right, reachable)


def test_one_turned_arc_costs_two_words_one_or_none():
    gold = Tree((0, 3, 1, 1), ("root", "case", "obl", "punct"))
    scores = score([gold], [Tree((0, 1, 2, 1), ("root", "prep", "pobj", "punct"))])
    assert (scores.uas, scores.undirected, scores.ned) == (50, 75, 100)
