"""The agenda against the paper, and the compiled beam against PyTorch and brute force."""

from functools import partial

import numpy as np
import pytest
import torch

from parsers.neural.examples import training_examples
from parsers.neural.network import Inventory
from parsers.transition.agenda import advice, agenda_search, successors
from parsers.transition.beam import beam_search
from parsers.transition.bonuses import RuleScorer, RuleWeights, no_bonuses
from parsers.transition.network import TransitionNetwork
from parsers.transition.oracle import move_number, window
from parsers.transition.rules import ConstraintRules, tags_of
from parsers.transition.settings import TransitionSettings
from parsers.transition.static_oracle import static_oracle
from parsers.transition.system import SHIFT, Move, State
from tests.parsers.neural.samples import all_trees, sentence_of
from treebank import Example, Tree

LEFT_1, LEFT_2 = Move("LEFT-ARC", 1), Move("LEFT-ARC", 2)
RIGHT_1, RIGHT_2 = Move("RIGHT-ARC", 1), Move("RIGHT-ARC", 2)
REACH = 3


def test_figure_5():
    state = State((3, 4), (2, 1), ((),) * 5)
    offers = {SHIFT: 0, RIGHT_1: 0, RIGHT_2: 0, LEFT_1: 0.5, LEFT_2: 0.5}
    constraint = {RIGHT_1: 0.9, LEFT_1: 0.25, LEFT_2: 0.5}
    scored = successors(state, 1, offers, lambda _, move: constraint[move])
    assert list(scored) == [(1, SHIFT), (1, RIGHT_1), (1, RIGHT_2), (2.25, LEFT_1), (2.5, LEFT_2)]
    assert [state.arc(move) for move in list(offers)[1:]] == [(2, 3), (1, 3), (3, 2), (3, 1)]
    assert (state.after(RIGHT_2).queue, state.after(RIGHT_2).stack) == ((1, 2, 4), ())


def test_a_rule_decides_between_two_recommended_moves():
    def advise(state):
        moves = list(state.moves(1, True))
        return dict.fromkeys(moves, 1 / len(moves))

    for move, heads in [(LEFT_1, [2, 0]), (RIGHT_1, [0, 1])]:
        found, _ = agenda_search(2, advise, lambda _, other, move=move: 0.5 * (other == move))
        assert found[1:].tolist() == heads


def random_network(sentence, single_root, seed, dependents):
    torch.manual_seed(seed)
    heads = (0, *[int(single_root)] * (len(sentence) - 1))
    train = [Example(sentence, Tree(heads, ("a",) * len(heads)))]
    settings = TransitionSettings(hidden=8)
    network = TransitionNetwork(
        Inventory.learn(training_examples(train), settings, None), settings, REACH
    ).eval()
    network.requires_grad_(False)
    for weights in (network.oracle.output.weight, network.oracle.depths, network.heads.head.weight):
        weights.normal_(std=0.4)
    if not dependents:
        # States that differ only in dependents are merged, which is exact if those do not count.
        for weights in network.oracle.slots.parameters():
            weights.unflatten(0, (11, -1))[[6, 7, 9, 10]] = 0
    [batch] = network.batches([sentence])
    return network, batch, network.scoring(network.encoder(batch), batch)


def torch_scores(network, batch, scoring, state):
    moves = list(state.moves(REACH, scoring.single_root))
    if len(moves) == 1 and moves[0] == SHIFT:
        return {SHIFT: 0.0}
    windows = torch.tensor([window(state, REACH)])
    scores = network.oracle(torch.tensor(scoring.shares), batch, torch.tensor([0]), windows)[0]
    logs = scores[[move_number(move) for move in moves]].log_softmax(0).tolist()
    return {
        move: scoring.trust * log + (scoring.arcs[0][state.arc(move)[::-1]] if move.depth else 0)
        for move, log in zip(moves, logs, strict=True)
    }


@pytest.mark.parametrize("single_root", [True, False])
def test_a_wide_beam_equals_the_sum_over_all_derivations(single_root):
    network, batch, scoring = random_network(sentence_of("A B C A"), single_root, 0, False)

    def derivations(state, score):
        if state.final:
            arcs = [(word, head) for head, words in enumerate(state.dependents) for word in words]
            yield np.exp(score), sorted(arcs)
        else:
            for move, gain in torch_scores(network, batch, scoring, state).items():
                yield from derivations(state.after(move), score + gain)

    every, expected = list(derivations(State.initial(4), 0.0)), np.zeros((5, 5))
    for weight, arcs in every:
        expected[tuple(zip(*arcs, strict=True))] += weight
    heads, marginals = beam_search(scoring, no_bonuses(1, 5), batch.lengths, 256, 1e-12)
    assert np.allclose(marginals[0, 1:], expected[1:] / expected[1].sum(), atol=1e-5)
    assert list(enumerate(heads[0]))[1:] == max(every)[1]


@pytest.mark.parametrize("weights", [(0, 0), (9, 0), (0, 3), (9, 3)])
def test_a_beam_of_one_takes_the_best_move_with_its_rules(weights):
    sentence = sentence_of("A B A A B A B")
    rules, weights, tags = ConstraintRules(2, 2), RuleWeights(*weights), tags_of(sentence)
    for heads in all_trees(4):
        rules.count(tags, static_oracle(heads))
    scorer, changed = RuleScorer(rules), 0
    for seed in range(4):
        network, batch, scoring = random_network(sentence, True, seed, True)
        bonus = partial(scorer.bonus, weights, tags)
        state, expected = State.initial(7), [0] * 8
        while not state.final:
            scores = torch_scores(network, batch, scoring, state)
            shares = torch.tensor([float(score) for score in scores.values()]).softmax(0)
            assert np.allclose([*advice(scoring, 0, state).values()], shares, atol=1e-4)
            move = max(scores, key=lambda move: scores[move] + bonus(state, move))
            changed += move != max(scores, key=scores.get)
            if move.depth:
                expected[state.arc(move)[1]] = state.arc(move)[0]
            state = state.after(move)
        heads, _ = beam_search(scoring, scorer.bonuses(weights, [tags]), batch.lengths, 1, 1e-12)
        assert heads[0].tolist() == expected
    assert bool(changed) == any(weights)


def test_a_lattice_that_outgrows_its_room_is_built_again(monkeypatch):
    _, batch, scoring = random_network(sentence_of("A B A A B A B"), True, 0, True)
    search = partial(beam_search, scoring, no_bonuses(1, 8), batch.lengths, 4, 1e-12)
    wanted = search()
    monkeypatch.setattr("parsers.transition.beam._STEPS_A_WORD", 0)
    assert all(map(np.array_equal, search(), wanted))
