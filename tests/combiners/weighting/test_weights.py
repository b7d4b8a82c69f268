import json
from dataclasses import replace

import numpy as np
import pytest

from combiners.combination import Combination
from combiners.labelling import Labelling
from combiners.pool import pool_arcs
from combiners.settings import CombinerSettings
from combiners.weighting.accuracy import Accuracy
from combiners.weighting.features import RETIRED, measures
from combiners.weighting.loglinear import LogLinear
from combiners.weighting.weights import Weights
from eval import score
from tests.combiners.cases import arcs_of, sentence_of
from treebank import Example, Tree
from treebank.arcs import arcs_of_trees


def simulated(seed, sentences=1600):
    """`nouns` errs on a tenth of nouns and half of verbs; `verbs` the other way; `twin` copies."""
    random = np.random.default_rng(seed)
    gold, trees = [], {"nouns": [], "twin": [], "verbs": []}
    for _ in range(sentences):
        tags = [str(tag) for tag in random.choice(["NOUN", "VERB"], 6)]
        labels = ["root", *(f"l{n}" for n in random.integers(0, 9, 5))]
        gold.append(Example(sentence_of(tags), Tree(tuple(range(6)), tuple(labels))))
        for name, forte in (("nouns", "NOUN"), ("verbs", "VERB")):
            wrong = random.random(6) < np.where(np.array(tags) == forte, 0.1, 0.5)
            noisy = np.where(wrong, [f"l{n}" for n in random.integers(0, 9, 6)], labels).tolist()
            trees[name].append(Tree(tuple(range(6)), ("root", *noisy[1:])))
    trees["twin"] = trees["nouns"]
    return gold, {name: arcs_of_trees(own) for name, own in trees.items()}


@pytest.fixture(scope="module")
def combination():
    return Combination().fit_weights(*simulated(1))


def las(combination, weighing):
    gold, proposals = simulated(2)
    decisions = combination.decode(
        [e.sentence for e in gold], proposals, CombinerSettings(weighing=weighing)
    )
    return score([e.tree for e in gold], [decision.tree for decision in decisions]).las


def test_the_model_learns_whom_to_trust_where(combination):
    # Trusting each on its own tag is right on the root and on 1 - 0.1 * 8 / 9 of the rest.
    ideal = 100 * (1 + 5 * (1 - 0.1 * 8 / 9)) / 6
    assert las(combination, "fitted") == pytest.approx(ideal, abs=1.5)
    assert las(combination, "tag") == pytest.approx(ideal, abs=1.5)
    assert las(combination, "equal") < ideal - 10


def test_confidence_is_calibrated_on_fresh_sentences(combination):
    gold, proposals = simulated(3)
    decisions = combination.decode([e.sentence for e in gold], proposals, CombinerSettings())
    confidence = np.concatenate([decision.confidence for decision in decisions])
    right = np.concatenate(
        [np.equal(d.tree.deprels, e.tree.deprels) for d, e in zip(decisions, gold, strict=True)]
    )
    for band in confidence < np.median(confidence), confidence >= np.median(confidence):
        assert confidence[band].mean() == pytest.approx(right[band].mean(), abs=0.02)


def with_doubtful_tags(seed):
    """`trusting` is right wherever the tagger is sure, and `wary` wherever it is not."""
    random = np.random.default_rng(seed)
    gold, trees = [], {"trusting": [], "wary": []}
    for sure in random.random((400, 6)) < 0.7:
        sentence = replace(sentence_of("XXXXXX"), tag_confidence=tuple(np.where(sure, 1, 0.5)))
        labels = random.permuted(np.tile([["a"], ["b"]], 6), axis=0)
        gold.append(Example(sentence, Tree(tuple(range(6)), ("root", *labels[0, 1:].tolist()))))
        for name, right in (("trusting", sure), ("wary", ~sure)):
            own = np.where(right, *labels)[1:].tolist()
            trees[name].append(Tree(tuple(range(6)), ("root", *own)))
    return gold, {name: arcs_of_trees(own) for name, own in trees.items()}


