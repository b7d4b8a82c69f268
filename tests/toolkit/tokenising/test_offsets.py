import random
import re
from dataclasses import replace
from unicodedata import normalize

import pytest

from tests.toolkit.tokenising.samples import treebank
from tests.treebank.samples import parsed, written
from toolkit.inputs.reader import InputReader
from toolkit.tokenising import Tokeniser, TokeniserSettings, passages
from toolkit.tokenising.passages import cut_passages, split_lines
from treebank import UsageError

PARTS = [
    *["The", "river", "didn't", "Dr.", ".", ",", "“", "ﬁne", "cafe\u0301", "ab\xadle", "山川"],
    *["a.org/b", "10", "care-\nfully", "\u200b", "\u0301", "\n* ", "\u1112\u1161", "-", "\u0600"],
    *["👍🏽", "  ", "\t", "\xa0", "\n", "\r\n", "\r", "\n\n", "\n \u200b\r\n ", "\u2028"],
    *[" "] * 14,
]
ESCAPED = {"s": " ", "t": "\t", "r": "\r", "n": "\n"}


def tokens(records):
    """The form and MISC of each token."""
    rows = (row for record in records for row in record.rows if "TokenRange" in row[9])
    return [(row[1], dict(part.split("=") for part in row[9].split("|"))) for row in rows]


def visible(text):
    return normalize("NFD", re.sub(r"[\s\u200b-]", "", text))


@pytest.mark.parametrize("layout", ["running", "presegmented", "pretokenized", "documents"])
def test_slicing_the_input_gives_each_token(tokeniser, monkeypatch, layout):
    monkeypatch.setattr(passages, "_PARAGRAPH_CHARACTERS", 90)
    chance, placing = random.Random(0), replace(tokeniser, offsets=True)
    for _ in range(25):
        text = "".join(chance.choices(PARTS, k=80))
        records = list(placing.read_passages(cut_passages(split_lines(text), "in", layout, 40)))
        assert [r.sentence for r in parsed(written(records))] == [r.sentence for r in records]
        spans = [tuple(map(int, misc["TokenRange"].split(":"))) for _, misc in tokens(records)]
        assert visible("".join(text[start:end] for start, end in spans)) == visible(text)
        following = [start for start, _ in spans[1:]]
        for (form, misc), (start, end), after in zip(
            tokens(records), spans, following, strict=False
        ):
            if not re.search("[\r\n]", text[start:end]):
                assert normalize("NFC", text[start:end]) == form
            if "SpaceAfter" not in misc:
                spaces = re.sub(
                    r"\\(?:u(....)|(.))",
                    lambda own: chr(int(own[1], 16)) if own[1] else ESCAPED[own[2]],
                    misc.get("SpacesAfter", " "),
                )
                assert spaces == text[end:after]


def test_a_file_counts_its_own_line_ends_in_every_batch(tokeniser, tmp_path):
    text = "We  left.\r\n\r\n" + ("x" * 900 + "\r\n\r\n") * 50 + "Bye."
    (tmp_path / "in").write_bytes(text.encode("utf-8-sig"))
    reader = InputReader(tokeniser=tokeniser, format="text", offsets=True)
    batches = [reader.batch(part) for part in reader.parts(tmp_path / "in")]
    found = tokens(record for batch in batches for record in batch.records)
    assert len(batches) > 1
    assert [misc.get("SpacesAfter") for _, misc in found[:3]] == [r"\s\s", None, r"\r\n\r\n"]
    assert found[-1] == (".", {"TokenRange": f"{len(text) - 1}:{len(text)}"})
    with pytest.raises(UsageError, match="needs plain text"):
        InputReader(offsets=True).read(tmp_path / "in")


def test_texts_share_batches_but_no_sentence(tokeniser):
    reader = InputReader(tokeniser=tokeniser, offsets=True)
    (batch,) = reader.read_texts(["we left", "", " and ran. It rained.\n", "\u200b", "so"])
    assert list(batch.documents) == [0, 2, 2, 4]
    assert [record.name for record in batch.records] == ["1", "1", "2", "1"]
    assert tokens(batch.records[1:])[0] == ("and", {"TokenRange": "1:4"})


def test_a_line_may_be_a_document(tokeniser):
    records = tokeniser.read_text(["We left. It rained", "and so on"], "in", "documents")
    assert [(r.line, "# newdoc" in r.comments) for r in records] == [(1, 1), (1, 0), (2, 1)]


def test_given_tokens_are_expanded_only_on_request():
    tokeniser = Tokeniser.fit(treebank("Vén da=de+a vila~ ."), (), TokeniserSettings(epochs=0))
    reader = InputReader(tokeniser=tokeniser, layout="pretokenized")
    (given,), (split,) = (
        own.read_text(["Sae", "Da casa,"], "in")
        for own in (reader, replace(reader, expand_tokens=True))
    )
    assert given.sentences[1].forms == ("Da", "casa,")
    assert re.search("in:2: .*'Da'.*`expand_tokens=True`", given.warnings["unexpanded"])
    assert split.sentences[1].forms == ("De", "a", "casa,") and not split.warnings
