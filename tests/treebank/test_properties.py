"""Seeded property tests of the reader and the writer together."""

import random
import re
import unicodedata

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.treebank.samples import SAMPLE, parsed, written
from treebank import ArcweaveError
from treebank.reading import read_records

LETTERS = "ab_#=|-.1é\u0301猫\u05d0\u2028\x85\x0c😀"
VALUES = st.text(LETTERS, min_size=1, max_size=3) | st.just("a b")
WORDS = st.tuples(st.lists(VALUES, min_size=5, max_size=5), st.booleans(), st.booleans())
SPLINTERS = [
    *(text.encode() for text in [*"\t\n\r #_-.019\0\u0301\ufeff²", "\n\n"]),
    b"\xff",
    b"# global.columns = ID FORM\n",
]


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(st.lists(WORDS, min_size=1, max_size=5))
def test_any_well_formed_sentence_comes_back_as_it_went_in(words):
    rows, covered = [], 0
    for number, (values, opens_range, has_empty_node) in enumerate(words, 1):
        if opens_range and covered < number < len(words):
            rows.append([f"{number}-{(covered := number + 1)}", values[0], *"_" * 8])
        rows.append([str(number), *values, str(number - 1), "dep", "_", values[1]])
        if has_empty_node:
            rows.append([f"{number}.1", *values, "_", "_", "0:root", "_"])
    text = "".join("\t".join(row) + "\n" for row in rows) + "\n"
    (record,) = parsed(text)
    assert written([record]) == text
    assert record.sentence.forms == tuple(unicodedata.normalize("NFC", w[0][0]) for w in words)
    assert record.tree.heads == tuple(range(len(words)))


def test_a_damaged_file_is_refused_with_a_line_or_read_into_something_stable(tmp_path):
    chance, path, read = random.Random(1), tmp_path / "in", 0
    for _ in range(1500):
        content = bytearray(SAMPLE.encode())
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(content))
            content[at : at + chance.choice([0, 1, 1, 20])] = chance.choice([b"", *SPLINTERS])
        path.write_bytes(content)
        try:
            records = list(read_records(path))
        except ArcweaveError as error:
            assert re.fullmatch(rf"{re.escape(str(path))}:[1-9]\d*: .+", str(error))
            continue
        read += 1
        path.write_bytes(written(records).encode())
        assert [r.example for r in read_records(path)] == [r.example for r in records]
        assert written(read_records(path)) == written(records)
    assert 100 < read < 1400
