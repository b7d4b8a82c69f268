from collections import Counter

import numpy as np
import pytest

from parsers.lingpars.matrix.barriers import Barriers
from parsers.lingpars.matrix.initial import DISTANCES, WINDOW, Matrix, distances
from tests.parsers.lingpars.tiny import CHASE, DOGS, THE_DOGS, Tiny


def test_function_values_back_off_from_tag_to_coarse_tag():
    him = "dogs/NOUN/2/nsubj chase/VERB/0/root cats/NOUN/2/obj/Case=Acc"
    tiny = Tiny.learn(him, him, DOGS)
    values = tiny.listed(Matrix.count(*tiny).open_functions(tiny.read(him).text))
    # Of 8 words 2 are objects; so are 2 of 5 nouns, and 2 of 2 accusative nouns.
    as_noun = (2 + 2.01 / 8.03) / (5 + 1)
    assert values[3, None, "obj"] == pytest.approx((2 + 5 * as_noun) / (2 + 5))


def test_arcs_and_chances():
    tiny = Tiny.learn(CHASE, THE_DOGS, "the/DET/3/det dog/NOUN/3/compound show/NOUN/0/root")
    matrix, names = Matrix.count(*tiny), tiny.lexicon.names
    det = tiny.number("function", "det")
    found = {
        (names["coarse"][head], DISTANCES[distance], nearer): (
            matrix.arcs[det, head, distance, nearer],
            matrix.chances[det, head, distance, nearer],
        )
        for head, distance, nearer in np.argwhere(matrix.chances[det])
    }
    assert found == {
        ("(root)", "root", 0): (0, 2),
        ("NOUN", "right 1", 0): (1, 2),
        ("NOUN", "right 2", 1): (1, 1),
        ("VERB", "right 2", 0): (0, 1),
    }
    # One place to the right, 1 chance in 2 was taken; nouns on the right took 2 arcs in all.
    expected_arcs = 2 * 1.01 / 3 + 1.01 / 2
    prior = 1.01 / 3 * 2.3 / (expected_arcs + 0.3)
    rate = matrix.rates[det, tiny.number("coarse", "NOUN"), DISTANCES.index("right 1"), 0]
    assert rate == pytest.approx((1 + 5 * prior) / (2 + 5))


def test_the_matrix_is_the_best_cells_of_function_value_times_rate():
    tiny = Tiny.learn(CHASE, THE_DOGS, THE_DOGS, DOGS)
    matrix = Matrix.count(*tiny)
    text = tiny.read(" ".join([THE_DOGS, CHASE] * 12)).text
    functions, coarse = matrix.open_functions(text), text.columns["coarse"]
    found = tiny.listed(matrix.open_arcs(text, functions, tiny.lexicon.root_function))
    for word in (1, 2, 30, 72):
        cells = Counter()
        for (own, _, deprel), value in tiny.listed(functions).items():
            for head in range(73) if own == word else ():
                if head == 0 or 0 < abs(head - word) <= WINDOW:
                    between = coarse[min(word, head) + 2 : max(word, head) + 1]
                    nearer = min(2, np.sum(between == coarse[head + 1]))
                    [span] = distances(text, np.array([word + 1]), np.array([head + 1]))
                    cell = tiny.number("function", deprel), coarse[head + 1], span, nearer
                    cells[word, head, deprel] = value * matrix.rates[cell]
        kept = {cell: value for cell, value in found.items() if cell[0] == word}
        total = sum(cells[cell] for cell in kept)
        assert 1 < len(kept) <= 32
        assert kept == pytest.approx({cell: cells[cell] / total for cell in kept})
        assert kept.keys() == dict(cells.most_common(len(kept))).keys()


@pytest.mark.parametrize(
    ("copies", "between", "certainty", "blockers"),
    [
        (500, "bark/VERB/0/amod", 1, (3, 0)),
        (500, "big/ADJ/0/root", 1, (0, 3)),
        (500, "big/ADJ/0/root", 0.8, (0, 0)),
        (500, "big/ADJ/0/amod", 1, (0, 0)),
        (500, ",/PUNCT/0/punct", 1, (0, 0)),
        (499, "bark/VERB/0/root", 1, (0, 0)),
    ],
)
def test_what_was_never_passed_over_cuts_an_arc_to_a_hundredth(
    copies, between, certainty, blockers
):
    line = "the/DET/3/det big/ADJ/3/amod dogs/NOUN/4/nsubj bark/VERB/0/root ./PUNCT/4/punct"
    tiny = Tiny.learn(*[line] * copies)
    barriers = Barriers.count(*tiny)
    read = tiny.read(f"the/DET/3/det {between} dogs/NOUN/0/root")
    functions = read.certain()
    functions.values[:] = certainty
    arcs = tiny.candidates((1, 3, "det", 0.5), (1, 2, "det", 0.5))
    found = barriers.blockers(read.text, functions, arcs)
    assert [each.tolist() for each in found] == [[place, 0] for place in blockers]
    value = barriers.weigh(read.text, functions, arcs).values[0]
    assert value == pytest.approx(1 / 101 if any(blockers) else 1 / 2)
