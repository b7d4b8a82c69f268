"""The moves and the static oracle."""

import pytest

from parsers.transition.static_oracle import static_oracle, within_reach
from parsers.transition.system import State
from tests.parsers.neural.samples import all_trees
from treebank import Tree
from treebank.reading import read_treebank


def rebuilt(heads):
    found = [None] * len(heads)
    for state, move in static_oracle(heads):
        assert move in state.moves(len(heads), single_root=heads.count(0) == 1)
        if move.depth:
            head, dependent = state.arc(move)
            found[dependent - 1] = head
    return tuple(found)


def test_figure_3_move_for_move():
    steps = [
        (str(move), state.after(move)) for state, move in static_oracle([5, 1, 0, 5, 3, 3, 6, 0])
    ]
    assert [(move, list(state.queue[:2]), list(state.stack)) for move, state in steps] == [
        ("SHIFT", [1, 2], [0]),
        ("SHIFT", [2, 3], [1, 0]),
        ("RIGHT-ARC(1)", [1, 3], [0]),
        ("SHIFT", [3, 4], [1, 0]),
        ("SHIFT", [4, 5], [3, 1, 0]),
        ("SHIFT", [5, 6], [4, 3, 1, 0]),
        ("LEFT-ARC(1)", [5, 6], [3, 1, 0]),
        ("LEFT-ARC(2)", [5, 6], [3, 0]),
        ("RIGHT-ARC(1)", [3, 6], [0]),
        ("SHIFT", [6, 7], [3, 0]),
        ("SHIFT", [7, 8], [6, 3, 0]),
        ("RIGHT-ARC(1)", [6, 8], [3, 0]),
        ("RIGHT-ARC(1)", [3, 8], [0]),
        ("RIGHT-ARC(1)", [0, 8], []),
        ("SHIFT", [8], [0]),
        ("RIGHT-ARC(1)", [0], []),
        ("SHIFT", [], [0]),
    ]


@pytest.mark.parametrize("words", [1, 2, 3, 4, 5])
def test_every_small_tree_is_rebuilt(words):
    assert len(all_trees(words)) == (words + 1) ** (words - 1)
    assert [rebuilt(heads) for heads in all_trees(words)] == all_trees(words)


def test_every_training_tree_is_rebuilt(shared):
    paths = sorted(shared.glob("treebanks/*/train.conllu"))
    trees = {record.example.tree.heads for path in paths for record in read_treebank(path)}
    assert trees and [heads for heads in trees if rebuilt(heads) != heads] == []


@pytest.mark.parametrize("single_root", [True, False])
def test_a_reach_of_one_gives_exactly_the_projective_trees(single_root):
    def outcomes(state):
        if state.final:
            yield tuple(h for w in range(1, 5) for h, ds in enumerate(state.dependents) if w in ds)
        else:
            for move in state.moves(1, single_root):
                yield from outcomes(state.after(move))

    projective = {t for t in all_trees(4, single_root) if not Tree(t, ("_",) * 4).crossing()}
    assert set(outcomes(State.initial(4))) == projective


@pytest.mark.parametrize("reach", [1, 2])
def test_lifting_changes_only_trees_that_are_out_of_reach(reach):
    def needed(heads):
        return max(move.depth for _, move in static_oracle(heads))

    for heads in all_trees(5, True):
        lifted = tuple(within_reach(heads, reach))
        assert needed(lifted) <= reach and lifted.count(0) == 1
        assert (lifted == heads) == (needed(heads) <= reach)
