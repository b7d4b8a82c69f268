import csv
import io
import json

import pytest

from toolkit.rendering.formats import FORMATS
from toolkit.rendering.tables import Column, Results, Table, count_column, text_column

WORDS = ["<script>", "=SUM(A1)", "50%_&", "a|b", "-x", 'say "a,b"', "\\input{x}", "[1]"]
COLUMNS = text_column("word"), Column("r", "r", "coefficient"), Column("delta", "Δ", "signed")
TABLE = Table("odd", "Odd", COLUMNS, [{"word": w, "r": None, "delta": -1.5} for w in WORDS], "5%")


def shown(name, *tables):
    return FORMATS[name](Results({"las": 1.0}, tables or [TABLE]))


def test_json_keeps_values_as_they_are():
    assert json.loads(shown("json")) == {"format": 1, "las": 1.0, "odd": TABLE.rows}


def test_csv_starts_no_formula_and_keeps_numbers_numbers():
    rows = list(csv.DictReader(io.StringIO(shown("csv"))))
    assert [row["word"] for row in rows] == [f"'{w}" if w[0] in "=-" else w for w in WORDS]
    assert {(row["r"], row["delta"]) for row in rows} == {("NA", "-1.5")}


def test_several_tables_make_one_rectangle_of_csv():
    other = Table("other", "", [count_column("=n")], [{"=n": 1200}])
    rows = list(csv.reader(io.StringIO(shown("csv", TABLE, other))))
    assert rows[0] == ["table", "word", "r", "delta", "'=n"]
    assert rows[-1] == ["other", "", "", "", "1200"]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("latex", [r"50\%\_\&", r"\textless{}script\textgreater{}", r"\textbackslash{}input\{x\}"]),
        ("latex", ["{[}1{]}", "$-$1.50", r"$\Delta$", r"\caption{Odd. 5\%}", "undefined"]),
        ("markdown", ["&lt;script&gt;", r"50%\_&amp;", r"a\|b", r"\[1\]", "undefined"]),
        ("text", [*WORDS, "undefined"]),
    ],
)
def test_words_stay_text(name, expected):
    assert [text for text in expected if text not in shown(name)] == []


def test_the_terminal_aligns_wide_and_combining_letters_and_drops_escapes():
    rows = [{"w": word, "n": 1} for word in ("語語", "e\u0301", "\x1b[2J")]
    lines = shown("text", Table("t", "T", (text_column("w"), count_column("n")), rows)).splitlines()
    assert lines[-3:] == ["語語  1", "e\u0301     1", "\ufffd[2J  1"]
