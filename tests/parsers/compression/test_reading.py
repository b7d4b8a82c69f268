"""Grammar files: includes, classes, errors and the stored format."""

from pathlib import Path

import pytest

from parsers.compression import CompressionParser
from parsers.compression.reading import WRITTEN, parse_grammar, read_grammar
from tests.parsers.compression.sentences import engine, heads, sentence
from treebank import ArcweaveError, Tree, UsageError

DATA = Path(__file__).parent / "data"


def test_format_1_is_still_read():
    words = "the/DET old/ADJ building/NOUN stands/VERB well/ADV on/ADP a/DET footing/VERB ./PUNCT"
    parser = CompressionParser.from_grammar(DATA / "format-1.grammar")
    assert parser.parse([sentence(words)])[0].tree() == Tree(
        (3, 3, 4, 0, 4, 8, 8, 4, -1),
        ("det", "amod", "nsubj", "root", "advmod", "case", "det", "obl:loc", "_"),
    )


def test_an_error_has_file_line_column_and_caret():
    with pytest.raises(ArcweaveError) as caught:
        parse_grammar("format 1\n\nr: dep:DET\n\thead:NUON -> det", "my.grammar")
    assert str(caught.value) == (
        "my.grammar:4:7: unknown name 'NUON'; did you mean 'NOUN'?\n"
        "    \thead:NUON -> det\n"
        "    \t     ^"
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("r: DET NOUN -> det", "2:13: expected a word marked dep"),
        ("r: dep:DET dep:NOUN -> det", "2:12: a rule has only one dep"),
        ("r: dep:DET* head:NOUN -> det", "2:11: dep is one word"),
        ("r: dep:(DET ADJ) head:NOUN -> det", "2:8: this must stand for one word"),
        ("r: dep:DET head:NOUN | X -> det", "2:22: put alternatives in parentheses"),
        ("r: dep:DET head:NOUN -> keep", "2:25: a rule with dep and head needs a label"),
        ("r: dep:DET head:NOUN -> det; agre Case", "did you mean 'agree'"),
        ("r: dep:[lema=a] head:NOUN -> det", "did you mean 'lemma'"),
        ("r: dep:@articles head:NOUN -> det", "2:9: unknown class"),
        ('r: dep:"the head:NOUN -> det', "2:8: this quotation mark is never closed"),
        ("r: head:X -> add tag=NOUN", "expected a feature"),
        ("r: head:X -> add has=det", "follows from the arcs"),
        ("r: head:X -> add A=b; when p=v", "unknown parameter"),
        ("r: dep:X -> root\nr: dep:X -> root", "3:1: this name is taken, at <grammar>:2"),
        ("class a = b\ndefine A = @a\nclass a = c", "4:7: this class is in use already"),
        ("r: dep:X head:X -> a; inherit lemma as A; agree A", "cannot agree"),
        ("include englsh", "did you mean 'english'"),
        ("define A = " + "(" * 5000, "too deeply nested"),
        ("r: " + "X " * 61 + "dep:X -> root", "60 elements at most"),
    ],
)
def test_errors_name_their_cause(text, message):
    with pytest.raises(ArcweaveError, match=message):
        engine(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [("", "is empty"), ("r: dep:X -> root", "starts with 'format 1'"), ("format 2", "upgrade")],
)
def test_the_version_is_checked(text, message):
    with pytest.raises(ArcweaveError, match=message):
        parse_grammar(text)


def test_an_unknown_name_is_bad_usage():
    with pytest.raises(UsageError, match="choose from english"):
        read_grammar("klingon")


def test_includes_are_read_once_and_not_in_a_circle(tmp_path):
    (tmp_path / "a").write_text('format 1\ninclude "b"\ninclude "c"\n')
    (tmp_path / "b").write_text('format 1\ninclude "c"\nb: dep:X -> root\n')
    (tmp_path / "c").write_text("format 1\nc: dep:X -> root\n")
    assert [rule.name for rule in read_grammar(tmp_path / "a").rules] == ["c", "b"]
    (tmp_path / "c").write_text('format 1\ninclude "a"\n')
    with pytest.raises(ArcweaveError, match=r"c:2:9: the includes go round in a circle"):
        read_grammar(tmp_path / "a")


def test_classes_gather_words_of_any_script_and_case():
    classes = "class small = L' के  # a comment", 'class small = "#"'
    words = "l'/X a/NOUN के/X b/NOUN #/X c/NOUN comment/X d/NOUN"
    found = heads(words, *classes, "r: dep:@small head:NOUN -> det")
    assert found == [2, -1, 4, -1, 6, -1, -1, -1]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_windows_is_the_same_grammar(tmp_path, encoding):
    text = 'format 1\nr: dep:"{}" head:NOUN\n  -> det\n'
    (tmp_path / "g").write_text(text.format("a\u0300"), encoding, newline="\r\n")
    assert read_grammar(tmp_path / "g") == parse_grammar(text.format("à"))


@pytest.mark.parametrize("name", WRITTEN)
def test_a_grammars_text_stands_alone(name):
    grammar = read_grammar(name)
    assert "\ninclude" not in grammar.text
    assert parse_grammar(grammar.text) == grammar


@pytest.mark.parametrize("first", [True, False])
def test_all_clashes_with_an_included_grammar_are_shown_at_the_users_lines(tmp_path, first):
    theirs = "class c = a\ndefine N = NOUN\nparameter p = {}\none: dep:@c head:N -> x; when p={}\n"
    theirs += "two: dep:X -> root\n"
    (tmp_path / "base").write_text("format 1\n" + theirs.format("a", "a"))
    parts = ['include "base"\n', theirs.format("b", "b")]
    (tmp_path / "own").write_text("format 1\n" + "".join(parts if first else parts[::-1]))
    with pytest.raises(ArcweaveError) as caught:
        read_grammar(tmp_path / "own")
    messages = str(caught.value).split("\n")[::3]
    assert len(messages) == 5
    for line, message in enumerate(messages, 2):
        assert message.startswith(f"{tmp_path / 'own'}:{line + first}:")
        assert f"{tmp_path / 'base'}:{line};" in message


def test_two_packaged_grammars_clash_at_the_line_that_includes_the_second():
    with pytest.raises(ArcweaveError, match=r"^<grammar>:3:9: .* share names.*\n.*\n.*$"):
        engine("include english", "include romance")
