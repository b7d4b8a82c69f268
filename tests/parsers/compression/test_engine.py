"""The paper's examples, and each part of a rule on its own."""

import pytest

from parsers.compression import CompressionParser
from parsers.compression.reports import trace
from tests.parsers.compression.sentences import engine, heads, sentence
from treebank import Arc


def test_figure_1_level_by_level():
    rules = engine(
        "T1: head:ADP dep:NOUN -> term",
        "T2: dep:ADJ head:NOUN -> adjunct",
        "T3: dep:DET head:NOUN -> specifier",
        "T4: head:NOUN dep:ADP -> complement",
        "T5: dep:NOUN head:VERB -> subject",
        "T6: dep:[tag=CONJ Type=S] head:VERB -> specifier",
    )
    words = sentence("if/CONJ/Type=S the/DET former/ADJ president/NOUN of/ADP USA/NOUN says/VERB")
    assert [(name, left) for name, _, left in trace(rules, words)] == [
        ("T1", "if the former president of says"),
        ("T2", "if the president of says"),
        ("T3", "if president of says"),
        ("T4", "if president says"),
        ("T5", "if says"),
        ("T6", "says"),
    ]


@pytest.mark.parametrize(
    ("without", "auxiliary", "subject_of"),
    [
        ("nothing", "are/AUX/Number=Plur", 5),
        ("nothing", "is/AUX/Number=Sing", -1),
        ("; add Number=Plur", "are/AUX/Number=Plur", -1),
        ("; inherit tag Number", "are/AUX/Number=Plur", -1),
        ("; inherit Number Person Tense", "is/AUX/Number=Sing", 5),
    ],
)
def test_paul_and_mary_agree_through_inherit_and_add(without, auxiliary, subject_of):
    rules = (
        "second: PROPN head:CCONJ dep:PROPN -> conjunct",
        "first: dep:PROPN head:CCONJ -> conjunct; inherit tag Number; add Number=Plur",
        "auxiliary: dep:AUX head:VERB -> aux; inherit Number Person Tense",
        "subject: dep:PROPN head:VERB -> subject; agree Number Person",
    )
    words = f"Paul/PROPN/Number=Sing and/CCONJ Mary/PROPN/Number=Sing {auxiliary} eating/VERB"
    assert heads(words, *(rule.replace(without, "") for rule in rules)) == [2, subject_of, 2, 5, -1]


def test_correction_changes_what_later_rules_see():
    rules = "fix: DET head:VERB -> correct tag=NOUN", "article: dep:DET head:NOUN -> det"
    assert heads("the/DET run/VERB", *rules) == [2, -1]
    assert heads("the/DET run/VERB", rules[1]) == [-1, -1]


def test_a_suspended_word_takes_dependents_but_not_its_own_head():
    words, back = "eat/VERB fish/NOUN raw/ADJ", "back: dep:VERB head:NOUN -> acl"
    rules = "object: head:VERB dep:NOUN -> obj; keep", back, "after: head:NOUN dep:ADJ -> amod"
    assert heads(words, *rules) == [-1, 1, 2]
    assert heads(words, rules[0].removesuffix("; keep"), *rules[1:]) == [-1, 1, -1]


def test_the_cascade_repeats_within_a_stage_only():
    words = "the/DET old/ADJ cat/NOUN"
    rules = "article: dep:DET head:NOUN -> det", "adjective: dep:ADJ head:NOUN -> amod"
    assert heads(words, *rules) == [3, 3, -1]
    assert heads(words, rules[0], "stage next", rules[1]) == [-1, 3, -1]


def test_restart_lets_earlier_rules_go_first():
    words = "see/VERB the/DET old/ADJ cat/NOUN"
    rules = "a: dep:DET head:NOUN -> det", "b: dep:ADJ head:NOUN -> amod", "c: head:VERB dep:_ -> x"
    assert heads(words, "stage s", *rules) == [-1, 1, 4, 1]
    assert heads(words, "stage s restart", *rules) == [-1, 4, 4, 1]


def test_a_context_reaches_64_words():
    rule = "far: dep:NOUN ADV* head:VERB -> nsubj"
    assert heads(f"it/NOUN {'so/ADV ' * 64}goes/VERB", rule)[0] == 66
    assert heads(f"it/NOUN {'so/ADV ' * 65}goes/VERB", rule)[0] == -1


def test_a_long_sentence_is_compressed_across_its_stretches():
    found = heads("old/ADJ " * 1999 + "cat/NOUN", "stage s restart", "a: dep:ADJ head:NOUN -> amod")
    assert found == [2000] * 1999 + [-1]


def test_further_candidates_come_from_the_rules_that_were_forestalled():
    rules = engine(
        "case: dep:ADP head:NOUN -> case",
        "noun: head:NOUN dep:NOUN[has=case] -> nmod",
        "object: head:VERB dep:NOUN[has!=case] -> obj",
        "verb: head:VERB dep:NOUN[has=case] -> obl",
    )
    words = sentence("eat/VERB fish/NOUN with/ADP forks/NOUN")
    eat, *_, forks = CompressionParser(rules).parse([words])[0].to_lists()
    assert eat == []
    assert forks == [
        Arc(2, "nmod", pytest.approx(0.8), "noun"),
        Arc(1, "obl", pytest.approx(0.04, abs=1e-3), "verb"),
    ]