def test_the_model_learns_whom_to_trust_where_the_tagger_doubts():
    fitted = Combination().fit_weights(*with_doubtful_tags(1))
    gold, proposals = with_doubtful_tags(2)
    decisions = fitted.decode([e.sentence for e in gold], proposals, CombinerSettings())
    assert [decision.tree for decision in decisions] == [e.tree for e in gold]


def test_a_subset_has_the_weights_that_it_would_have_alone(combination):
    gold, proposals = simulated(1)
    del proposals["twin"]
    alone = Combination().fit_weights(gold, proposals)
    key = frozenset(proposals)
    assert combination.weights.models[key] == alone.weights.models[key]


def test_a_combination_survives_json(combination):
    again = Combination.from_json(json.loads(json.dumps(combination.to_json())))
    assert again.weights == combination.weights
    assert again.constraints == combination.constraints
    assert again.labelling == combination.labelling


@pytest.mark.parametrize(
    ("weighing", "first"),
    # Squared odds: 0.75 gives 9, 0.5 gives 1, and 2/3 gives 4.
    [("equal", 1 / 2), ("accuracy", 9 / 10), ("tag", 1 / 5), ("label", (4 / 5) / (4 / 5 + 9 / 18))],
)
def test_voting_schemes(weighing, first):
    accuracies = {
        "a": Accuracy(0.75, {"X": 0.5}, {"one": 2 / 3}),
        "b": Accuracy(0.5, {"X": 2 / 3}, {"two": 0.75}),
    }
    proposals = {"a": arcs_of([(2, "one", 1)], []), "b": arcs_of([(2, "two", 1)], [])}
    pool = pool_arcs([sentence_of("XX")], proposals)
    assert Weights(accuracies).probabilities(pool, weighing) == pytest.approx([first, 1 - first])


def test_pooling_merges_candidates_and_mends_impossible_labels():
    proposals = {
        "a": arcs_of([(2, "nsubj", 0.5), (0, "obj", 0.25)], [(2, "obj", 1)], [(2, "root", 1)]),
        "b": arcs_of([(2, "nsubj", 1)], [(0, "root", 1)], [(2, "_", 1)]),
    }
    pool = pool_arcs([sentence_of(["NOUN", "VERB", "PUNCT"])], proposals, Labelling())
    labels = [pool.deprels[label] for label in pool.label]
    assert list(zip(pool.word, pool.head, labels, strict=True)) == [
        (0, 0, "root"),
        (0, 2, "nsubj"),
        (1, 0, "root"),
        (2, 2, "punct"),
    ]
    assert pool.probability.tolist() == [[0.25, 0.5, 0, 1], [0, 1, 1, 1]]
    assert pool.rank.tolist() == [[1, 0, -1, 0], [-1, 0, 0, 0]]


def test_the_votes_that_cross_an_arc_are_summed_within_its_sentence():
    tree = arcs_of([(3, "obj", 1)], [(4, "advmod", 1)], [(0, "root", 1)], [(3, "obl", 1)])
    pool = pool_arcs([sentence_of(["NOUN", "ADV", "VERB", "ADJ"])] * 2, {"a": tree * 2})
    mixture = np.array([0.1, 0.2, 0.4, 0.8] * 2)
    crossing = dict(measures(pool, mixture))["crossing arcs"]
    assert crossing == pytest.approx([0.2, 0.5, 0.2, 0] * 2)


def test_retired_features_are_not_fitted_but_their_stored_weights_apply(combination):
    for model in combination.weights.models.values():
        assert RETIRED.isdisjoint([*model.dense, *model.sparse])
    pool = pool_arcs([sentence_of("XX")], {"a": arcs_of([(2, "obj", 1)], [(0, "root", 1)])})
    stored = LogLinear({"log length": 1.0}, {"form and label": {"w1 root": np.log(3) / 2}})
    assert stored.probabilities(pool, np.ones(2)) == pytest.approx([2 / 3, 3 / 4])
