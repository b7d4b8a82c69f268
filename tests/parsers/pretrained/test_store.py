import pickle
from functools import partial

import numpy as np
import pytest

from parsers.pretrained import PretrainedEncoder, store, store_states
from tests.parsers.pretrained.tiny import SENTENCES
from treebank import ArcweaveError
from treebank.batching import batches


@pytest.fixture(scope="module")
def encoder(tiny_original):
    return PretrainedEncoder.open(tiny_original, precision="float32")


def test_each_handle_gives_its_own_sentence(encoder, tmp_path, monkeypatch):
    monkeypatch.setattr(store, "batches", partial(batches, words=12))
    monkeypatch.chdir(tmp_path)
    sentences = [*SENTENCES, [], *SENTENCES[::-1], []]
    handles = store_states(encoder, sentences, "states", threads=2)
    monkeypatch.chdir(tmp_path.parent)
    for sentence, handle in zip(sentences, handles, strict=True):
        packed = pickle.dumps(handle)
        assert len(packed) < 150 + len(str(tmp_path))
        states = np.asarray(pickle.loads(packed))
        assert states.dtype == np.float16 and len(handle) == len(sentence)
        np.testing.assert_allclose(states, encoder.encode([sentence]), atol=0.005)
    assert np.asarray(handles[0], np.float32).dtype == np.float32


def test_a_lost_file_is_reported(encoder, tmp_path):
    *_, handle = store_states(encoder, SENTENCES, tmp_path / "states")
    (tmp_path / "states").write_bytes(b"")
    with pytest.raises(ArcweaveError, match="states: the file was cut short"):
        np.asarray(handle)
    with pytest.raises(ArcweaveError, match="cannot write"):
        store_states(encoder, SENTENCES, tmp_path / "absent" / "states")
