import pytest

from combiners.pool import pool_arcs
from tests.combiners.cases import arcs_of, sentence_of


def votes(*members, sentences=1):
    """The last member's votes on the first of three words."""
    proposals = {
        str(at): arcs_of([(*arc, 1)], [(0, "root", 1)], [(2, "obj", 1)]) * sentences
        for at, arc in enumerate(members)
    }
    pool = pool_arcs([sentence_of(["NOUN", "VERB", "NOUN"])] * sentences, proposals)
    arcs = zip(pool.word, pool.head, pool.label, pool.probability[-1], strict=True)
    return {(head, pool.deprels[label]): p for word, head, label, p in arcs if p and not word}


def test_a_head_without_a_label_takes_no_side_on_the_label():
    found = votes((2, "nsubj"), (2, "nsubj"), (2, "obl"), (3, "nmod"), (2, "_"))
    assert found == pytest.approx({(2, "nsubj"): 2 / 3, (2, "obl"): 1 / 3})


def test_a_head_that_no_other_member_has_borrows_the_label_of_the_word():
    assert votes((2, "nsubj"), (0, "root"), (3, "_")) == {(3, "nsubj"): 1}
    assert votes((2, "_"), (3, "_")) == {(3, "dep"): 1}


def test_a_member_that_knows_no_subtypes_votes_for_the_relation():
    members = (3, "nmod:poss"), (3, "det:poss"), (3, "nmod")
    assert votes(*members, sentences=10) == {(3, "nmod:poss"): 1}
    assert votes(*members, sentences=2) == {(3, "nmod"): 1}
