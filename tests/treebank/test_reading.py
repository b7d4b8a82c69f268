import pickle
import unicodedata
from itertools import chain, islice, repeat

import conllu
import pytest

from tests.treebank.samples import SAMPLE, parsed, table, written
from treebank import NO_HEAD, ArcweaveError, Sentence, Tree
from treebank.labels import LabelScheme
from treebank.reading import check_trees, parse_records, read_records, read_treebank


def row(number, head="_", form="w"):
    return f"{number}\t{form}\t_\t_\t_\t_\t{head}\t_\t_\t_"


def assert_agrees_with_conllu(path):
    theirs = conllu.parse(path.read_text("utf-8"), field_parsers={"feats": lambda line, i: line[i]})
    for record, tokens in zip(read_records(path), theirs, strict=True):
        words = [token for token in tokens if isinstance(token["id"], int)]
        names = "form", "lemma", "upos", "xpos", "feats", "deprel"
        *text, deprels = (
            tuple(unicodedata.normalize("NFC", word[name] or "_") for word in words)
            for name in names
        )
        assert record.sentence == Sentence(*text)
        assert record.tree == Tree(tuple(word["head"] for word in words), deprels)
        assert record.comment("sent_id") == tokens.metadata.get("sent_id")


def test_the_sample_and_the_demo_are_read_as_conllu_reads_them(tmp_path, demo):
    (tmp_path / "sample").write_text(SAMPLE, "utf-8")
    for path in (tmp_path / "sample", *demo.glob("*.conllu")):
        assert_agrees_with_conllu(path)
        assert written(read_records(path)).encode() == path.read_bytes()


def test_a_sentence_with_only_head_0_and_no_deprel_is_unannotated(demo):
    lines = [row(1, 0), row(2, 0), "", row(1, 0), row(2, 1), "", row(1, 0), ""]
    lines += [row(1, 0), "2\tw\t_\t_\t_\t_\t0\troot\t_\t_"]
    exported, *others = (record.tree for record in parse_records(lines, "export"))
    assert exported.heads == (NO_HEAD, NO_HEAD)
    assert [tree.heads for tree in others] == [(0, 1), (0,), (0, 0)]
    trees = [record.tree for record in read_treebank(demo / "dev.conllu")]
    assert LabelScheme.learn(trees + [exported] * 20) == LabelScheme.learn(trees)


@pytest.mark.parametrize("treebank", ["gl_treegal", "ar_padt", "hi_pud"])
def test_real_treebanks_come_back_byte_for_byte(shared, treebank):
    path = shared / "treebanks" / treebank / "dev.conllu"
    assert_agrees_with_conllu(path)
    assert written(read_records(path)).encode() == path.read_bytes()


def test_every_valid_file_is_read(shared):
    paths = list((shared / "formats" / "valid").iterdir())
    assert paths
    for path in paths:
        assert_agrees_with_conllu(path)
        assert written(read_records(path)).encode() == path.read_bytes()


# The words in each sentence of the invalid files that can mean one thing only.
TOLERATED = {
    "columns-format-minimal": [2],
    "extra-empty-line": [1, 1],
    "misplaced-empty-node-2": [6],
    "missing-final-line": [1],
    "mwt-nonempty-field": [6],
    "non-unix-newline": [2, 5, 5],
    "pseudo-empty-line": [1, 1],
    "seemingly-empty-line": [1, 1],
    "trailing-tab": [1],
    "unicode-normalization": [1],
}


def test_every_invalid_file_is_read_rightly_or_refused_with_its_line(shared):
    paths = list((shared / "formats" / "invalid-level1").iterdir())
    assert len(paths) > len(TOLERATED)
    for path in paths:
        if path.stem in TOLERATED:
            assert list(map(len, read_treebank(path))) == TOLERATED[path.stem]
        else:
            with pytest.raises(ArcweaveError, match=rf"{path.name}:[1-9]\d*: \w+"):
                list(read_records(path))


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([row(1), row(3)], "2: expected ID 2, found '3'"),
        ([row(1), row(1)], "2: .*is a blank line missing"),
        ([row(1), "", row(2)], "3: .*blank line inside the sentence"),
        ([row("01")], "1: expected ID 1, found '01'$"),
        ([row("１")], "1: expected ID 1"),
        ([row('"1"')], "1: .*quotation marks"),
        ([row(1), row("1.2")], "2: expected ID 2, found '1.2'"),
        ([row("0.1")], "1: a sentence has no words"),
        ([row(1), row("2-3"), row(2)], "2: the range ends at 3"),
        ([row("1-2"), row(1), row("2-3"), row(2), row(3)], "3: the range 2-3"),
        ([row("1-" + "9" * 5000)], "1: expected ID 1"),
        ([row("1-2"), row(1), row(2, "x")], "3: HEAD is 'x'"),
        ([row(1, -1)], "1: HEAD is '-1'"),
        ([row(1, "²")], "1: HEAD is '²'"),
        ([row(1, "9" * 5000)], "1: HEAD is '9"),
        ([row(1, form="")], "1: FORM is empty"),
        ([row(1) + "\t2", "w\t_\t_\t_\t_\t_\t_\t_\t_"], "1: expected 10 columns.*found 11"),
        ([row(1), row(2).replace("\t", " ", 1)], "2: .*found 9; put tabs in place of the spaces"),
        ([row(1, form="a b").replace("\t", " ")], "1: .*put tabs"),
        (["Birds sing."], "1: .*text=True"),
        (["This line of plain text happens to have ten words."], "1: .*text=True"),
        ([row(1), "# late", row(2)], "2: a comment inside a sentence"),
        (["# sent_id = 1", "", row(1)], "2: a sentence has comments but no words"),
        ([row(1), "", "# sent_id = 2"], "3: the file ends in comments"),
        (["# global.columns = ID LEMMA", "# text = w", "1\tw"], "1: global.columns must"),
        (["# global.columns = ID FORM FORM", "1\tw\tw"], "1: global.columns must"),
    ],
)
def test_faults_are_named_with_line_and_cause(lines, message):
    with pytest.raises(ArcweaveError, match=f"^in:{message}"):
        list(parse_records(lines, "in"))


