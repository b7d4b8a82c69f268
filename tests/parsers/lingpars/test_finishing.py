from dataclasses import replace

import numpy as np
import pytest

from parsers.lingpars.attachment.calibration import Calibration
from parsers.lingpars.attachment.raising import Raising
from parsers.lingpars.attachment.sequences import Sequences
from parsers.lingpars.matrix.candidates import Candidates
from tests.parsers.lingpars.tiny import DOGS, Tiny

CHAIN = "she/N/2/SUBJ has/V/0/TOP seen/V/2/MV it/N/{}/ACC"
GIVE = "she/N/2/SUBJ gave/V/0/VFIN him/N/2/{} it/N/2/{}"


@pytest.mark.parametrize(("slips", "head"), [(0, 3), (1, 2)])
def test_an_object_is_raised_from_the_auxiliary_to_the_main_verb(slips, head):
    tiny = Tiny.learn(*[CHAIN.format(3)] * 30, *[CHAIN.format(2)] * slips)
    read = tiny.read(CHAIN.format(2))
    Raising.learn(tiny.text, tiny.gold, tiny.statistics).apply(
        read.text, read.gold, tiny.statistics
    )
    assert read.tree(read.gold) == [(2, "SUBJ"), (0, "TOP"), (2, "MV"), (head, "ACC")]


def test_raising_makes_no_second_object():
    tiny = Tiny.learn(*[CHAIN.format(3)] * 30)
    read = tiny.read(CHAIN.format(2) + " all/N/3/ACC")
    Raising.learn(tiny.text, tiny.gold, tiny.statistics).apply(
        read.text, read.gold, tiny.statistics
    )
    assert read.tree(read.gold)[3] == (2, "ACC")


def swapped(tiny, copies, value):
    """Sentences parsed as ARG2 ARG1, each argument at `value` and its rival at the rest."""
    read = tiny.read(*[GIVE.format("ARG2", "ARG1")] * copies)
    one = tiny.candidates(
        *((3, 2, "ARG2", value), (3, 2, "ARG1", 1 - value)),
        *((4, 2, "ARG1", value), (4, 2, "ARG2", 1 - value)),
    )
    shift = np.repeat(read.text.roots - 1, 4)
    words, heads, *rest = (np.tile(column, copies) for column in vars(one).values())
    return read, Candidates(words + shift, heads + shift, *rest)


@pytest.mark.parametrize(("value", "order"), [(0.6, ["ARG1", "ARG2"]), (0.7, ["ARG2", "ARG1"])])
def test_the_papers_sequence_is_corrected(value, order):
    tiny = Tiny.learn(*[GIVE.format("ARG1", "ARG2")] * 20)
    parsed, arcs = swapped(tiny, 20, 0.6)
    sequences = Sequences.learn(
        tiny.text, tiny.gold, np.zeros(len(tiny.text), bool), arcs, parsed.gold
    )
    # Two changes cost 2 log(0.6 / 0.4) = 0.81, and the 19 other sentences give log 20 = 3.00.
    assert sequences.weight.item() == 0.3
    assert list(sequences.table.values()) == [20]
    read, arcs = swapped(tiny, 1, value)
    sequences.apply(read.text, read.gold, np.zeros(len(read.text), bool), arcs)
    assert [deprel for _, deprel in read.tree(read.gold)[2:]] == order


def test_labels_under_a_wrong_head_do_not_set_the_sequence_weight():
    tiny = Tiny.learn(*[GIVE.format("ARG1", "ARG2")] * 40)
    parsed, arcs = swapped(tiny, 40, 0.6)
    late = arcs.only(arcs.words > tiny.text.roots[20])
    tiny.gold.heads[late.words] -= 1
    punctuation = np.zeros(len(tiny.text), bool)
    assert Sequences.learn(tiny.text, tiny.gold, punctuation, late, parsed.gold).weight.item() == 0


def test_calibration_moves_a_value_towards_how_often_it_was_right():
    wrong = "dogs/NOUN/2/obj bark/VERB/0/root"
    tiny = Tiny.learn(*[DOGS] * 60, *[wrong] * 30)
    parsed = tiny.read(*[DOGS] * 90)
    arcs = replace(parsed.certain(), values=np.tile([0.8, 1], 90))
    calibration = Calibration.learn(tiny.text, arcs, parsed.gold, tiny.gold)
    first, *_ = calibration.k_best(tiny.text, arcs, parsed.gold, tiny.lexicon.deprels)
    # 60 right of 90, and ten imagined words that were right as often as promised.
    assert first.probabilities[0, 0] == pytest.approx((60 + 8) / 100)


def test_the_trees_arc_comes_first_and_the_rest_by_value():
    tiny = Tiny.learn(DOGS, "dogs/NOUN/2/obj bark/VERB/0/root")
    read = tiny.read(DOGS)
    rows = (1, 0, "root", 0.1), (1, 2, "nsubj", 0.3), (1, 2, "obj", 0.6), (2, 0, "root", 1)
    unjudged = tiny.candidates(*rows).only(slice(0))
    identity = Calibration.learn(read.text, unjudged, read.gold, read.gold)
    [arcs] = identity.k_best(read.text, tiny.candidates(*rows), read.gold, tiny.lexicon.deprels)
    first, second = arcs.to_lists()
    assert [arc[:2] for arc in first] == [(2, "nsubj"), (2, "obj"), (0, "root")]
    assert [arc.probability for arc in first] == pytest.approx([0.3, 0.6, 0.1], abs=1e-5)
    assert [arc[:2] for arc in second] == [(0, "root")]
