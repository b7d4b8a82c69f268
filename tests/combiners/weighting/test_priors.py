"""Members without fitted weights: grammars, files, and newcomers beside an earlier model."""

from dataclasses import replace

import pytest

from combiners.combination import Combination
from combiners.pool import pool_arcs
from combiners.settings import CombinerSettings
from combiners.weighting.accuracy import Accuracy
from combiners.weighting.weights import Weights
from eval import score
from tests.combiners.cases import arcs_of, noisy_members, sentence_of
from treebank import NO_HEAD, Example, Tree
from treebank.arcs import arcs_of_trees

GRAMMAR = {"rules": "grammar"}
MEASURED = Weights({"net": Accuracy(0.9, {}, {})})


def trees(combination, gold, proposals, weighing="fitted"):
    settings = CombinerSettings(weighing=weighing)
    return [d.tree for d in combination.decode([e.sentence for e in gold], proposals, settings)]


@pytest.mark.parametrize("weighing", ["fitted", "accuracy", "dawid-skene"])
def test_an_untrained_grammar_leaves_a_parsers_tree_alone(weighing):
    gold, proposals = noisy_members({"rules": 0.5, "file": 0.9})
    own = [arcs.tree() for arcs in proposals["file"]]
    assert trees(Combination(priors=GRAMMAR), gold, proposals, weighing) == own


@pytest.mark.parametrize("weights", [Weights(), MEASURED], ids=["unfitted", "measured"])
def test_a_rule_decides_a_near_tie_and_fills_a_gap(weights):
    net = arcs_of(
        [(3, "obl", 0.5), (3, "nmod", 0.45)],
        [(3, "obl", 0.7), (3, "nmod", 0.3)],
        [],
        [(3, "obl", 0.9)],
    )
    rules = arcs_of([(3, "nmod", 0.8)], [(3, "nmod", 0.8)], [(0, "root", 0.8)], [])
    proposals, sentences = {"rules": rules, "net": net}, [sentence_of("XXXX")]
    combination = Combination(given_weights=weights, priors=GRAMMAR)
    [decision] = combination.decode(sentences, proposals, CombinerSettings())
    assert decision.tree == Tree((3, 3, 0, 3), ("nmod", "obl", "root", "obl"))
    assert decision.confidence[3] == pytest.approx(0.9)
    pool = pool_arcs(sentences, proposals)
    assert pool.over_words(weights.probabilities(pool, "fitted", GRAMMAR)).max() <= 1 + 1e-6


@pytest.mark.parametrize(
    ("members", "weights", "words"),
    [
        (["rules", "b"], Weights(), "trusting b most, and the untrained rules only"),
        (["a", "own", "b"], Weights(), "b most, as the first file"),
        (["a", "net"], MEASURED, "net had 90.0% of its arcs right), and a, with no weights"),
    ],
)
def test_one_line_says_whom_the_run_trusts(members, weights, words):
    priors = {**GRAMMAR, "own": "backend", "b": "file", "a": "file"}
    combination = Combination(given_weights=weights, priors=priors)
    assert words in combination.describe_trust(members)
    assert combination.describe_trust(members[:1]) == ""


@pytest.mark.parametrize("seed", range(4))
def test_five_partial_trees_do_not_spoil_an_earlier_model(seed):
    accuracies = {"best": 0.85, "weak": 0.6, "new": 0.6}
    gold, proposals = noisy_members(accuracies, 200)
    first = Combination().fit_weights(gold, {name: proposals[name] for name in ("best", "weak")})
    few, arcs = noisy_members(accuracies, 5, seed + 1)
    few = [Example(s, Tree((*t.heads[:4], NO_HEAD, NO_HEAD), t.deprels)) for s, t in few]
    second = Combination().fit_weights(few, arcs, start=first)
    assert next(iter(second.weights.accuracies)) == "best"
    gold, proposals = noisy_members(accuracies, 200, 9)
    key, best = [e.tree for e in gold], [own.tree() for own in proposals["best"]]
    free = replace(second, constraints=second.constraints.only(()))
    assert score(key, trees(free, gold, proposals)).las >= score(key, best).las - 0.3


def test_enough_data_overturns_an_earlier_model():
    first = Combination().fit_weights(*noisy_members({"a": 0.9, "b": 0.5}, 200))
    gold, proposals = noisy_members({"a": 0.5, "b": 0.9}, 400, 1)
    second = Combination().fit_weights(gold, proposals, start=first)
    free = replace(second, constraints=second.constraints.only(()))
    gold, proposals = noisy_members({"a": 0.5, "b": 0.9}, 200, 2)
    assert score([e.tree for e in gold], trees(free, gold, proposals)).las > 88


def test_a_few_precise_rules_are_not_the_best_member():
    gold, proposals = noisy_members({"net": 0.7}, 20)
    proposals["rules"] = arcs_of_trees(
        [Tree((0, *[NO_HEAD] * 5), example.tree.deprels) for example in gold]
    )
    weights = Combination().fit_weights(gold, proposals).weights
    assert weights.accuracies["rules"].coverage == pytest.approx(1 / 6, abs=0.01)
    assert weights.most_accurate(proposals) == "net"
