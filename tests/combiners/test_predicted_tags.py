"""Sentences with predicted tags have their own weights, and no barrier trusts a doubtful tag."""

import json
from dataclasses import replace

import numpy as np
import pytest

from combiners.combination import Combination
from combiners.constraints.definitions import HARD, WEAK_BARRIER, Barrier, Constraints
from combiners.decoding.decoder import decode
from combiners.settings import CombinerSettings
from tests.combiners import cases
from tests.combiners.cases import arcs_of, sentence_of
from treebank import Example, Tree
from treebank.arcs import arcs_of_trees

GIVEN = sentence_of(["VERB", "NOUN"])
PREDICTED = replace(GIVEN, tag_confidence=(0.9, 0.9))
TREES = {"a": Tree((0, 1), ("root", "obj")), "b": Tree((0, 1), ("root", "obl"))}


def proposals(count):
    return {name: arcs_of_trees([tree] * count) for name, tree in TREES.items()}


def fitted(*kinds, start=None):
    """Member a is right where tags are given, and b where they are predicted."""
    gold = [Example(kind, TREES["a" if kind is GIVEN else "b"]) for kind in kinds] * 30
    return (start or Combination()).fit_weights(gold, proposals(len(gold)))


def winners(combination, *sentences):
    decisions = combination.decode(sentences, proposals(len(sentences)), CombinerSettings())
    return "".join(name for d in decisions for name, tree in TREES.items() if d.tree == tree)


def test_each_sentence_of_a_batch_gets_the_weights_of_its_kind():
    both = fitted(PREDICTED, start=fitted(GIVEN))
    stored = Combination.from_json(json.loads(json.dumps(both.to_json())))
    for combination in (
        both,
        stored,
        fitted(GIVEN, start=fitted(PREDICTED)),
        fitted(GIVEN, PREDICTED),
    ):
        assert winners(combination, GIVEN, PREDICTED, PREDICTED, GIVEN) == "abba"
        assert winners(combination, GIVEN) + winners(combination, PREDICTED) == "ab"


def test_a_lone_set_of_weights_serves_both_kinds():
    assert winners(fitted(GIVEN), GIVEN, PREDICTED) == "aa"
    assert winners(fitted(PREDICTED), GIVEN, PREDICTED) == "bb"


@pytest.mark.parametrize("blocker", [{"tags": ("VERB",)}, {"functions": ("root",)}], ids=str)
@pytest.mark.parametrize("unsure", [None, 0, 1, 2, 3])
def test_a_barrier_is_weak_where_it_rests_on_a_doubtful_tag(blocker, unsure):
    constraints = Constraints((), (Barrier("DET", "NOUN", **blocker),))
    confidence = tuple(0.7 if word == unsure else 0.999 for word in range(4))
    sentence = replace(sentence_of(["DET", "VERB", "NOUN", "ADV"]), tag_confidence=confidence)
    weak = unsure in ((0, 1, 2) if "tags" in blocker else (0, 2))
    arcs = arcs_of([(3, "det", 0.9)], [(0, "root", 1)], [(2, "obj", 1)], [(2, "advmod", 1)])
    [breach] = constraints.violations(sentence, arcs[0].tree())
    assert breach.penalty == (WEAK_BARRIER if weak else HARD)
    settings = CombinerSettings(constraints=("barrier",))
    [decision] = Combination(constraints).decode([sentence], {"a": arcs}, settings)
    assert (decision.tree == arcs[0].tree()) == weak


def test_the_decoder_equals_brute_force_under_doubtful_tags():
    constraints, changed = cases.constraint_sets()["barrier"], 0
    for seed in range(60):
        given, arcs = cases.random_case(seed, 3 + seed % 3)
        confidence = np.random.default_rng(seed).choice([0.6, 1, 1], len(given))
        values = []
        for sentence in (given, replace(given, tag_confidence=tuple(confidence))):
            lattice = cases.lattice_of(sentence, arcs, constraints)
            [choice], _ = decode(lattice.problems[0], CombinerSettings())
            values.append(lattice.problems[0].value(choice))
            assert values[-1:] == pytest.approx(
                cases.best_values(lattice, sentence, constraints, 1)
            )
        changed += values[1] > values[0]
    assert changed > 5
