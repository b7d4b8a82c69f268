import pickle
import zlib
from dataclasses import replace

import numpy as np
import pytest
import torch

from parsers.pretrained import PretrainedEncoder
from parsers.pretrained.tuning import TunableEncoder
from tests.parsers.pretrained.tiny import SENTENCES, SHAPES, save_tiny
from treebank import ArcweaveError

# With a sentence that needs several windows.
TEXT = [*SENTENCES, SENTENCES[0] * 12]
FAMILY = ("bert", "roberta", "xlm-roberta", "distilbert", "camembert", "electra")


def tunable(folder, path):
    encoder = PretrainedEncoder.open(folder, precision="float32")
    learner = TunableEncoder(encoder, path, seed=1)
    learner.store(TEXT)
    return learner, encoder.reference


def reopened(reference, adapters):
    tuned = replace(reference, adapters=zlib.crc32(adapters))
    return PretrainedEncoder.reopen(tuned, precision="float32", adapters=adapters)


def changed(learner):
    torch.manual_seed(1)
    for layer in learner.adapted.values():
        layer.up.data.normal_(std=0.05)
    return learner(range(len(TEXT))).detach().numpy()


@pytest.mark.parametrize("kind", SHAPES)
def test_an_encoder_parses_with_the_states_that_it_learned_or_is_refused(kind, tmp_path):
    folder = save_tiny(tmp_path / "encoder", kind, num_hidden_layers=6)
    frozen = PretrainedEncoder.open(folder, precision="float32").encode(TEXT)
    try:
        learner, reference = tunable(folder, tmp_path / "states")
    except ArcweaveError as error:
        assert kind not in FAMILY and "cannot be tuned" in str(error)
        return
    np.testing.assert_allclose(learner(range(len(TEXT))).detach(), frozen, atol=0.01)
    learned, tuned = changed(learner), reopened(reference, learner.adapters())
    assert abs(learned - frozen).max() > 0.1
    np.testing.assert_allclose(tuned.encode(TEXT), learned, atol=0.01)


def test_only_the_adapters_learn_and_they_can_be_resumed_and_pickled(tiny, tmp_path):
    learner, reference = tunable(tiny, tmp_path / "states")
    learned, adapters = changed(learner), learner.adapters()
    learning = {name for name, own in learner.named_parameters() if own.requires_grad}
    assert {name.rpartition(".")[2] for name in learning} == {"down", "up"}
    again, _ = tunable(tiny, tmp_path / "more")
    again.resume(adapters)
    np.testing.assert_allclose(again(range(len(TEXT))).detach(), learned, atol=0.01)
    tuned = reopened(reference, adapters)
    assert np.array_equal(pickle.loads(pickle.dumps(tuned)).encode(TEXT), tuned.encode(TEXT))


def test_a_tuned_encoder_does_not_open_without_its_own_adapters(tiny, tmp_path):
    learner, reference = tunable(tiny, tmp_path / "states")
    adapters = learner.adapters()
    for checksum, given in ((zlib.crc32(adapters), b""), (1, adapters), (None, adapters)):
        with pytest.raises(ArcweaveError, match="not the adapters"):
            PretrainedEncoder.reopen(replace(reference, adapters=checksum), adapters=given)
