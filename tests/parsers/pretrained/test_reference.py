import json
import shutil
from dataclasses import asdict, replace

import numpy as np
import pytest
from safetensors.torch import load_file, save_file

from parsers.pretrained import EncoderReference, PretrainedEncoder
from parsers.pretrained.reference import choose_bands
from tests.parsers.pretrained.fixtures import SMALL_ENCODER
from tests.parsers.pretrained.tiny import SENTENCES, plain_states, save_tiny
from treebank import ArcweaveError


def test_a_reference_survives_json(small_encoder):
    reference = small_encoder.reference
    assert (reference.name, len(reference.revision), reference.size) == (SMALL_ENCODER, 40, 384)
    assert EncoderReference(**json.loads(json.dumps(asdict(reference)))) == reference


def test_the_checksum_that_stored_models_hold_stays_the_same(small_encoder):
    assert small_encoder.reference.checksum.startswith("bb500e0fa1580086")


@pytest.mark.parametrize("depth", range(1, 49))
def test_every_depth_has_two_adjoining_bands(depth):
    lower, upper = choose_bands(depth)
    assert 0 <= lower[0] <= lower[-1] == upper[0] - 1 < upper[-1] <= depth


def test_a_copy_saved_anew_is_the_same_encoder(small_encoder, small_folder, tmp_path):
    from transformers import AutoModel, AutoTokenizer

    AutoModel.from_pretrained(small_folder).save_pretrained(tmp_path)
    AutoTokenizer.from_pretrained(small_folder).save_pretrained(tmp_path)
    copy = PretrainedEncoder.reopen(small_encoder.reference, tmp_path)
    assert copy.reference == small_encoder.reference
    assert np.array_equal(copy.encode(SENTENCES), small_encoder.encode(SENTENCES))


def test_a_folder_that_moved_can_be_named_anew(tiny, tmp_path, monkeypatch):
    monkeypatch.chdir(tiny.parent)
    encoder = PretrainedEncoder.open(tiny.name, bands=[[1]])
    assert (encoder.reference.name, encoder.reference.revision) == (str(tiny), None)
    moved = shutil.move(tiny, tmp_path / "moved")
    with pytest.raises(ArcweaveError, match="is not there; name the folder"):
        PretrainedEncoder.reopen(encoder.reference)
    again = PretrainedEncoder.reopen(encoder.reference, moved)
    assert np.array_equal(again.encode(SENTENCES), encoder.encode(SENTENCES))


def test_a_model_from_before_versions_keeps_the_final_norm_that_it_was_trained_on(tmp_path):
    save_tiny(tmp_path, "megatron-bert")
    encoder = PretrainedEncoder.open(tmp_path, bands=[[2]], precision="float32")
    stored = asdict(encoder.reference)
    del stored["version"], stored["configured"]
    earlier = PretrainedEncoder.reopen(EncoderReference(**stored), precision="float32")
    editing("config.json", '"num_hidden_layers": 3', '"num_hidden_layers": 2')(tmp_path)
    normed = plain_states(tmp_path, SENTENCES, [[2]])
    np.testing.assert_allclose(earlier.encode(SENTENCES), normed, atol=0.005)
    assert not np.allclose(encoder.encode(SENTENCES), normed, atol=0.05)
    uncut = PretrainedEncoder.open(tmp_path, bands=[[2]], precision="float32")
    np.testing.assert_allclose(uncut.encode(SENTENCES), normed, atol=0.005)
    with pytest.raises(ArcweaveError, match="upgrade arcweave"):
        replace(encoder.reference, version=99)


def one_weight(folder):
    weights = {key: value.clone() for key, value in load_file(folder / "model.safetensors").items()}
    weights["embeddings.word_embeddings.weight"][40, 7] += 1e-6
    save_file(weights, folder / "model.safetensors")


def editing(file, old, new):
    def edit(folder):
        (folder / file).write_text((folder / file).read_text().replace(old, new))

    return edit


@pytest.mark.parametrize(
    "change",
    [
        one_weight,
        editing("tokenizer.json", '"y":', '"z":'),
        editing("tokenizer.json", '"lowercase": true', '"lowercase": false'),
        editing("config.json", '"gelu"', '"relu"'),
        editing("config.json", '"layer_norm_eps": 1e-12', '"layer_norm_eps": 0.1'),
    ],
)
def test_a_changed_encoder_is_refused(tiny, change):
    reference = PretrainedEncoder.open(tiny).reference
    change(tiny)
    with pytest.raises(ArcweaveError, match=r"differs from the one .* train the model again"):
        PretrainedEncoder.reopen(reference)
