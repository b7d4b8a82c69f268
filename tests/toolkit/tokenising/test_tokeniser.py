import pickle
import random
from dataclasses import replace

import pytest

from tests.treebank.samples import parsed, table, written
from toolkit.tokenising import Tokeniser, TokeniserSettings, passages
from toolkit.tokenising.passages import cut_passages
from treebank import ArcweaveError, UsageError

RULES = TokeniserSettings(epochs=0)
LINES = ["the cat sat on the mat", "the dog barked. At night", "", "we went home, early"]


def forms(records):
    return [" ".join(record.sentence.forms) for record in records]


def test_presegmented_text_has_one_sentence_a_line(tokeniser):
    records = list(tokeniser.read_text(LINES, "in", "presegmented"))
    assert forms(records) == [LINES[0], "the dog barked . At night", "we went home , early"]
    assert [(r.line, "# newpar" in r.comments) for r in records] == [(1, 1), (2, 0), (4, 1)]
    assert [r.example for r in parsed(written(records))] == [r.example for r in records]


def test_pretokenized_text_needs_no_model():
    records = Tokeniser().read_text([*LINES, "# 10\xa0000\t_  " + "x" * 2000], "in", "pretokenized")
    *plain, odd = records
    assert forms(plain) == [line for line in LINES if line]
    assert odd.sentence.forms == ("#", "10\xa0000", "_", "x" * 2000)
    with pytest.raises(UsageError, match="only pretokenized"):
        Tokeniser().read_text(LINES, "in")


@pytest.mark.parametrize("layout", ["running", "presegmented", "pretokenized"])
@pytest.mark.parametrize("joints", [" ", "\n ", ["\n", " ", " ", " ", "\n\n", "\n \n\n"]], ids=len)
def test_passages_of_any_size_give_the_same_sentences(
    tokeniser, train, monkeypatch, layout, joints
):
    monkeypatch.setattr(passages, "_PARAGRAPH_CHARACTERS", 400)
    chance = random.Random(0)
    text = "".join(record.comment("text") + chance.choice(joints) for record in train[:60])
    lines = text.split("\n")
    whole = list(tokeniser.read_text(lines, "in", layout))
    assert "".join("".join(r.comment("text") for r in whole).split()) == "".join(text.split())
    assert all(r.comment("text").split()[0] in lines[r.line - 1] for r in whole)
    for size in (1, 100, 700):
        records = []
        for passage in cut_passages(lines, "in", layout, size):
            records += tokeniser.read_passage(passage, len(records) + 1)
        assert records == whole


def test_an_overlong_paragraph_is_not_cut_after_an_abbreviation(monkeypatch):
    monkeypatch.setattr(passages, "_PARAGRAPH_CHARACTERS", 150)
    text = "We met Prof. Lee and Dr. Kim, approx. Monday, at the entrance. " * 20
    parts = [passage.text for passage in cut_passages([text], "in")]
    assert len(parts) > 5 and "".join(parts) == text
    assert all(part.endswith("entrance. ") for part in parts)


def test_a_tokeniser_survives_saving_and_pickling(tokeniser, tmp_path):
    tokeniser.save(tmp_path / "new")
    wanted = list(tokeniser.read_text(LINES, "in"))
    for copy in (Tokeniser.load(tmp_path / "new"), pickle.loads(pickle.dumps(tokeniser))):
        assert list(copy.read_text(LINES, "in")) == wanted
    network = tmp_path / "new" / "tokeniser.safetensors"
    network.write_bytes(network.read_bytes()[:-3])
    with pytest.raises(
        ArcweaveError, match=r"tokeniser\.safetensors: missing, truncated or damaged"
    ):
        Tokeniser.load(tmp_path / "new")


def test_no_form_or_tag_makes_training_fail():
    long = "é" * 400
    odd = parsed(
        table(f"1-2 {long} _ _ _ _ \n 1 {long} _ _ _ _ \n 2 x{long} {long} _ _ _ \n 3 a|b _ _ _ _")
    )
    spaced = [
        replace(odd[0], rows=[["1", "a\xa0\0 b\r", *"_" * 7, "SpaceAfter=No|SpacesAfter=\\"]])
    ]
    for train in ([], odd, spaced):
        tokeniser = Tokeniser.fit(train, train, RULES)
        assert forms(tokeniser.read_text(["Yes, it works."], "in")) == ["Yes , it works ."]
