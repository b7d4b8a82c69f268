import numpy as np
import pytest

from treebank import NO_HEAD, Tree
from treebank.schemes import pattern, scheme_difference

# "Cats chase mice in barns"
UD = Tree((2, 0, 2, 5, 2), ("nsubj", "root", "obj", "case", "obl"))
CLEAR = Tree((2, 0, 2, 2, 4), ("nsubj", "ROOT", "dobj", "prep", "pobj"))


def test_patterns_follow_the_path_between_the_words():
    paths = {
        (1, 0): "same arc",
        (0, 1): "reversed",
        (1, 1): "siblings",
        (2, 0): "grandparent",
        (0, 2): "grandchild",
        (3, 0): "great-grandparent",
    }
    random = np.random.default_rng(0)
    for _ in range(30):
        heads = (0, *(int(random.integers(1, word)) for word in range(2, 9)))
        lines = [[0]]
        for word, head in enumerate(heads, 1):
            lines.append([*lines[head], word])
        for word in range(1, 9):
            for head in set(range(9)) - {word}:
                shared = len(set(lines[word]) & set(lines[head]))
                steps = len(lines[word]) - shared, len(lines[head]) - shared
                found = pattern(Tree(heads, ("dep",) * 8), word, head)
                assert found.relation == paths.get(steps, "none")


def test_unattached_words_are_no_siblings():
    assert str(pattern(Tree((NO_HEAD,) * 2, ("_", "_")), 1, 2)) == "unattached"


@pytest.mark.parametrize(
    ("tree", "reference", "sign"),
    [
        (CLEAR, UD, "60% of its arcs have other labels, such as dobj, prep, pobj"),
        (UD, CLEAR, "other labels"),
        (Tree(CLEAR.heads, ("_",) * 5), UD, "turns most arcs of case"),
        (Tree(CLEAR.heads, UD.deprels), UD, "turns most arcs of case"),
    ],
)
def test_another_scheme_is_told_by_labels_or_by_arcs(tree, reference, sign):
    assert sign in scheme_difference([tree] * 10, [reference] * 10)


def test_errors_subtypes_case_and_gaps_are_no_other_scheme():
    wrong = Tree((2, 0, 5, 3, 2), ("NSUBJ:pass", "ROOT", "vocative", "mark", "nmod"))
    partial = Tree((2, *[NO_HEAD] * 4), ("nsubj", *"____"))
    for trees in [wrong] * 40, [partial] * 40, [CLEAR] + [UD] * 39:
        assert not scheme_difference(trees, [UD] * 40)
        assert not scheme_difference([UD] * 40, trees)
