from dataclasses import replace

import pytest
from udtools import udeval

from eval import score
from eval.comparison import Gold
from eval.confusion import confusion, label_scores
from eval.violations import violations
from treebank import ArcweaveError, Sentence, Tree
from treebank.labels import LabelGroup
from treebank.reading import read_records

GOLD = [
    Tree((2, 3, 0, 3, 3), ("det", "nsubj:pass", "root", "obj", "punct")),
    Tree((0, 1), ("root", "punct")),
]
SYSTEM = [
    Tree((3, 3, 0, 3, 4), ("det", "nsubj", "root", "obl", "punct")),
    Tree((0, 1), ("root", "punct")),
]


@pytest.mark.parametrize(
    "treebank", ["gl_treegal", "cs_fictree", "hi_pud", "la_perseus", "fr_sequoia"]
)
def test_the_scores_are_those_of_udeval(shared, treebank):
    path = shared / "treebanks" / treebank / "dev.conllu"
    gold, official = [r.tree for r in read_records(path)], udeval.load_conllu_file(path)
    peers = sorted((shared / "peers" / treebank).glob("*.conllu"))
    assert peers
    for peer in peers:
        loaded = udeval.load_conllu_file(peer, {"multiple_roots_okay": True})
        expected = udeval.evaluate(official, loaded)
        found = score(gold, [record.tree for record in read_records(peer)])
        for metric in ("UAS", "LAS", "CLAS"):
            assert getattr(found, metric.lower()) == pytest.approx(100 * expected[metric].f1)


@pytest.mark.parametrize(
    ("conventions", "words", "heads", "arcs", "labels"),
    [({}, 7, 5, 4, 6), ({"subtypes": True}, 7, 5, 3, 5), ({"punctuation": False}, 5, 4, 3, 4)],
)
def test_a_worked_example(conventions, words, heads, arcs, labels):
    found = score(GOLD, SYSTEM, **conventions)
    assert (found.words, found.exact_match) == (words, 50)
    expected = [100 * count / words for count in (heads, arcs, labels)]
    assert [found.uas, found.las, found.la] == pytest.approx(expected)


def test_unattached_words_count_against_recall_only():
    found = score(GOLD[:1], [Tree((2, -1, 0, 2, -1), ("det", "_", "root", "obj", "_"))])
    assert (found.unlabelled.precision, found.unlabelled.recall) == pytest.approx((200 / 3, 40))
    assert (found.unlabelled.f1, found.uas, found.coverage) == pytest.approx((50, 40, 60))


def test_words_without_a_gold_head_are_not_scored():
    gold = [Tree((-1, 0), ("_", "root")), Tree((-1,), ("_",))]
    found = score(gold, [Tree((2, 0), ("det", "root")), Tree((0,), ("root",))])
    assert (found.las, found.exact_match, found.words, found.sentences) == (100, 100, 1, 1)


def test_nothing_to_score_gives_zeros():
    assert (score([], []).las, score([], []).words) == (0, 0)


def test_without_the_punct_label_punctuation_is_known_by_its_form():
    sentence = Sentence(("Ano", "?!", "$"), *[("_",) * 3] * 4)
    tree = Tree((0, 1, 1), ("Pred", "AuxK", "Atr"))
    assert Gold.of([tree], punctuation=False, sentences=[sentence]).word.tolist() == [1, 3]


def test_other_words_are_refused():
    with pytest.raises(ArcweaveError, match="gold has 2 sentences, the system 1"):
        score(GOLD, SYSTEM[:1])
    with pytest.raises(ArcweaveError, match="sentence 1: gold has 5 words, the system 2"):
        score(GOLD, SYSTEM[::-1])


def test_labels_one_by_one():
    compared = Gold.of(GOLD).compare(SYSTEM)
    rows = {row.label: row[1:] for row in label_scores(compared)}
    assert rows["punct"] == (2, 2, 1, 50, 50, 50)
    assert rows["obj"] == (1, 0, 0, None, 0, 0)
    assert rows["obl"] == (0, 1, 0, 0, None, 0)
    assert {pair: n for pair, n in confusion(compared).items() if len(set(pair)) > 1} == {
        ("obj", "obl"): 1
    }


def test_violations_are_counted_in_ill_formed_trees_too():
    doubled = Tree((0, 1, 1, 1, 1), ("root", "nsubj", "csubj", "obj", "obj"))
    lawful = replace(doubled, deprels=("root", "nsubj:outer", "nsubj", "obj", "iobj"))
    odd = [Tree(heads, ("x",) * len(heads)) for heads in [(0, 0), (2, 1), (9, 0), (3, 0, 2)]]
    found = violations([doubled, lawful, *odd])
    assert found.unique == {"subject": 1, "object": 1}
    assert (found.several_roots, found.malformed) == (1, 2)
    assert violations([doubled, odd[-1]]).non_projective == 1
    assert violations([lawful], [LabelGroup("k2", ("*obj",))]).unique == {"k2": 1}
