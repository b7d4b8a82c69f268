from itertools import combinations, permutations, product

import numpy as np
import pytest
from scipy import stats

from eval.agreement import agreement, decisions, kappa
from eval.breakdown import classes, non_projective
from eval.comparison import Gold
from eval.correlation import Outcomes, correlation, mean_pearson_interval
from eval.shapley import shapley_values
from treebank import Arc, KBestArcs, Sentence, Tree


def outcomes(right, attached):
    return Outcomes(attached, right & attached, right & attached)


def test_pearson_is_scipys_with_abstentions_apart():
    random = np.random.default_rng(0)
    ease = random.random(500)
    first, second, attached = (random.random(500) < ease + 0.3 for _ in range(3))
    found = correlation(outcomes(first, attached), outcomes(second, np.ones(500, bool)))
    ours, theirs = first.astype(float), second.astype(float)
    assert found.pearson == pytest.approx(stats.pearsonr(ours[attached], theirs[attached])[0])
    assert found.pearson_all_words == pytest.approx(stats.pearsonr(ours * attached, theirs)[0])
    assert found.abstained == (~attached).sum()
    assert found.both_wrong == (attached & ~first & ~second).sum()
    first &= attached
    assert found.shared == pytest.approx(100 * (first & second).sum() / (first | second).sum())
    assert found.oracle_at_1 == pytest.approx(100 * (first | second).mean())


def test_the_interval_of_a_mean_coefficient_is_that_of_resampled_sentences():
    random = np.random.default_rng(3)
    ease = random.random((60, 1))
    first, second, third, attached = (random.random((60, 5)) < ease + 0.2 for _ in range(4))

    def mean(drawn):
        kept = attached[drawn]
        pairs = ((first[drawn][kept], other[drawn][kept]) for other in (second, third))
        return np.mean([np.corrcoef(*pair)[0, 1] for pair in pairs])

    draws = [mean(random.integers(60, size=60)) for _ in range(1000)]
    ours = outcomes(first.ravel(), attached.ravel())
    pairs = [(ours, outcomes(other.ravel(), np.ones(300, bool))) for other in (second, third)]
    gold = Gold.of([Tree((0,) * 5, ("x",) * 5)] * 60)
    expected = np.quantile(draws, [0.025, 0.975])
    assert mean_pearson_interval(pairs, gold) == pytest.approx(expected, abs=0.02)
    assert mean_pearson_interval(pairs, Gold.of([Tree((0,) * 300, ("x",) * 300)])) is None
    perfect = outcomes(np.ones(300, bool), np.ones(300, bool))
    assert mean_pearson_interval([(ours, perfect)], gold) is None


def test_a_coefficient_of_a_constant_is_undefined():
    always, mixed = np.ones(4, bool), np.array([True, False, True, False])
    assert correlation(outcomes(always, always), outcomes(mixed, always)).pearson is None
    silent = correlation(outcomes(always, ~always), outcomes(always, ~always))
    assert (silent.pearson, silent.shared, silent.p_mcnemar) == (None, None, 1)


def test_the_oracle_at_k_looks_at_every_candidate():
    gold = Gold.of([Tree((2, 0, 2, 2), ("nsubj:pass", "root", "obj", "obl"))])
    arcs = KBestArcs.from_lists([
        [Arc(3, "nsubj", 0.6), Arc(2, "nsubj", 0.4)],
        [Arc(0, "root", 1)],
        [Arc(2, "obl", 0.5), Arc(1, "obj", 0.5)],
        [],
    ])  # fmt: skip
    compared = gold.compare([arcs.tree()])
    assert Outcomes.of(compared, [arcs]).reachable.tolist() == [True, True, False, False]
    assert Outcomes.of(compared, [arcs], "uas").reachable.tolist() == [True, True, True, False]


def test_kappa_from_scipys_contingency_table():
    random = np.random.default_rng(1)
    first = random.integers(4, size=300)
    second = np.where(random.random(300) < 0.6, first, random.integers(4, size=300))
    table = stats.contingency.crosstab(first, second).count
    chance = np.trace(stats.contingency.expected_freq(table))
    expected = (np.trace(table) - chance) / (300 - chance)
    assert kappa(list(zip(first, second, strict=True))) == pytest.approx(expected)


def test_agreement_leaves_abstentions_out():
    first = decisions([Tree((2, 0, 2, -1, 2), ("nsubj:pass", "root", "obj", "_", "x"))])
    second = decisions([Tree((2, 0, 2, 2, 4), ("nsubj", "root", "obl", "x", "x"))])
    found = agreement(first, second)
    assert (found.words, found.head_agreement, found.arc_agreement) == (4, 75, 50)
    assert agreement([None], [None]).arc_kappa is None


def test_shapley_values_are_mean_gains_over_all_orders():
    random = np.random.default_rng(2)
    subsets = [frozenset(s) for size in range(1, 5) for s in combinations("abcd", size)]
    worth = {subset: random.uniform(50, 90) for subset in subsets}
    for member, value in shapley_values(worth).items():
        before = [frozenset(order[: order.index(member)]) for order in permutations("abcd")]
        assert value == pytest.approx(
            np.mean([worth[s | {member}] - worth.get(s, 0) for s in before])
        )


def test_non_projective_arcs_by_their_definition_in_every_small_tree():
    for heads in product(range(6), repeat=5):
        tree = Tree(heads, ("x",) * 5)
        if tree.fault():
            continue
        below = {word: {word} for word in range(6)}
        for _ in heads:
            for word, head in enumerate(heads, 1):
                below[head] |= below[word]
        spans = [(set(range(min(w, h) + 1, max(w, h))), h) for w, h in enumerate(heads, 1)]
        assert non_projective(tree) == [not between <= below[head] for between, head in spans]


def test_classes_share_out_the_counted_words():
    tree = Tree((4, 0, 2, 2, 2), ("a", "root", "b", "b", "punct"))
    blank = ("_",) * 5
    sentence = Sentence(blank, blank, ("N", "V", "N", "_", "P"), ("n", "v", "n", "x", "p"), blank)
    gold = Gold.of([tree], punctuation=False)
    found = {
        by: {name: gold.word[words].tolist() for name, words in parts.items()}
        for by, parts in classes(gold, [sentence]).items()
    }
    assert found == {
        "label": {"b": [3, 4], "a": [1], "root": [2]},
        "tag": {"N": [1, 3], "V": [2], "x": [4]},
        "arc_length": {"root": [2], "1": [3], "2": [4], "3–4": [1]},
        "sentence_length": {"1–10": [1, 2, 3, 4]},
        "projectivity": {"projective": [2, 3, 4], "non-projective": [1]},
    }
