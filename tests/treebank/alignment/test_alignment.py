import random
from itertools import islice

import pytest

from tests.treebank.alignment.texts import file, prose
from treebank import Arc, ArcweaveError, KBestArcs
from treebank.alignment import (
    counterparts,
    project_arcs,
    project_tree,
    project_trees,
    stretches,
    word_pairs,
)
from treebank.alignment.cursor import Cursor
from treebank.arcfile import HEADER, format_arcs, parse_arcs


def pairs(ours, theirs):
    return list(word_pairs(stretches(file(*ours, name="ours"), file(*theirs, name="theirs"))))


def heads(ours, theirs):
    ours = file(*ours)
    found = zip(counterparts(ours, file(*theirs)), ours, strict=True)
    return [project_tree(own, len(record)).heads for own, record in found]


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("The Cat sat", "the CAT sat"),
        ("“ It ’s ” — so …", "`` It 's '' -- so ..."),
        ('( a ) [ b ] " c', "-LRB- a -RRB- -LSB- b -RSB- « c"),
        ("in New~York 10~000", "in New_York 10000"),
        ("café _ Straße", "cafe _ STRASSE"),
        ("voy al=a+el mar", "voy a el mar"),
        ("voy _=a+el mar", "voy al=A+EL mar"),
    ],
)
def test_small_differences_of_spelling_cost_nothing(ours, theirs):
    words = len(file(ours)[0])
    assert pairs([ours], [theirs]) == pairs([theirs], [ours]) == [(n, n) for n in range(words)]


def test_a_skipped_word_is_not_taken_for_the_start_of_the_next():
    assert pairs(["x a and y"], ["x and y"]) == [(0, 0), (2, 1), (3, 2)]


@pytest.mark.parametrize("gap", [slice(0, 1), slice(7, 8), slice(5, 300), slice(100, None)])
def test_skipped_sentences_cost_only_themselves(gap):
    whole = prose(1, 320)
    kept = [at for at in range(len(whole)) if at not in range(len(whole))[gap]]
    part = [whole[at] for at in kept]
    chains = [tuple(range(len(sentence.split()))) for sentence in whole]
    expected = [own if at in kept else (-1,) * len(own) for at, own in enumerate(chains)]
    assert heads(whole, part) == expected
    assert heads(part, whole) == [chains[at] for at in kept]


def test_a_skipped_sentence_is_told_from_its_near_twins():
    whole = [f"The cat number {n} chased a mouse all day ." for n in range(30)]
    found = heads(whole, whole[:3] + whole[4:])
    assert [at for at, own in enumerate(found) if own != tuple(range(10))] == [3]


@pytest.mark.parametrize("seed", range(5))
def test_scattered_slips_cost_only_their_own_words(seed):
    chance, ours = random.Random(seed), prose(seed, 100)
    theirs, spared = [], 0
    for sentence in ours:
        first, *rest = sentence.split()
        fates = chance.choices(["kept", "upper", "lost", "misspelt"], [15, 3, 1, 1], k=len(rest))
        changed = [
            {"kept": word, "upper": word.upper(), "lost": "", "misspelt": word + "z"}[fate]
            for word, fate in zip(rest, fates, strict=True)
        ]
        theirs.append(" ".join([first, *changed]))
        spared += 1 + fates.count("kept") + fates.count("upper")
    assert len(pairs(ours, theirs)) == pytest.approx(spared, abs=2)


@pytest.mark.parametrize(("shared", "own"), [(0, 1), (0, 200), (3, 5), (100, 20), (100, 200)])
def test_another_text_is_refused_where_it_parts(shared, own):
    start = prose(1, shared)
    ours, theirs = (start + [f"{mark} {s}" for s in prose(mark, own)] for mark in ("X", "Y"))
    line = sum(len(sentence.split()) + 1 for sentence in start) + 1
    with pytest.raises(ArcweaveError, match=f"^theirs:{line}: .* at 'Y The .* ours:{line} has 'X "):
        pairs(ours, theirs)


def test_sentences_in_another_order_are_refused():
    whole = prose(1, 60)
    with pytest.raises(ArcweaveError, match="not the text of ours"):
        pairs(whole, whole[::-1])


def test_it_streams_even_if_no_sentence_ends_in_both_files():
    read = []

    def endless(start, again):
        yield from file(start)
        for number in range(10_000):
            read.append(number)
            yield from file(again)

    found = counterparts(endless("a b c", "a b c"), endless("a", "bc a"))
    assert all(own for own in islice(found, 50))
    assert max(read) < 55


def test_the_work_is_linear_in_the_text(monkeypatch):
    looked_at, ahead = [], Cursor.ahead

    def counted(cursor, start, stop):
        tokens = ahead(cursor, start, stop)
        looked_at[-1] += 1 + len(tokens)
        return tokens

    monkeypatch.setattr(Cursor, "ahead", counted)
    for size in (100, 800):
        looked_at.append(0)
        whole = prose(1, size)
        pairs([" ".join(whole)], [s for at, s in enumerate(whole) if at % 10 and at > size // 4])
    assert looked_at[1] < 12 * looked_at[0]


def test_split_and_joined_words_vote_weakly_through_their_parts():
    joined, split = ["I like e-mail now"], ["I like e - mail now"]
    assert heads(joined, split) == [(0, 1, -1, -1)]
    for ours, theirs, expected, weights in (
        (joined, split, (0, 1, 2, 3), [1, 1, 0.1, 0.1]),
        (split, joined, (0, 1, -1, -1, 2, 5), [1, 1, 0, 0, 0.1, 0.1]),
    ):
        [votes] = project_trees(list(counterparts(file(*ours), file(*theirs))), [len(expected)])
        assert votes.tree().heads == expected
        assert votes.probabilities[:, 0].tolist() == pytest.approx(weights)


def test_an_arc_into_another_sentence_is_no_vote():
    assert heads(["a b", "c d"], ["a b c d"]) == [(0, 1), (-1, 1)]
    assert heads(["a b c d"], ["a b", "c d"]) == [(0, 1, 0, 3)]


def test_k_best_arcs_that_become_one_add_up():
    rows = [
        [Arc(2, "det", 0.5), Arc(4, "det", 0.25), Arc(3, "det", 0.125)],
        [Arc(3, "compound", 0.75), Arc(0, "root", 0.25)],
        [Arc(4, "nsubj", 0.5), Arc(2, "flat", 0.25)],
        [Arc(0, "root", 1.0)],
    ]
    line = format_arcs(["an", "e", "mail", "came"], KBestArcs.from_lists(rows))
    [found] = counterparts(file("an email came"), parse_arcs([HEADER, line], "arcs"))
    assert project_arcs(found, 3).to_lists() == [
        [Arc(2, "det", pytest.approx(0.0625)), Arc(3, "det", 0.25)],
        [Arc(3, "nsubj", pytest.approx(0.05))],
        [Arc(0, "root", 1.0)],
    ]
