from pathlib import Path

import pytest

from tests.treebank.alignment.texts import conllu
from toolkit.inputs.systems import read_system
from treebank import ArcweaveError
from treebank.reading import read_records

CASES = Path(__file__).parent / "cases"
[CLEAN] = read_records(CASES / "one.conllu")
ROWS = list(CLEAN.rows)


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "out").write_text(text)
        return list(read_system(tmp_path / "out"))

    return read


def table(columns, border="\t", rows=ROWS, edge=""):
    return "".join(f"{edge}{border.join(row[at] for at in columns)}{edge[::-1]}\n" for row in rows)


def changed(word, column, value):
    rows = [list(row) for row in ROWS]
    rows[word - 1][column] = value
    return table(range(10), rows=rows)


@pytest.mark.parametrize("name", ["fence", "mdtable", "llm6", "nolemma"])
def test_the_tree_is_read_whatever_surrounds_it(name):
    [record] = read_system(CASES / f"{name}.conllu")
    assert (record.tree, record.sentence.upos) == (CLEAN.tree, CLEAN.sentence.upos)


@pytest.mark.parametrize(("border", "edge"), [("\t", ""), ("  ", ""), (" | ", "| "), ("|", "|")])
@pytest.mark.parametrize(
    "columns",
    ["0167", "0176", "01367", "012367", "013267", "0123467", "01234567", "01236789", "0123456789",
     "0123457689", "0123467889", "016723"],
)  # fmt: skip
def test_columns_are_told_from_their_content(read, columns, border, edge):
    chat = "Sure! Here is the parse:\n{0}\n2 sentences follow.\n```\n{0}```\nI hope this helps.\n"
    first, second = read(chat.format(table(list(map(int, columns)), border, edge=edge)))
    assert first.tree == second.tree == CLEAN.tree
    for column in set(map(int, columns)):
        assert [row[column] for row in first.rows] == [row[column] for row in ROWS]


@pytest.mark.parametrize(
    "text",
    [
        table([1, 3, 6, 7]),
        "| Word | Head | Relation |\n|---|---|---|\n" + table([1, 6, 7], " | ", edge="| "),
        "ID,FORM,HEAD,DEPREL\n" + table([0, 1, 6, 7], ","),
        table([0, 1, 6, 7], '";"', edge='"'),
        "".join(f"> {line}\n" for line in table([0, 1, 6, 7]).splitlines()),
        f"1 The -> 2 cat\n\n```\n{table(range(10))}```\n2 sentences have 15 words.\n",
        table([0, 1, 6, 7], '"\t"', edge='"'),
        table([0, 1, 6, 7], rows=[[f"{row[0]}.0", *row[1:]] for row in ROWS]),
        "DEPREL\tHEAD\tFORM\tID\n" + table([7, 6, 1, 0]),
        table(range(10)).replace("\n", "\n\n"),
        table(range(10)).replace("\n", "\n\t\t\n", 1),
    ],
)
def test_other_kinds_of_table_are_read(read, text):
    [record] = read(text)
    assert (record.sentence.forms, record.tree) == (CLEAN.sentence.forms, CLEAN.tree)


def test_a_bar_in_the_features_is_no_border(read):
    for border in (" | ", "|"):
        row = ["1", "Go", "go", "VERB", "_", "Mood=Imp|VerbForm=Fin", "0", "root", "_", "_"]
        assert list(read(table(range(10), border, [row], "|"))[0].rows) == [row]


def test_two_columns_of_heads_need_headings(read):
    rows = "| 1 | Go | 0 | 2 | root |\n| 2 | home | 1 | 0 | advmod |\n"
    with pytest.raises(ArcweaveError, match="out:1: columns 3 and 4 could both hold the heads"):
        read(rows)
    [record] = read("| # | Word | Head | Guess | Relation |\n|--|--|--|--|--|\n" + rows)
    assert (record.tree.heads, record.tree.deprels) == ((0, 1), ("root", "advmod"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [("It was late.\n", "no table of words"), ("1\tGo\tROOT\troot\n", "none of the 4 columns")],
)
def test_a_file_without_heads_is_refused_with_the_cause(read, text, cause):
    with pytest.raises(ArcweaveError, match=f"out:1: .*{cause}"):
        read(text)


@pytest.mark.parametrize("head", ["99", "-1", "-7", "4", "mouse", "", "5?", "1" * 30])
def test_a_bad_head_costs_one_word_and_is_counted(read, caplog, head):
    [record] = read(changed(4, 6, head))
    assert record.tree.heads == (2, 3, 0, -1, 3, 3)
    assert "out:4: 1 " in caplog.text


@pytest.mark.parametrize("head", ["3", "-1", "ROOT", "7", "0.0"])
def test_a_root_is_read_however_it_is_marked(read, head):
    assert read(changed(3, 6, head))[0].tree == CLEAN.tree


@pytest.mark.parametrize("lost", [2, 4, 5, 8, 9])
def test_a_row_that_lacks_a_cell_keeps_its_arc(read, lost):
    lines = ["\t".join(row[:lost] + row[lost + (row[0] == "2") :]) for row in ROWS]
    assert read("\n".join(lines))[0].tree == CLEAN.tree


def test_words_are_renumbered(read):
    from_zero = [[str(int(r[0]) - 1), r[1], str(int(r[6]) - 1), r[7]] for r in ROWS]
    assert read(table(range(4), rows=from_zero))[0].tree == CLEAN.tree
    assert read(table(range(10), rows=ROWS[:1] + ROWS[2:]))[0].tree.heads == (-1, 0, 4, 2, 2)


def test_blank_lines_may_be_missing_or_inside_a_sentence(read):
    text = conllu("ab=a+b c", "d", "ef=e+f")
    squeezed = read(text.replace("\n\n", "\n"))
    assert [list(record.rows) for record in squeezed] == [list(r.rows) for r in read(text)]
    assert [r.tree for r in read(table(range(10)).replace("\n4", "\n\n4"))] == [CLEAN.tree]
    with pytest.raises(ArcweaveError, match=r"out:5: .* blank line inside"):
        read(changed(6, 6, "0").replace("\n4", "\n\n4"))


def test_a_sentence_without_words_is_passed_over(read):
    [record] = read("# newdoc\n# sent_id = 1\n\n# sent_id = 2\n" + table(range(10)))
    assert record.comments == ["# newdoc", "# sent_id = 2"]


def test_valid_files_are_read_as_they_are(shared, caplog):
    paths = sorted((shared / "formats" / "valid").glob("*.conllu*"))
    assert paths
    for path in paths:
        assert list(read_system(path)) == list(read_records(path))
    assert not caplog.text
