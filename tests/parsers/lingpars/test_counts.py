from math import log

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import log_softmax

from parsers.lingpars.contexts.mixing import PENALTY, fit_weights
from parsers.lingpars.contexts.passes import Pass
from parsers.lingpars.contexts.tables import Table
from parsers.lingpars.matrix.candidates import Candidates
from parsers.lingpars.matrix.index import Index, distinct
from tests.parsers.lingpars.tiny import CHASE, Tiny


def candidates(words, values):
    return Candidates(np.array(words), *np.zeros((2, len(words)), int), np.array(values, float))


def test_the_index_agrees_with_a_dictionary():
    random = np.random.default_rng(1)
    keys = random.integers(0, 400, 1000) << random.choice([0, 50], 1000)
    rows = {key: row for row, key in enumerate(dict.fromkeys(keys[:500].tolist()))}
    found, numbered = distinct(keys[:500])
    assert found.tolist() == list(rows)
    assert numbered.tolist() == [rows[key] for key in keys[:500].tolist()]
    assert Index(found).find(keys).tolist() == [rows.get(k, len(rows)) for k in keys.tolist()]
    assert Index(found[:0]).find(keys[:2]).tolist() == [0, 0]


def test_a_table_counts_surprises_and_judges_each_block_by_the_earlier_ones():
    weighed = candidates([1, 1, 2, 2, 3, 3], [0.2, 0.8, 0.5, 0.5, 0.9, 0.1])
    right = np.array([1, 0, 1, 0, 0, 1], bool)
    table, evidence = Table.count(np.array([7, 4] * 3), weighed, right, np.array([0, 2, 4, 6]))
    # Key 7 was right at 0.2 and 0.5 and wrong at 0.9; key 4 is its mirror image.
    assert [each.tolist() for each in vars(table).values()] == [[4, 7], [1, 2], [9, 13], [13, 9]]
    first, second = log(1.2 / 0.4), log(1.7 / 0.4)
    assert evidence == pytest.approx([0, 0, first, -first, second, -second])
    assert table.evidence == pytest.approx([log(1.3 / 1.7), log(1.7 / 1.3), 0])


def test_candidates_that_a_table_cannot_tell_apart_count_as_one():
    weighed, right = candidates([1, 1, 1], [0.1, 0.3, 0.6]), np.array([True, False, False])
    table, _ = Table.count(np.array([5, 5, 6]), weighed, right, np.array([0, 3]))
    assert (table.missed.tolist(), table.spurious.tolist()) == ([6, 0], [0, 6])


def test_a_full_table_keeps_its_most_surprising_rows(monkeypatch):
    monkeypatch.setattr("parsers.lingpars.contexts.tables._MOST_ROWS", 2)
    weighed = candidates([1, 2, 3, 4], [0.1, 0.6, 0.3, 0.5])
    table, _ = Table.count(np.arange(4), weighed, np.ones(4, bool), np.array([0, 4]))
    assert table.keys.tolist() == [0, 2]


def test_mixing_weights_agree_with_a_general_optimiser():
    random = np.random.default_rng(2)
    evidence, prior = random.normal(size=(3, 2000, 4)), np.array([1, 0.3, 0.3])
    winners = (np.tensordot([1.5, 0.5, -1], evidence, 1) + random.gumbel(size=(2000, 4))).argmax(1)
    right = np.eye(4, dtype=bool)[winners]

    def loss(weights):
        likelihood = log_softmax(np.tensordot(weights, evidence, 1), axis=1)[right].sum()
        return PENALTY / 2 * np.sum((weights - prior) ** 2) - likelihood

    expected = minimize(loss, prior, bounds=[(0, None)] * 3).x
    weighed = candidates(np.repeat(np.arange(2000), 4), np.ones(8000))
    found = fit_weights(evidence.reshape(3, -1), weighed, right.ravel(), prior)
    assert found == pytest.approx(expected, abs=2e-3)
    assert found[2] == 0


def test_a_pass_multiplies_the_old_value_by_the_weighted_odds():
    tiny = Tiny.learn(CHASE, CHASE)
    open_ = tiny.candidates((1, None, "nsubj", 0.2), (1, None, "obj", 0.8))
    contexts = tiny.contexts(CHASE, open_)
    template = "dep.lemma function"
    # The odds for the subject are (3.2 + 0.4) / 0.4 = 9.
    table = Table(contexts.keys(template)[:1], *np.array([[4], [32], [0]]))
    weighed = Pass(0.5, {template: 0.5}, {template: table}).weigh(contexts)
    assert weighed.values == pytest.approx([3 / 5, 2 / 5])
