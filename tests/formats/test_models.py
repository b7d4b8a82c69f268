"""Models of formats 2 and 3 parse as they did. Never rewrite these files.

Their networks may multiply in bfloat16 or int8, so another processor can change a few words.
"""

from pathlib import Path
from statistics import fmean

import conllu
import pytest

from combiners.combination import Combination
from combiners.pool import TAGGER_VOTE
from tests.parsers.pretrained.fixtures import small_encoder  # noqa: F401
from toolkit import api

INPUT = Path(__file__).parent / "1" / "input.conllu"


@pytest.fixture(params=["2", "3"])
def folder(request):
    return Path(__file__).parent / request.param


def check(folder, model, output, retag):
    found = api.parse(INPUT, folder / model, retag=retag, confidence=True)
    stored = conllu.parse((folder / output).read_text())
    pairs = [pair for both in zip(found, stored, strict=True) for pair in zip(*both, strict=True)]
    pairs = [(word, old) for word, old in pairs if type(word["id"]) is int]
    for column in ("lemma", "upos", "feats", "head", "deprel"):
        assert fmean(word[column] == old[column] for word, old in pairs) > 0.9
    confidences = [[float(word["misc"]["Confidence"]) for word in pair] for pair in pairs]
    assert fmean(abs(new - old) for new, old in confidences) < 0.02


@pytest.mark.parametrize(("output", "retag"), [("given.conllu", False), ("predicted.conllu", True)])
def test_the_model_gives_the_tags_and_trees_that_it_gave(folder, output, retag):
    check(folder, "model", output, retag)


def test_the_model_finds_its_encoder(folder, small_encoder):  # noqa: F811
    check(folder, "encoder-model", "encoded.conllu", True)


def test_the_tokeniser_opens(folder):
    sentences = api.parse("Dr. Lee drives. We walk.", folder / "model")
    assert [sentence.metadata["text"] for sentence in sentences] == ["Dr. Lee drives.", "We walk."]


def test_a_study_holds_the_vote_of_a_format_2_tagger_in_every_row(monkeypatch):
    model, gold = INPUT.parents[1] / "2" / "model", INPUT.with_name("parsed.conllu")
    heard, decode = [], Combination.decode

    def recorded(self, sentences, proposals, *rest):
        heard.append(TAGGER_VOTE in proposals)
        return decode(self, sentences, proposals, *rest)

    monkeypatch.setattr(Combination, "decode", recorded)
    results = api.ablate(gold, model, retag=True)
    assert heard and all(heard) and "held the same in every row" in results.facts["warnings"][-1]
    full = results["ablation"].rows[0]
    assert "joint" not in full["members"]
    assert full["las"] == api.evaluate(gold, api.parse(gold, model, retag=True)).las


def test_a_format_2_model_gains_joint_by_name_or_by_new_weights(tmp_path):
    model, gold = INPUT.parents[1] / "2" / "model", INPUT.with_name("parsed.conllu")
    assert api.load(model, backends=["joint"]).parse(INPUT)
    assert "joint" in api.train(None, gold, model=tmp_path / "m", init=model).members
