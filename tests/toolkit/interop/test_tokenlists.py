import conllu
import pytest
from conllu import Token, TokenList

from tests.treebank.samples import SAMPLE, parsed, table
from toolkit.interop.tokenlists import to_record, to_tokenlist, with_tags, with_tree
from treebank import NO_HEAD, ArcweaveError, Tree, UsageError
from treebank.writing import format_record

PAIR = Tree((2, 0), ("nsubj", "root"))


def test_both_ways_agree_with_the_two_readers(demo):
    text = SAMPLE + (demo / "test.conllu").read_text("utf-8")
    for tokenlist, record in zip(conllu.parse(text), parsed(text), strict=True):
        found = to_record(tokenlist, 1)
        assert (found.example, found.rows, found.name) == (record.example, record.rows, record.name)
        assert to_tokenlist(record) == tokenlist


@pytest.mark.parametrize(
    "options",
    [{}, {"keep_enhanced": True}, {"notes": {"rank": "2"}, "confidence": [0.25] * 7}],
    ids=str,
)
def test_a_new_tree_gives_what_the_file_writer_gives(options):
    text = "# arcweave_relaxed = unique\n" + SAMPLE
    tree = Tree((0, 1, NO_HEAD, 1, 4, 5, 6), ("root", "a", "_", "b", "c", "d", "e"))
    expected = format_record(parsed(text)[0], tree, **options)
    assert with_tree(conllu.parse(text)[0], tree, **options).serialize() == expected


def test_the_copy_shares_nothing_with_the_original():
    given = conllu.parse(SAMPLE)[0]
    copy = with_tree(given, to_record(given, 1).tree, keep_enhanced=True, confidence=[1] * 7)
    copy.metadata.clear()
    copy[0]["feats"].clear()
    copy[0]["deps"].clear()
    assert given == conllu.parse(SAMPLE)[0]


def test_tokens_need_only_a_form():
    given = TokenList([{"upostag": "NOUN", "form": "Birds", "deps": []}, {"form": "sing"}])
    assert to_record(given, 1).sentence.upos == ("NOUN", "_")
    assert with_tree(given, PAIR).serialize() == table("""
        1 Birds _ NOUN _ _ 2 nsubj _ _
        2 sing  _ _    _ _ 0 root  _ _
    """)


def test_tags_go_into_a_copy_that_keeps_the_callers_fields():
    (record,) = parsed(table("1 Birds bird NOUN NNS Number=Plur"))
    given = TokenList([Token(form="Birds", upos="", deprel="_", mine=7)])
    assert list(with_tags(given, record.sentence)) == [to_tokenlist(record)[0] | {"mine": 7}]
    assert given[0]["upos"] == ""


def test_white_space_in_a_form_is_neither_a_column_nor_lost():
    given = TokenList([Token(form="a\tb"), Token(form="\n")])
    assert to_record(given, 1).sentence.forms == ("a b", " ")
    assert [token["form"] for token in with_tree(given, PAIR)] == ["a\tb", "\n"]


def test_conllu_plus_fields_are_kept_and_declared():
    text = table("# global.columns = ID FORM NE \n 1 Oslo B \n 2 sleeps O")
    for given in (conllu.parse(text)[0], to_tokenlist(parsed(text)[0])):
        (record,) = parsed(with_tree(given, PAIR).serialize())
        assert (record.tree, [row[-1] for row in record.rows]) == (PAIR, ["B", "O"])


@pytest.mark.parametrize(
    ("tokens", "message"),
    [
        ([], ": a sentence has no words"),
        ([{"form": "a"}, {"id": 2}], ":2: the token has no form"),
        ([{"form": "\ud800"}], ":1: a field cannot be written"),
        ([{"form": "a", "id": 0}], ":1: expected ID 1"),
        ([{"form": "a", "head": "x"}], ":1: HEAD is 'x'"),
        ([{"form": "a", "misc": {"k": [1]}}], ":1: a field cannot be written"),
    ],
)
def test_faults_name_the_sentence_and_the_token(tokens, message):
    with pytest.raises(ArcweaveError, match=f"<sentence 7>{message}"):
        to_record(TokenList(tokens), 7)


def test_other_types_are_bad_usage():
    with pytest.raises(UsageError, match="TokenList, not str"):
        to_record("Birds sing.", 1)
