import logging
from dataclasses import replace
from pathlib import Path

import pytest

from tests.treebank.alignment.texts import file, prose, records
from toolkit.inputs.held_out import align_held_out
from toolkit.inputs.merging import MergeSettings
from toolkit.inputs.reader import InputReader
from treebank import ArcweaveError

CASES = Path(__file__).parent / "cases"


def votes(systems, text=None, labels=(), **settings):
    if not isinstance(systems, dict):
        systems = {name: CASES / f"{name}.conllu" for name in systems}
    [batch] = InputReader(systems, labels, merging=MergeSettings(**settings)).batches(text)
    trees = {name: [one.tree() for one in own] for name, own in batch.outside.items()}
    return batch.voted().records, trees


@pytest.mark.parametrize(
    ("name", "differing", "share"),
    [
        ("hyphen", [], "93.3"),
        ("lrb", [], "100.0"),
        ("unsplit", ["do"], "86.6"),
        ("sentsplit", ["yet", "."], "100.0"),
        ("skipword", ["."], "93.3"),
        ("skipsent", ["The", "cat", "chased", "a", "mouse", "."], "60.0"),
    ],
)
def test_a_difference_costs_only_its_place(name, differing, share, caplog):
    caplog.set_level(logging.INFO)
    sentences, trees = votes(["two", name])
    assert differing == [
        form
        for record, tree in zip(sentences, trees[name], strict=True)
        for form, *heads in zip(record.sentence.forms, record.tree.heads, tree.heads, strict=True)
        if heads[0] != heads[1]
    ]
    assert caplog.messages[-1] == f"aligned with the 15 words of two: two 100.0%, {name} {share}%"
    with pytest.raises(ArcweaveError, match=rf"{name}\.conllu:\d+: .*the tokens differ"):
        votes(["two", name], strict=True)


def test_the_words_are_those_of_the_input_then_the_best_system_then_the_first():
    systems = {"first": file("a b c"), "best": file("ab c")}
    assert votes(systems)[0] == systems["first"]
    assert votes(systems, ranking=["absent", "best", "first"])[0] == systems["best"]
    assert votes(systems, file("a bc"), ranking=["best"])[0] == file("a bc")


def test_text_that_the_result_lacks_is_warned_of(caplog):
    votes(["skipsent", "two"])
    assert "no counterpart in skipsent are left out: two 6" in caplog.text
    text = prose(1, 200)
    votes({"short": file(*text[:-1]), "whole": file(*text)})
    assert f"in short are left out: whole {len(text[-1].split())}" in caplog.text


@pytest.mark.parametrize("order", [1, -1])
def test_an_empty_file_is_refused(order):
    with pytest.raises(ArcweaveError, match="has no sentences"):
        votes(dict([("full", file("a")), ("empty", [])][::order]))


def labelled(*deprels):
    [record] = file(" ".join("w" * len(deprels)))
    return [replace(record, tree=replace(record.tree, deprels=deprels))]


@pytest.mark.parametrize(
    ("given", "known", "expected"),
    [
        (["ROOT dobj", "ROOT dobj"], [], "root dobj"),
        (["ROOT NMOD:POSS", "Root Nmod:Poss"], [], "root nmod:poss"),
        (["PRED SB", "pred sb"], [], "pred sb"),
        (["Pred Sb", "PRED SB"], [], "Pred Sb"),
        (["root sbj", "Root Sbj"], ["ROOT", "SBJ"], "ROOT SBJ"),
    ],
)
def test_labels_get_one_case(given, known, expected):
    _, trees = votes(
        {own + str(n): labelled(*own.split()) for n, own in enumerate(given)}, None, known
    )
    assert {tree.deprels for [tree] in trees.values()} == {tuple(expected.split())}


def test_tags_are_voted_on_by_the_files_that_have_them():
    def tagged(*words):
        return records("".join(f"{n} {w} 0 root _ M=1\n" for n, w in enumerate(words, 1)))

    systems = {
        "first": tagged("saw see NOUN A _", "it it PRON B Case=Acc"),
        "bare": tagged("saw _ VERB _ _", "it _ _ _ _"),
        "also bare": tagged("saw _ _ _ _", "it _ _ _ _"),
        "second": tagged("saw saw VERB C B=1|A=1", "it it DET _ _"),
        "third": tagged("saw _ VERB C A=1|B=1", "i i X X X=1", "t t X X X=1"),
    }
    [record], _ = votes(systems, merge_tags=True)
    [expected] = tagged("saw see VERB C A=1|B=1", "it it PRON B Case=Acc")
    assert (record.sentence, list(record.rows)) == (expected.sentence, list(expected.rows))
    assert votes(systems)[0] == systems["first"]


def test_weights_are_fitted_on_the_words_of_the_best_system():
    dev = file("a b c d", "e f g h")
    systems = {"worse": file("ab cd", "e f gh"), "better": file("a b c d e f gh")}
    held_out = align_held_out(dev, systems)
    assert held_out.ranking == ["better", "worse"]
    assert [record.tree.heads for record in held_out.records] == [(0, 1, 2, 3, 0, 5, -1)]
    assert align_held_out(dev, systems, keep_words=True).records == dev
    with pytest.raises(ArcweaveError, match="the tokens differ"):
        align_held_out(dev, systems, strict=True)
