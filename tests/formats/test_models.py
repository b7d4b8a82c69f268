"""Models of format 2 parse as they did. Never rewrite these files.

Their networks may multiply in bfloat16 or int8, so another processor can change a few words.
"""

from pathlib import Path
from statistics import fmean

import conllu
import pytest

from tests.parsers.pretrained.fixtures import small_encoder  # noqa: F401
from toolkit import api

STORED = Path(__file__).parent / "2"
INPUT = STORED.with_name("1") / "input.conllu"


def check(model, output, retag):
    found = api.parse(INPUT, STORED / model, retag=retag, confidence=True)
    stored = conllu.parse((STORED / output).read_text())
    pairs = [pair for both in zip(found, stored, strict=True) for pair in zip(*both, strict=True)]
    pairs = [(word, old) for word, old in pairs if type(word["id"]) is int]
    for column in ("lemma", "upos", "feats", "head", "deprel"):
        assert fmean(word[column] == old[column] for word, old in pairs) > 0.9
    confidences = [[float(word["misc"]["Confidence"]) for word in pair] for pair in pairs]
    assert fmean(abs(new - old) for new, old in confidences) < 0.02


@pytest.mark.parametrize(("output", "retag"), [("given.conllu", False), ("predicted.conllu", True)])
def test_the_model_gives_the_tags_and_trees_that_it_gave(output, retag):
    check("model", output, retag)


def test_the_model_finds_its_encoder(small_encoder):  # noqa: F811
    check("encoder-model", "encoded.conllu", True)


def test_the_tokeniser_opens():
    sentences = api.parse("Dr. Lee drives. We walk.", STORED / "model")
    assert [sentence.metadata["text"] for sentence in sentences] == ["Dr. Lee drives.", "We walk."]
