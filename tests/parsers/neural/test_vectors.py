"""Vector files with bytes that are not UTF-8."""

import struct

import pytest

from parsers.neural.vectors import read_vectors
from treebank import ArcweaveError


@pytest.mark.parametrize("word", ["café", "東京", "a😀", "é"])
def test_a_word_cut_in_mid_character_is_skipped_and_counted(tmp_path, caplog, word):
    cut = word.encode()[:-1] + b" 3 4\n"
    (tmp_path / "v").write_bytes(b"4 2\n" + cut + b"a 1 2\n" + cut + b"b 5 6\n")
    found = {word: vector.tolist() for word, vector in read_vectors(tmp_path / "v", ()).items()}
    assert found == {"a": [1, 2], "b": [5, 6]}
    assert "skipped 2 words cut in mid-character or not UTF-8, from line 2" in caplog.text


def test_a_stray_garbled_word_is_skipped(tmp_path, caplog):
    (tmp_path / "v").write_bytes("été 1 2\nçà 3 4\n".encode() + b"\xa9t 5 6\n")
    assert list(read_vectors(tmp_path / "v", ())) == ["été", "çà"]
    assert "skipped 1 word " in caplog.text


@pytest.mark.parametrize(
    "content",
    ["a 1 2\nété 3 4\ncafé 5 6\n".encode("latin-1"), b"1 2\na " + struct.pack("2f", 1, 2)],
    ids=["latin-1", "binary"],
)
def test_a_file_that_is_no_utf8_text_is_refused(tmp_path, content):
    (tmp_path / "v").write_bytes(content)
    with pytest.raises(ArcweaveError, match="v:2: this is not utf-8 text"):
        read_vectors(tmp_path / "v", ())
