"""Trees in another scheme are evidence for the other members' candidates, or take no part."""

import json

import pytest

from combiners.combination import Combination
from combiners.settings import CombinerSettings
from eval import score
from tests.combiners.cases import noisy_members
from treebank import NO_HEAD, Tree
from treebank.arcs import arcs_of_trees

FREE = CombinerSettings(constraints=())


def with_foreign(seed):
    """`other` is always right, in labels of its own, and leaves the last word unattached."""
    gold, proposals = noisy_members({"a": 0.7, "b": 0.7}, 200, seed)
    other = [
        Tree((*tree.heads[:5], NO_HEAD), (*(f"@{label}>" for label in tree.deprels[:5]), "_"))
        for _, tree in gold
    ]
    return gold, {"other": arcs_of_trees(other), **proposals}


@pytest.fixture(scope="module")
def fitted():
    combination = Combination().fit_weights(*with_foreign(0))
    return Combination.from_json(json.loads(json.dumps(combination.to_json())))


def trees(combination, members, settings=FREE):
    gold, proposals = with_foreign(1)
    arcs = {name: proposals[name] for name in members}
    return [d.tree for d in combination.decode([e.sentence for e in gold], arcs, settings)]


def test_a_foreign_tree_helps_to_choose_and_gives_no_label(fitted):
    gold, proposals = with_foreign(1)
    key, helped = [example.tree for example in gold], trees(fitted, proposals)
    assert fitted.roles(proposals).evidence == ["other"]
    assert fitted.calibrated(list(proposals)) and not fitted.warnings(proposals, FREE)
    assert score(key, helped).las > score(key, trees(fitted, "ab")).las + 5
    assert not any("@" in label for tree in helped for label in tree.deprels)


def test_other_weighings_cannot_read_it_and_say_so(fitted):
    equal = CombinerSettings(weighing="equal")
    assert trees(fitted, ["other", "a"], equal) == trees(fitted, "a", equal)
    assert "another annotation scheme" in fitted.warnings(with_foreign(1)[1], equal)["other"]


def test_alone_it_gives_its_own_tree(fitted):
    own = [arcs.tree().heads[:5] for arcs in with_foreign(1)[1]["other"]]
    assert [tree.heads[:5] for tree in trees(fitted, ["other"], CombinerSettings())] == own


def test_without_gold_trees_it_takes_no_part():
    assert trees(Combination(), ["a", "other", "b"]) == trees(Combination(), "ab")
    proposals = with_foreign(1)[1]
    combination = Combination(priors={"a": "file", "b": "file", "other": "backend"})
    [warning] = combination.warnings(proposals, FREE).values()
    assert "other takes no part, as it follows another annotation scheme than a" in warning
    assert "train(systems)" in warning