def test_spaces_in_place_of_tabs_are_read_where_they_leave_no_doubt(demo):
    text = (demo / "test.conllu").read_text("utf-8")
    assert written(parsed(text.replace("\t", "   "))) == text


def test_blank_heads_long_sentences_and_a_word_of_white_space():
    (record,) = parse_records([row(1, 300, " "), *(row(n) for n in range(2, 301))], "in")
    assert record.tree.heads == (300, *[NO_HEAD] * 299)
    assert record.sentence.forms[0] == " "


def test_backends_see_composed_accents_and_the_output_keeps_the_bytes():
    decomposed = unicodedata.normalize("NFD", SAMPLE)
    assert decomposed != SAMPLE
    assert [r.example for r in parsed(decomposed)] == [r.example for r in parsed(SAMPLE)]
    assert written(parsed(decomposed)) == decomposed


@pytest.mark.parametrize(("width", "heads"), [(6, (-1, -1)), (8, (2, 0)), (10, (2, 0))])
def test_conll_x(width, heads):
    rows = ["1 Hunde Hund N NN nom|pl 2 SB 2 SB", "2 bellen bellen V VVFIN _ 0 ROOT 0 ROOT"]
    first, second = parsed(table("\n".join(" ".join(r.split()[:width]) for r in rows)) * 2)
    assert first.example == second.example
    assert first.sentence.feats == ("nom|pl", "_")
    assert first.tree.heads == heads


def test_conllu_plus_in_any_order_and_in_joined_files():
    text = table("""
        # global.columns = FORM NE ID HEAD UPOS
        Oslo   B-LOC 1 2 PROPN
        sleeps O     2 0 VERB

        Hush   O     1 0 INTJ

        # global.columns = ID FORM
        1 Yes
    """)
    first, second, third = parsed(text)
    assert (first.sentence.upos, first.tree.heads) == (("PROPN", "VERB"), (2, 0))
    assert first.rows[0] == ["1", "Oslo", "_", "PROPN", "_", "_", "2", "_", "_", "_", "B-LOC"]
    assert (second.sentence.forms, third.sentence.forms) == (("Hush",), ("Yes",))


def test_reading_streams():
    endless = chain.from_iterable(repeat([row(1), ""]))
    assert [record.line for record in islice(parse_records(endless, "in"), 3)] == [1, 3, 5]


def test_bad_trees_are_reported_by_sentence(tmp_path):
    lines = ["# sent_id = loop", row(1, 0), row(2, 3), row(3, 2), "", row(1, 0), "", row(1, 5)]
    (tmp_path / "in").write_text("\n".join(lines))
    assert len(list(read_records(tmp_path / "in"))) == 3
    with pytest.raises(ArcweaveError, match=r"in:3: sentence loop: .*cycle\n.*in:8: HEAD 5 is out"):
        read_treebank(tmp_path / "in")
    with pytest.raises(ArcweaveError, match="and 3 more such sentences"):
        check_trees(parse_records([row(1, 1), ""] * 13, "in"))


def test_a_record_knows_its_name_and_the_lines_of_its_words():
    first, _ = parsed(SAMPLE)
    assert (first.name, first.comment("newdoc id"), first.comment("x")) == ("one", "sample", None)
    assert str(first.error("odd", 3)) == "in:8: sentence one: odd"
    assert "\x1b" not in str(parsed("# sent_id = \x1b[2J\n" + row(1))[0].error("odd"))
    assert parsed("\n" + row(1))[0].name == "in:2"
    assert [cells[0] for cells in first.rows[1:4]] == ["2-3", "2", "2.1"]
    assert pickle.loads(pickle.dumps(first)) == first
