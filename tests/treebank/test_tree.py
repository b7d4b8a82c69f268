from itertools import permutations, product

from treebank import NO_HEAD, Tree


def every_tree(words, extra=()):
    for heads in product([*range(NO_HEAD, words + 1), *extra], repeat=words):
        yield Tree(heads, ("dep",) * words)


def ancestors(tree, word):
    chain = []
    while 0 < word <= len(tree) and len(chain) < len(tree):
        chain.append(word := tree.heads[word - 1])
    return chain


def test_faults_are_just_the_cycles_and_the_heads_out_of_range():
    for tree in every_tree(4, extra=[5]):
        guilty = {w for w in range(1, 5) if tree.heads[w - 1] == 5 or w in ancestors(tree, w)}
        fault = tree.fault()
        assert fault[0] in guilty if guilty else fault is None


def test_crossing_arcs_are_those_with_one_end_inside_another():
    for tree in every_tree(4):
        arcs = [(w, *sorted((w, head))) for w, head in enumerate(tree.heads, 1) if head != NO_HEAD]
        pairs = [(v, w) for (v, a, b), (w, c, d) in permutations(arcs, 2) if a < c < b < d]
        assert tree.crossing() == {word for pair in pairs for word in pair}


def test_the_number_of_projective_trees_is_the_known_one():
    whole = [tree for tree in every_tree(4) if tree.complete and not tree.fault()]
    assert len(whole) == 5**3  # Cayley's formula.
    assert sum(not tree.crossing() for tree in whole) == 55  # C(3n, n) / (2n + 1).
