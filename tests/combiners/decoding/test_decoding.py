from typing import get_args

import numpy as np
import pytest

from combiners.combination import Combination
from combiners.constraints.definitions import Barrier, Constraints
from combiners.decoding import search
from combiners.decoding.decoder import decode
from combiners.decoding.ilp import Program
from combiners.settings import CombinerSettings, Repair
from tests.combiners.cases import (
    arcs_of,
    best_values,
    constraint_sets,
    lattice_of,
    random_case,
    sentence_of,
    value_of,
)
from treebank import NO_HEAD, Tree

SETS = constraint_sets()
each_set = pytest.mark.parametrize("constraints", SETS.values(), ids=SETS)


def cases(constraints, count):
    for seed in range(count):
        sentence, proposals = random_case(seed, 1 + seed % 6)
        yield sentence, lattice_of(sentence, proposals, constraints)


@each_set
def test_the_default_decoder_and_the_bare_program_equal_brute_force(constraints):
    for sentence, lattice in cases(constraints, 24):
        [best] = best_values(lattice, sentence, constraints, 1)
        problem = lattice.problems[0]
        for choice in decode(problem, CombinerSettings()).choices[0], Program(problem, 60).solve():
            assert value_of(lattice, sentence, constraints, choice) == pytest.approx(best, abs=1e-7)
            assert problem.value(choice) == pytest.approx(best, abs=1e-7)


@each_set
@pytest.mark.parametrize("branches", [300, 2], ids=["search", "solver"])
def test_the_n_best_trees_equal_brute_force(constraints, branches, monkeypatch):
    monkeypatch.setattr(search, "_BRANCHES", branches)
    routes = set()
    for sentence, lattice in cases(constraints, 12 if branches > 2 else 5):
        choices, route = decode(lattice.problems[0], CombinerSettings(), 4)
        routes.add(route)
        values = [value_of(lattice, sentence, constraints, choice) for choice in choices]
        assert values == pytest.approx(best_values(lattice, sentence, constraints, 4), abs=1e-7)
        assert len({lattice.tree(0, choice) for choice in choices}) == len(choices)
    assert ("solver" in routes) == (branches == 2)


def test_pruning_against_a_known_tree_keeps_the_optimum(monkeypatch):
    monkeypatch.setattr(search, "_BRANCHES", 0)
    routes = []
    for sentence, lattice in cases(SETS["mixed"], 30):
        [choice], route = decode(lattice.problems[0], CombinerSettings())
        routes.append(route)
        best = best_values(lattice, sentence, SETS["mixed"], 1)
        assert [value_of(lattice, sentence, SETS["mixed"], choice)] == pytest.approx(best, abs=1e-7)
    assert set(routes) == {"mst", "solver"}


@each_set
@pytest.mark.parametrize("repair", get_args(Repair))
def test_the_mst_combiner_is_lawful_and_exact_where_no_pair_of_arcs_clashes(constraints, repair):
    exact = 0
    for sentence, lattice in cases(constraints, 36):
        problem = lattice.problems[0]
        [choice], _ = decode(problem, CombinerSettings("mst", repair=repair))
        value = value_of(lattice, sentence, constraints, choice)
        assert value is not None
        plain = problem.best(problem.scores)
        if not problem.clashes(plain, plain).any():
            exact += 1
            assert [value] == pytest.approx(best_values(lattice, sentence, constraints, 1))
    assert exact > 5


@pytest.mark.parametrize("combiner", ["ilp", "mst"])
def test_long_sentences_get_lawful_trees(combiner):
    for seed in range(4):
        sentence, proposals = random_case(seed, 25)
        [decision] = Combination(SETS["all"]).decode(
            [sentence],
            proposals,
            CombinerSettings(combiner, constraints=("unique", "barrier", "projective")),
        )
        assert decision.tree.fault() is None
        assert SETS["all"].violations(sentence, decision.tree) == []


def test_out_of_time_the_tree_is_still_lawful(monkeypatch):
    monkeypatch.setattr(search, "_BRANCHES", 0)
    sentence, proposals = random_case(1, 25)
    settings = CombinerSettings(constraints=("unique",), time_limit=0)
    [decision] = Combination().decode([sentence], proposals, settings)
    assert decision.route == "time limit"
    assert Constraints().violations(sentence, decision.tree) == []


@pytest.mark.parametrize("combiner", ["ilp", "mst"])
def test_fixed_arcs_are_kept_whatever_they_break(combiner):
    settings = CombinerSettings(combiner, constraints=("unique", "barrier", "projective"))
    relaxed = 0
    for seed in range(40):
        sentence, proposals = random_case(seed, 6)
        _, other = random_case(seed + 100, 6)
        [source] = Combination(SETS["several roots"]).decode([sentence], other, CombinerSettings())
        kept = np.random.default_rng(seed).random(6) < 0.5
        heads = np.where(kept, source.tree.heads, NO_HEAD).tolist()
        fixed = Tree(tuple(heads), tuple(np.where(kept, source.tree.deprels, "_").tolist()))
        [decision] = Combination(SETS["all"]).decode([sentence], proposals, settings, [fixed])
        assert decision.tree.fault() is None
        for word in np.flatnonzero(kept):
            assert decision.tree.heads[word] == fixed.heads[word]
            assert decision.tree.deprels[word] == fixed.deprels[word]
        kinds = {breach.kind for breach in SETS["all"].violations(sentence, decision.tree)}
        assert set(decision.relaxed) == kinds
        relaxed += bool(kinds)
    assert 0 < relaxed < 40


@pytest.mark.parametrize("combiner", ["ilp", "mst"])
def test_a_fixed_subject_makes_another_give_way(combiner):
    proposals = {
        "a": arcs_of(
            [(3, "nsubj", 0.9), (3, "obj", 0.1)],
            [(3, "obj", 0.9), (3, "nsubj", 0.1)],
            [(0, "root", 1)],
        )
    }
    fixed = Tree((NO_HEAD, 3, NO_HEAD), ("_", "nsubj", "_"))
    settings = CombinerSettings(combiner, constraints=("unique",))
    [decision] = Combination().decode([sentence_of(["X"] * 3)], proposals, settings, [fixed])
    assert decision.tree == Tree((3, 3, 0), ("obj", "nsubj", "root"))
    assert decision.relaxed == ()


@pytest.mark.parametrize("combiner", ["ilp", "mst"])
@pytest.mark.parametrize(("penalty", "head"), [(0.1, 3), (0.3, 2), (float("inf"), 2)])
def test_a_soft_barrier_gives_way_to_a_larger_gain(combiner, penalty, head):
    constraints = Constraints(barriers=(Barrier("DET", "NOUN", tags=("VERB",), penalty=penalty),))
    proposals = {
        "a": arcs_of([(3, "det", 0.6), (2, "det", 0.4)], [(0, "root", 1)], [(2, "obj", 1)])
    }
    [decision] = Combination(constraints).decode(
        [sentence_of(["DET", "VERB", "NOUN"])],
        proposals,
        CombinerSettings(combiner, constraints=("barrier",)),
    )
    assert decision.tree.heads[0] == head


def test_one_member_keeps_its_own_tree_and_abstentions_are_completed():
    own = arcs_of([(3, "nsubj", 0.3), (2, "det", 0.7)], [(3, "nsubj", 1)], [], [])
    sentence = sentence_of(["NOUN", "NOUN", "VERB", "PUNCT"])
    [decision] = Combination().decode([sentence], {"a": own}, CombinerSettings())
    assert decision.tree == Tree((3, 3, 0, 3), ("nsubj", "nsubj", "root", "punct"))
