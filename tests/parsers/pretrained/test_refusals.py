import json
import sys

import pytest
import torch
from safetensors.torch import load_file, save_file

from parsers.pretrained import PretrainedEncoder
from treebank import ArcweaveError


@pytest.fixture
def refusal(capfd):
    def message(name):
        capfd.readouterr()
        with pytest.raises(ArcweaveError) as caught:
            PretrainedEncoder.open(name)
        assert capfd.readouterr() == ("", "")
        assert "\n" not in str(caught.value)
        return str(caught.value)

    return message


def configure(folder, **settings):
    file = folder / "config.json"
    file.write_text(json.dumps(json.loads(file.read_text()) | settings))


def test_without_the_extra(monkeypatch, refusal, tmp_path):
    monkeypatch.setitem(sys.modules, "transformers", None)
    assert "[encoder] extra" in refusal(tmp_path)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"model_type": "vit"}, "not a text encoder, but a model of type vit"),
        ({"model_type": "whisper"}, "not a text encoder, but a model of type whisper"),
        ({"model_type": "clip"}, "not a text encoder, but a model of type clip"),
        ({"model_type": "canine"}, "CANINE reads characters"),
        ({"model_type": "gpt2"}, "a decoder (gpt2)"),
        ({"model_type": "bert", "is_decoder": True}, "a decoder (bert)"),
        ({"architecture": "resnet18"}, "not a text encoder"),
        ({"model_type": "own", "auto_map": {"AutoModel": "own.Model"}}, "code of its own"),
    ],
)
def test_other_models(tiny, refusal, settings, cause):
    (tiny / "config.json").write_text(json.dumps(settings))
    message = refusal(tiny)
    assert cause in message and "choose a text encoder" in message


def test_code_beside_a_known_architecture_is_not_run(tiny):
    (tiny / "own.py").write_text("raise SystemExit('the code ran')")
    configure(tiny, auto_map={"AutoModel": "own.Model", "AutoConfig": "own.Config"})
    assert PretrainedEncoder.open(tiny).reference.size == 32


def test_pickled_weights(tiny, refusal):
    torch.save(load_file(tiny / "model.safetensors"), tiny / "pytorch_model.bin")
    (tiny / "model.safetensors").unlink()
    assert "a pickle can run code" in refusal(tiny)
    index = {"weight_map": {"pooler.dense.bias": "pytorch_model.bin"}}
    (tiny / "model.safetensors.index.json").write_text(json.dumps(index))
    assert "no safetensors file pytorch_model.bin" in refusal(tiny)


@pytest.mark.parametrize("file", ["config.json", "tokenizer.json", "model.safetensors"])
def test_a_file_cut_short_or_missing(tiny, refusal, file):
    content = (tiny / file).read_bytes()
    (tiny / file).write_bytes(content[: len(content) // 2])
    assert file in refusal(tiny)
    (tiny / file).unlink()
    assert file in refusal(tiny)


def test_missing_weights_are_not_made_up(tiny, refusal):
    weights = {key: value.clone() for key, value in load_file(tiny / "model.safetensors").items()}
    del weights["encoder.layer.0.output.dense.weight"]
    save_file(weights, tiny / "model.safetensors")
    assert "lack encoder.layer.0.output.dense.weight" in refusal(tiny)


def test_weights_of_another_size(tiny, refusal):
    configure(tiny, intermediate_size=64)
    assert "do not fit its config.json" in refusal(tiny)


def test_the_tokeniser_of_a_larger_encoder(tiny, refusal):
    tokeniser = json.loads((tiny / "tokenizer.json").read_text())
    tokeniser["model"]["vocab"] |= {f"word{index}": index for index in range(60, 99)}
    (tiny / "tokenizer.json").write_text(json.dumps(tokeniser))
    assert "belongs to another encoder" in refusal(tiny)


def test_a_path_that_is_no_folder(tiny, refusal):
    assert "no such folder" in refusal(tiny / "absent")
    assert "name the encoder's folder" in refusal(tiny / "config.json")
