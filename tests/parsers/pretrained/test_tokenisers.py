import json
import sys

import numpy as np
import pytest

from parsers.pretrained import PretrainedEncoder
from tests.parsers.pretrained.tiny import CASED, TEXT, save_tiny
from treebank import ArcweaveError, UsageError

WORDS = ["A", "dog", "a", "Dog"]


def configure(folder, settings, encoding="utf-8"):
    (folder / "tokenizer_config.json").write_text(json.dumps(settings), encoding)


def ids(encoder, words):
    return encoder._framed([index for word in words for index in encoder._tokeniser.split(word)])


@pytest.mark.parametrize("settings", [CASED, CASED | {"do_lower_case": True, "cls_token": "</s>"}])
def test_the_configuration_overrides_the_tokeniser_as_in_transformers(tiny, settings):
    from transformers import AutoTokenizer

    earlier = PretrainedEncoder.open(tiny)
    configure(tiny, settings)
    wanted = AutoTokenizer.from_pretrained(tiny)(" ".join(WORDS)).input_ids
    configure(tiny, settings, "utf-16")
    encoder = PretrainedEncoder.open(tiny)
    assert ids(encoder, WORDS) == wanted != ids(earlier, WORDS)
    for trained in earlier, encoder:
        again = PretrainedEncoder.reopen(trained.reference)
        assert np.array_equal(again.encode([WORDS]), trained.encode([WORDS]))


def test_a_configuration_that_agrees_leaves_the_quick_way(tiny):
    reference = PretrainedEncoder.open(tiny).reference
    configure(tiny, CASED | {"do_lower_case": True})
    assert PretrainedEncoder.open(tiny).reference == reference


@pytest.fixture
def pieces(tmp_path):
    """The SentencePiece model of the tiny XLM-RoBERTa in `tmp_path`, which has no other."""
    sentencepiece = pytest.importorskip("sentencepiece", reason="needs the encoder extra")
    (save_tiny(tmp_path, "xlm-roberta") / "tokenizer.json").unlink()
    with open(file := tmp_path / "sentencepiece.bpe.model", "wb") as stream:
        sentencepiece.SentencePieceTrainer.train(
            sentence_iterator=iter(TEXT), model_writer=stream, vocab_size=26, minloglevel=2
        )
    return sentencepiece.SentencePieceProcessor(str(file))


def test_a_sentencepiece_model_serves_as_the_tokeniser(pieces, tmp_path, monkeypatch):
    # XLM-RoBERTa numbers the pieces from one higher.
    wanted = [0, *(index + 1 for index in pieces.encode(TEXT[0])), 2]
    assert ids(PretrainedEncoder.open(tmp_path), TEXT[0].split()) == wanted
    monkeypatch.setitem(sys.modules, "sentencepiece", None)
    with pytest.raises(UsageError, match=r"needs sentencepiece .* \[encoder\] extra"):
        PretrainedEncoder.open(tmp_path)


@pytest.mark.parametrize("kind", ["PhobertTokenizer", "BertJapaneseTokenizer", "ByT5Tokenizer"])
def test_a_slow_tokeniser_is_called_one(tiny, kind, caplog):
    configure(tiny, {"tokenizer_class": kind})
    assert not PretrainedEncoder.open(tiny).reference.configured
    assert "only its tokenizer.json is used" in caplog.text
    (tiny / "tokenizer.json").unlink()
    if kind != "ByT5Tokenizer":
        (tiny / "vocab.txt").write_text("[UNK]\na\n")
    with pytest.raises(ArcweaveError, match=f"its tokeniser, {kind}, is a slow one"):
        PretrainedEncoder.open(tiny)
