"""Files as tools export them give what the clean file gives, by every way of reading."""

import random
from pathlib import Path

import pytest

from toolkit.inputs import excerpts
from toolkit.inputs.merging import MergeSettings
from toolkit.inputs.reader import InputReader
from toolkit.inputs.systems import read_system
from treebank import ArcweaveError
from treebank.reading import parse_records, read_treebank
from treebank.textfiles import read_lines
from treebank.writing import format_record

CASES = Path(__file__).parent / "cases"
JOINED = (CASES / "joined-exports.conllu").read_text()
CLEAN = JOINED.replace("# sent_id = b1", "\n# sent_id = b1")
BARE = "".join(line for line in CLEAN.splitlines(True) if line[0] != "#")


def in_excerpts(path):
    cut = excerpts.cut_conllu(read_lines(path), str(path))
    return [record for excerpt in cut for record in excerpt.records()]


def written(records):
    return "".join(format_record(record, record.tree) for record in records)


@pytest.fixture(params=[read_treebank, read_system, in_excerpts])
def read(request, tmp_path, monkeypatch):
    monkeypatch.setattr(excerpts, "BATCH_WORDS", 1)

    def records(text):
        (tmp_path / "in").write_text(text)
        return list(request.param(tmp_path / "in"))

    return records


@pytest.mark.parametrize("clean", [CLEAN, BARE], ids=["comments", "bare"])
@pytest.mark.parametrize("joint", ["\n", ""])
def test_joined_files(read, clean, joint, caplog):
    assert written(read(clean.replace("\n\n", joint, 1))) == clean
    assert not caplog.messages


@pytest.mark.parametrize(
    "text", ["Birds\nsing.", "Birds \n\nsing.", "\nBirds\n  sing.\n", "Birds sing.\n\n"]
)
def test_line_breaks_in_the_text(read, text, caplog):
    records = read(CLEAN.replace("Birds sing.", text))
    assert written(records) == CLEAN
    assert [record.line for record in records] == [n + text.count("\n") for n in (3, 9)]
    assert not caplog.messages


def test_an_export_with_a_line_break_in_its_text(read):
    assert written(read((CASES / "text-line-break.conllu").read_text())) == CLEAN


def test_the_rest_of_a_text_may_look_like_a_comment_or_a_row(read):
    for word in "#sing", "2":
        clean = CLEAN.replace("sing", word)
        assert written(read(clean.replace(f"Birds {word}", f"Birds\n{word}"))) == clean


def test_a_translation_is_joined_too(read):
    clean = CLEAN.replace("sing.\n", "sing.\n# text_de = Vögel singen.\n")
    assert written(read(clean.replace("Vögel ", "Vögel\n"))) == clean


def test_chat_after_the_text_is_no_part_of_it(tmp_path, caplog):
    (tmp_path / "in").write_text(CLEAN.replace("sing.\n", "sing.\nHere is the parse:\n"))
    assert written(read_system(tmp_path / "in")) == CLEAN
    assert "in:3: 1 line outside the table" in caplog.text


def test_words_of_white_space_anywhere(read):
    def sentence(forms):
        rows = (f"{n}\t{own}\t{own}\tX\t_\t_\t{n - 1}\tx\t_\t_\n" for n, own in enumerate(forms, 1))
        return f"# text = {' '.join(forms)}\n{''.join(rows)}\n"

    chance = random.Random(1)
    for _ in range(60):
        forms = ["one", "two", "three", "four"]
        forms.insert(
            chance.randint(0, 4), chance.choice(["\n", "\n\n", "\n  ", " \n", "\t", "\n\t"])
        )
        first, second = read(sentence(forms) + sentence(["five"]))
        assert [form.strip() for form in first.sentence.forms] == [form.strip() for form in forms]
        assert first.tree.heads == (0, 1, 2, 3, 4)
        assert first.comment("text").split() == ["one", "two", "three", "four"]
        assert second.line == sentence(forms).count("\n") + 2


@pytest.mark.parametrize("step", [1, -1])
def test_a_newline_token_merges_with_a_file_that_lacks_it(step):
    names = ["newline-token", "newline-token.other"][::step]
    [batch] = InputReader({name: CASES / f"{name}.conllu" for name in names}).batches(None)
    [record] = batch.records
    words = [at for at, form in enumerate(record.sentence.forms) if form.strip()]
    trees = [arcs.tree() for [arcs] in batch.outside.values()]
    assert len({tuple(tree.heads[at] for at in words) for tree in trees}) == 1
    assert [tree.heads.count(0) for tree in trees] == [1, 1]


@pytest.mark.parametrize("columns", ["ID FORM", "ID FORM HEAD DEPREL", "FORM ID MY:NOTE"])
def test_merged_tags_are_written_to_a_file_that_had_no_columns_for_them(columns):
    clean = list(parse_records(CLEAN.split("\n"), "clean"))
    lines = [f"# global.columns = {columns}"]
    for record in clean:
        for at, form in enumerate(record.sentence.forms, 1):
            cells = {"ID": str(at), "FORM": form}
            lines.append("\t".join(cells.get(name, "_") for name in columns.split()))
        lines.append("")
    reader = InputReader({"a": clean}, merging=MergeSettings(merge_tags=True))
    [batch] = reader.batches(parse_records(lines, "plus"))
    again = parse_records(written(batch.voted().records).split("\n"), "out")
    assert [record.sentence for record in again] == [record.sentence for record in clean]


def test_a_declaration_of_columns_is_no_heading(read):
    text = "# global.columns = ID FORM MY:RANK HEAD\n1\tGo\t0\t0\n2\ton\t7\t1\n\n1\tNo\t1\t0\n"
    first, second = read(text)
    assert (first.tree.heads, second.tree.heads) == ((0, 1), (0,))
    assert first.rows[1][-1] == "7"


def test_an_arc_file_in_a_fence_is_refused_as_an_arc_file(tmp_path):
    (tmp_path / "in").write_text('```json\n{"arcweave": "arcs", "format": 1}\n```\n')
    with pytest.raises(ArcweaveError, match="in:1: not one whole JSON object"):
        list(read_system(tmp_path / "in"))


def test_a_value_that_looks_like_a_comment_stays(read):
    clean = CLEAN.replace("SpaceAfter=No", "Note=see # sent_id = 4")
    assert written(read(clean)) == clean
