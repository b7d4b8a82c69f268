"""A parser is as right in another scheme as it is in gold's."""

import random

from eval.comparison import Gold
from eval.conventions import in_gold_scheme
from treebank import NO_HEAD, Tree

# "she saw dogs in parks", with the phrase on the verb or on the noun.
UD = {
    2: Tree((2, 0, 2, 5, 2), ("nsubj", "root", "obj", "case", "obl")),
    3: Tree((2, 0, 2, 5, 3), ("nsubj", "root", "obj", "case", "nmod")),
}


def foreign(site, label="OBJ"):
    return Tree((2, 0, 2, site, 4), ("SUBJ", "MAIN", label, "PREP", "POBJ"))


def test_only_true_errors_remain():
    chance = random.Random(0)
    sites = [chance.choice([2, 3]) for _ in range(200)]
    misplaced, mislabelled = range(0, 200, 20), range(1, 200, 40)
    trees = [
        foreign(5 - site if at in misplaced else site, "SUBJ" if at in mislabelled else "OBJ")
        for at, site in enumerate(sites)
    ]
    gold = Gold.of([UD[site] for site in sites])
    assert not gold.compare(trees).right("las").any()
    for metric, labels in (("las", mislabelled), ("uas", ())):
        wrong = ~gold.compare(in_gold_scheme(gold, trees, metric)).right(metric)
        found = set(zip(gold.sentence[wrong].tolist(), gold.word[wrong].tolist(), strict=True))
        assert found == {(at, 5) for at in misplaced} | {(at, 3) for at in labels}


def test_one_sentence_cannot_show_a_convention():
    [tree] = in_gold_scheme(Gold.of([UD[2]]), [foreign(2)], "uas")
    assert tree.heads == (2, 0, 2, NO_HEAD, NO_HEAD)


def test_gaps_on_either_side_stay():
    partial = Tree((2, 0, NO_HEAD, 5, 2), UD[2].deprels)
    silent = Tree((NO_HEAD, 0, 2, 2, 4), foreign(2).deprels)
    gold = Gold.of([partial, *[UD[2]] * 5])
    tree, *_ = in_gold_scheme(gold, [silent, *[foreign(2)] * 5], "las")
    assert tree.heads == (NO_HEAD, 0, 2, 5, 2)


def test_a_common_departure_that_no_pattern_predicts_is_not_judged():
    """Gold hangs the comma on one of the four words that are its siblings in the foreign tree."""
    labels = ("root", "conj", "conj", "conj", "conj", "punct")
    gold = Gold.of([Tree((0, 1, 1, 1, 1, 2 + at % 4), labels) for at in range(20)])
    trees = in_gold_scheme(gold, [Tree((0, 1, 1, 1, 1, 1), labels)] * 20, "las")
    assert {tree.heads for tree in trees} == {(0, 1, 1, 1, 1, NO_HEAD)}
