"""Batches, pair features, the encoder and pretrained vectors."""

import gzip
from itertools import permutations

import numpy as np
import pytest
import torch

from parsers.neural import vectors
from parsers.neural.batches import Corpus
from parsers.neural.encoder import Encoder, Inputs
from parsers.neural.pairs import PAIR_VALUES
from parsers.neural.vectors import principal_components, read_vectors
from parsers.neural.vocabulary import AGREEING, Vocabulary
from parsers.processor import has_bfloat16
from tests.parsers.neural.samples import demo_part, sentence_of
from treebank import ArcweaveError
from treebank.sentence import features


def batch_of(sentences):
    vocabulary = Vocabulary.learn(sentences * 2)
    return vocabulary, Corpus(vocabulary, sentences).batch(np.arange(len(sentences)), "cpu")


def described(sentence, word, head):
    """What each pair feature is meant to tell apart."""
    tags, side = sentence.upos, head > word
    between = tags[min(word, head) + 1 : max(word, head)]
    mine, theirs = features(sentence.feats[word]), features(sentence.feats[head])
    agree = [mine[f] == theirs[f] if f in mine and f in theirs else None for f in AGREEING]
    landmarks = (
        min(between.count(t), most) for t, most in [("PUNCT", 3), ("VERB", 2), ("CCONJ", 1)]
    )
    return (
        (side, sum(abs(head - word) > edge for edge in (1, 2, 3, 4, 5, 7, 10, 15, 24))),
        tuple(agree[:3]),
        tuple(agree[3:]),
        (side, *landmarks),
        (
            side,
            tags[word] == tags[head],
            sentence.lemmas[word].lower() == sentence.lemmas[head].lower(),
            *(min(between.count(tags[end]), 2) for end in (word, head)),
        ),
    )


def test_pair_features_number_their_descriptions_one_to_one():
    sentences = [sentence for sentence, _ in demo_part("dev")]
    sentences.append(sentence_of("VERB PUNCT CCONJ NOUN " * 8))
    pairs = batch_of(sentences)[1].pairs.numpy()
    found = [set() for _ in PAIR_VALUES]
    for row, sentence in enumerate(sentences):
        for word, head in permutations(range(len(sentence)), 2):
            for feature, meaning in enumerate(described(sentence, word, head)):
                found[feature].add((int(pairs[feature, row, word + 1, head + 1]), meaning))
    for matches, limit in zip(found, PAIR_VALUES, strict=True):
        values, meanings = map(set, zip(*matches, strict=True))
        assert len(values) == len(meanings) == len(matches)
        assert min(values) > 0 and max(values) < limit


def test_the_encoder_equals_a_bidirectional_lstm_on_each_sentence_alone():
    vocabulary, batch = batch_of([sentence_of("A B C D"), sentence_of("B A")])
    encoder = Encoder(vocabulary, Inputs(), 1, 5, 0.0)
    both = torch.nn.LSTM(encoder.embeddings.size, 5, bidirectional=True)
    leftward = {f"{name}_reverse": value for name, value in encoder.leftward[0].named_parameters()}
    both.load_state_dict(encoder.rightward[0].state_dict() | leftward)
    expected = encoder.norms[0](both(encoder.embeddings(batch.words)[1, :3])[0])
    assert torch.allclose(encoder(batch)[1, :3], expected, atol=1e-5)


def test_parsing_in_bfloat16_stays_close_to_float32():
    vocabulary, batch = batch_of([sentence for sentence, _ in demo_part("dev")[:9]])
    quick, exact = (Encoder(vocabulary, Inputs(float32=own), 2, 16, 0.0) for own in (False, True))
    quick.load_state_dict(exact.state_dict())
    with torch.inference_mode():
        error = float((quick.eval()(batch) - exact.eval()(batch))[batch.real].abs().mean())
    assert error < 0.02 and (error > 0) == has_bfloat16()


def test_a_long_sentence_has_a_batch_to_itself():
    sentences = [sentence_of("A " * words) for words in [5, 400, *[7] * 50]]
    groups = list(Corpus(Vocabulary.learn(sentences), sentences).groups(200))
    assert sorted(np.concatenate(groups)) == list(range(52))
    assert [len(group) for group in groups] == [28, 23, 1] and groups[-1] == [1]


@pytest.mark.parametrize(
    "content",
    [
        "café 1 2\n7 3 -4e0\nNew York 5 6".encode(),
        "3 2\r\ncafé 1 2 \r\n7 3 -4 \r\n\r\nNew York 5 6 \r\ncafé 9 9\r\n".encode("utf-8-sig"),
        "cafe\u0301\t1\t2\n7\t3\t-4\nNew York\t5\t6\n".encode("utf-16"),
        gzip.compress("café 1  2\n7 3 -4\nNew York 5 6\n".encode(), mtime=0),
    ],
    ids=["plain", "windows", "tabs", "gzip"],
)
def test_vector_files_as_they_are_saved(tmp_path, content):
    (tmp_path / "v").write_bytes(content)
    found = {word: vector.tolist() for word, vector in read_vectors(tmp_path / "v", ()).items()}
    assert found == {"café": [1, 2], "7": [3, -4], "New York": [5, 6]}


@pytest.mark.parametrize("line", ["b 1", "b 1 2 3", "b 1 x", "b 1 nan", "b 1,5 2", "b 1 1e99"])
def test_a_bad_vector_is_named_by_its_line(tmp_path, line):
    (tmp_path / "v").write_text(f"a 1 2\n{line}\n")
    with pytest.raises(ArcweaveError, match="v:2: expected a word and 2"):
        read_vectors(tmp_path / "v", ())


def test_rare_vectors_are_kept_only_if_wanted(tmp_path, monkeypatch):
    monkeypatch.setattr(vectors, "_COMMONEST", 1)
    (tmp_path / "v").write_text("a 1 2\nb 3 4\nc 5 6\n")
    assert list(read_vectors(tmp_path / "v", {"c"})) == ["a", "c"]


def test_reduction_keeps_the_geometry_of_vectors_of_low_rank():
    random = np.random.default_rng(0)
    wide = random.normal(size=(30, 10)) @ random.normal(size=(10, 100))
    units = wide / np.linalg.norm(wide, axis=1, keepdims=True)
    units -= units.mean(0)
    reduced = principal_components(wide.astype(np.float32))
    before, after = units @ units.T, reduced @ reduced.T
    assert np.allclose(before / before.trace(), after / after.trace(), atol=1e-5)
