import codecs
import gzip
import io
import sys
import unicodedata

import pytest

from tests.treebank.samples import SAMPLE, written
from treebank import ArcweaveError, UsageError
from treebank.reading import read_records
from treebank.textfiles import read_lines, read_text, read_toml

FIRST, SECOND = (part + "\n\n" for part in SAMPLE.split("\n\n")[:2])
SAVED = {
    "clean": SAMPLE.encode(),
    "mark": SAMPLE.encode("utf-8-sig"),
    "two marks": ("\ufeff" + SAMPLE).encode("utf-8-sig"),
    "joined with marks": FIRST.encode("utf-8-sig") + SECOND.encode("utf-8-sig"),
    **{
        f"{encoding}{' marked' * len(mark)}": (mark + SAMPLE).encode(encoding)
        for encoding in ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
        for mark in ("", "\ufeff")
    },
    "CRLF": SAMPLE.replace("\n", "\r\n").encode(),
    "CR": SAMPLE.replace("\n", "\r").encode(),
    "CRLF written as text": SAMPLE.replace("\n", "\r\r\n").encode(),
    "Notepad": SAMPLE.replace("\n", "\r\n").encode("utf-16"),
    "coloured": SAMPLE.replace("\t0\t", "\t\x1b[1;32m0\x1b[0m\t").encode(),
    "DOS end": SAMPLE.encode() + b"\x1a",
    "no last blank line": SAMPLE[:-1].encode(),
    "no last line end": SAMPLE[:-2].encode(),
    "doubled blank lines": ("\n" + SAMPLE.replace("\n\n", "\n\n\n")).encode(),
    "filled blank lines": SAMPLE.replace("\n\n", "\n \t\u00a0\n").encode(),
    "trailing tabs": SAMPLE.replace("\n", "\t\t\n").encode(),
    "padded values": SAMPLE.replace("\t", " \t ").encode(),
    "indented": SAMPLE.replace("\n", "\n    ").encode(),
    "gzip": gzip.compress(SAMPLE.encode()),
    "joined gzip": gzip.compress(FIRST.encode()) + gzip.compress(SECOND.encode()),
    "gzip of UTF-16": gzip.compress(SAMPLE.encode("utf-16")),
}


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "in").write_bytes(content)
        return tmp_path / "in"

    return save


@pytest.mark.parametrize("way", SAVED)
def test_a_file_as_people_save_it_reads_like_a_clean_one(saved, monkeypatch, way):
    assert written(read_records(saved(SAVED[way]))) == SAMPLE
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(SAVED[way]))))
    assert written(read_records("-")) == SAMPLE
    assert not sys.stdin.closed


@pytest.mark.parametrize("content", [b"", b"\n \n", codecs.BOM_UTF8, gzip.compress(b"", mtime=0)])
def test_an_empty_file_has_no_sentences(saved, content):
    assert list(read_records(saved(content))) == []


def test_a_code_page_is_refused_with_the_line_and_the_option(saved):
    path = saved(SAMPLE.encode("cp1252"))
    with pytest.raises(ArcweaveError, match=r"in:3: this is not utf-8.*`encoding="):
        list(read_records(path))
    assert written(read_records(path, "cp1252")) == SAMPLE


@pytest.mark.parametrize("way", ["mark", "Notepad", "utf-16-be"])
def test_an_evident_encoding_overrules_the_flag(saved, way):
    assert written(read_records(saved(SAVED[way]), "cp1252")) == SAMPLE


@pytest.mark.parametrize("encoding", ["klingon", "base64"])
def test_an_unknown_encoding_is_bad_usage(saved, encoding):
    with pytest.raises(UsageError, match=encoding):
        list(read_lines(saved(b"text"), encoding))


@pytest.mark.parametrize("shift", range(4))
def test_lines_and_their_numbers_survive_the_cuts_between_chunks(saved, shift):
    lines = ["x" * shift, *["é"] * 50_000]
    content = "\r\n".join(lines).encode()
    assert list(read_lines(saved(content))) == lines
    with pytest.raises(ArcweaveError, match="in:50002: "):
        list(read_lines(saved(content + b"\r\n\xff")))


def test_only_line_ends_end_a_line(saved):
    line = "a\x0b\x0c\x1c\x85\u2028b"
    assert list(read_lines(saved(line.encode()))) == [line]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (SAVED["gzip"][:-20], "gzip data is truncated"),
        (SAVED["gzip"][:-8] + bytes(8), "gzip data is truncated or damaged"),
        (SAVED["Notepad"][:-1], "in:1: the text is cut short"),
        (b"first line\nsecond\0", "in:2: character 7 is a NUL"),
        (b"first line\n" + bytes(500), "in:2: character 1 is a NUL"),
        ("да и нет".encode("utf-16-le"), "in:1: this is not utf-8"),
    ],
)
def test_damage_is_named(saved, content, message):
    with pytest.raises(ArcweaveError, match=message):
        list(read_lines(saved(content)))


def test_what_cannot_be_read_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "stdin", None)
    for path, name in ((tmp_path / "gone", "gone"), (tmp_path, tmp_path.name), ("-", "<stdin>")):
        with pytest.raises(ArcweaveError, match=f"{name}: cannot read"):
            list(read_lines(path))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_grammars_and_toml_are_read_the_same_way(saved, encoding):
    path = saved(unicodedata.normalize("NFD", 'word = "café"\r\nk = 2').encode(encoding))
    assert read_text(path) == 'word = "café"\nk = 2\n'
    assert read_toml(path) == {"word": "café", "k": 2}


def test_bad_toml_is_named_with_its_line(saved):
    with pytest.raises(ArcweaveError, match=r"in: not valid TOML.*line 2"):
        read_toml(saved(b"a = 1\nb = \n"))
    with pytest.raises(ArcweaveError, match=r"in:1: .*save it as UTF-8$"):
        read_toml(saved('a = "é"'.encode("cp1252")))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_verbatim_lines_keep_their_ends(saved, encoding):
    lines = ["a\r\n", "\r\n", "b\r\r\n", "c\r", "\ufeffd\n", "e"]
    assert list(read_lines(saved("".join(lines).encode(encoding)), verbatim=True)) == lines
