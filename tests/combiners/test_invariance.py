"""A mute member is worth nothing, and only the order of files counts."""

from functools import cache
from typing import get_args

import pytest

from combiners.combination import Combination
from combiners.settings import CombinerSettings, Weighing
from tests.combiners.cases import noisy_members
from treebank import KBestArcs

GOLD, PROPOSALS = noisy_members({"a": 0.7, "b": 0.8, "c": 0.6}, 30)
PROPOSALS["mute"] = [KBestArcs.from_lists([[]] * 6)] * len(GOLD)


@cache
def combination_of(members, fitted, kind):
    combination = Combination(priors=dict.fromkeys(members, kind))
    if fitted := [name for name in members if name in fitted]:
        return combination.fit_weights(GOLD, {name: PROPOSALS[name] for name in fitted}, [fitted])
    return combination


def decided(members, fitted, weighing, kind="backend"):
    proposals = {name: PROPOSALS[name] for name in members}
    combination = combination_of(tuple(members), fitted, kind)
    settings = CombinerSettings(weighing=weighing)
    decisions = combination.decode([example.sentence for example in GOLD], proposals, settings)
    return [(decision.tree, decision.confidence.round(6).tolist()) for decision in decisions]


@pytest.mark.parametrize("weighing", get_args(Weighing))
@pytest.mark.parametrize("fitted", [(), ("a",), ("a", "b", "c"), tuple(PROPOSALS)], ids="+".join)
class TestUnderEveryWeighing:
    @pytest.mark.parametrize("members", ["a", "ab", "abc"])
    def test_a_mute_member_changes_nothing(self, members, fitted, weighing):
        assert decided(["mute", *members], fitted, weighing) == decided(members, fitted, weighing)

    def test_the_order_of_backends_changes_nothing(self, fitted, weighing):
        assert decided("abc", fitted, weighing) == decided("cba", fitted, weighing)


def test_the_order_of_files_breaks_ties():
    assert decided("ab", (), "equal", "file") != decided("ba", (), "equal", "file")
