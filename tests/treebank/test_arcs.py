from treebank import NO_HEAD, Arc, KBestArcs, Tree
from treebank.arcs import arcs_of_trees


def test_lists_come_back_with_their_rules_and_abstentions():
    words = [[Arc(3, "obj", 0.25, "late"), Arc(3, "nsubj", 0.5)], [], [Arc(0, "root", 1.0, "top")]]
    arcs = KBestArcs.from_lists(words)
    assert arcs.to_lists() == words
    assert arcs.heads.tolist() == [[3, 3], [NO_HEAD, NO_HEAD], [0, NO_HEAD]]
    assert arcs.tree() == Tree((3, NO_HEAD, 0), ("obj", "_", "root"))


def test_abstaining_on_every_word_still_gives_one_column():
    arcs = KBestArcs.from_lists([[], []])
    assert (arcs.heads.shape, arcs.rules, arcs.to_lists()) == ((2, 1), None, [[], []])
    assert arcs.tree() == Tree((NO_HEAD, NO_HEAD), ("_", "_"))


def test_finished_trees_are_certain_arcs():
    trees = [Tree((2, 0), ("det", "root")), Tree((0, NO_HEAD, 1), ("root", "_", "obj"))]
    arcs = arcs_of_trees(trees)
    assert [own.tree() for own in arcs] == trees
    assert arcs[1].to_lists() == [[Arc(0, "root", 1.0)], [], [Arc(1, "obj", 1.0)]]
    assert arcs[1].probabilities.tolist() == [[1], [0], [1]]
    assert arcs_of_trees([]) == []
