import pytest

from treebank import NO_HEAD, Tree
from treebank.labels import UD_GROUPS, LabelScheme, universal

SUBJECT, OBJECT = UD_GROUPS


def test_subtypes_are_cut_at_the_first_colon():
    assert [universal(label) for label in ("obl", "obl:arg:in")] == ["obl", "obl"]


def test_the_groups_hold_both_versions_of_the_universal_labels():
    labels = "nsubj nsubj:pass nsubjpass csubj nsubj:outer csubj:outer obj obj:lvc dobj iobj obl"
    assert [label for label in labels.split() if label in SUBJECT] == labels.split()[:4]
    assert [label for label in labels.split() if label in OBJECT] == ["obj", "obj:lvc", "dobj"]


@pytest.mark.parametrize(
    ("heads", "deprels", "surplus"),
    [
        ((0, 1, 1, 1), "root nsubj csubj nsubj", 1),
        ((0, 1, 1, 1), "root nsubj nsubj:outer obj", 0),
        ((0, 1, 1, 3), "root nsubj ccomp nsubj", 0),
        ((0, 0, NO_HEAD, NO_HEAD), "nsubj nsubj nsubj nsubj", 0),
    ],
)
def test_surplus_counts_heads_with_two_subjects(heads, deprels, surplus):
    assert SUBJECT.surplus(Tree(heads, tuple(deprels.split()))) == surplus


def test_a_scheme_is_learned_from_partial_trees():
    scheme = LabelScheme.learn(
        [
            Tree((0, 1, 1, NO_HEAD), ("PRED", "SB", "_", "OA")),
            Tree((0,), ("PRED",)),
            Tree((0,), ("FRAG",)),
        ]
    )
    assert scheme == LabelScheme({"PRED": 2, "FRAG": 1}, {"SB": 1})
    assert (scheme.root, scheme.deprels) == ("PRED", ("FRAG", "PRED", "SB"))
    assert LabelScheme.learn([]).root == "root"


def test_several_roots_are_a_convention_only_when_they_are_not_rare():
    one, two = Tree((0,), ("root",)), Tree((0, 0), ("root", "root"))
    assert LabelScheme.learn([one] * 200 + [two]).single_root
    assert not LabelScheme.learn([one] * 20 + [two]).single_root
