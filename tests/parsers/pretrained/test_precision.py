import os
import subprocess
import sys

import pytest
import torch

from parsers.pretrained import PretrainedEncoder, precision
from parsers.pretrained.int8 import Int8Linear

needs_int8 = pytest.mark.skipif(not precision.has_int8(), reason="needs a processor with AVX2")


def layer(weight):
    linear = torch.nn.Linear(*weight.shape[::-1]).requires_grad_(False)
    linear.weight.copy_(weight)
    return linear


@needs_int8
def test_huge_features_do_not_drown_the_others():
    random = torch.Generator().manual_seed(0)
    inputs, weight = torch.randn(200, 63, generator=random), torch.randn(20, 63, generator=random)
    inputs[:, 3] = 500 + 100 * inputs[:, 3]
    weight[:, 3] /= 100
    linear = layer(weight)
    quantised = Int8Linear(linear, inputs[:50].mean(0), inputs[:50].std(0))
    exact = linear(inputs)
    assert (quantised(inputs) - exact).std() < 0.02 * exact.std()
    assert torch.equal(quantised(inputs[7:9]), quantised(inputs)[7:9])
    assert torch.allclose(quantised(inputs[:50].mean(0)), exact[:50].mean(0), atol=1e-3)


LARGEST_PRODUCTS = """
import torch
from parsers.pretrained.int8 import Int8Linear
linear = torch.nn.Linear(64, 32, bias=False).requires_grad_(False)
linear.weight.fill_(1)[::2].neg_()
inputs = torch.ones(40, 64)
outputs = Int8Linear(linear, torch.zeros(64), torch.ones(64))(inputs)
assert torch.allclose(outputs, linear(inputs), rtol=0.02), outputs
"""


@needs_int8
def test_sums_do_not_saturate_without_vnni(request):
    environment = os.environ | {"ONEDNN_MAX_CPU_ISA": "AVX2"}
    command = [sys.executable, "-c", LARGEST_PRODUCTS]
    subprocess.run(command, env=environment, cwd=request.config.rootpath, check=True)


@pytest.mark.parametrize(
    ("int8", "tolerance", "bfloat16", "chosen"),
    [
        pytest.param(True, 0.1, True, "int8", marks=needs_int8),
        pytest.param(True, 0.0, False, "float32", marks=needs_int8),
        (False, 0.1, True, "bfloat16"),
        (False, 0.1, False, "float32"),
    ],
)
def test_auto_follows_the_processor_and_the_error(
    tiny, monkeypatch, int8, tolerance, bfloat16, chosen
):
    monkeypatch.setattr(precision, "has_int8", lambda: int8)
    monkeypatch.setattr(precision, "has_bfloat16", lambda: bfloat16)
    monkeypatch.setattr(precision, "_TOLERANCE", tolerance)
    automatic, named = PretrainedEncoder.open(tiny), PretrainedEncoder.open(tiny, precision=chosen)
    assert automatic.precision == chosen
    assert (automatic.encode([["a", "dog"]]) == named.encode([["a", "dog"]])).all()


def test_the_user_can_force_float32(tiny, monkeypatch):
    monkeypatch.setenv("ARCWEAVE_FLOAT32", "1")
    assert not precision.has_int8() and not precision.has_bfloat16()
    for wanted in "auto", "int8", "bfloat16":
        assert PretrainedEncoder.open(tiny, precision=wanted).precision == "float32"


def test_a_pytorch_with_other_private_calls_only_costs_speed(tiny, monkeypatch):
    monkeypatch.setattr(torch.backends.cpu, "get_cpu_capability", lambda: "AVX512")
    monkeypatch.delattr(torch.cpu, "_is_avx512_bf16_supported")
    monkeypatch.setattr(torch.ops.onednn, "qlinear_prepack", lambda: None, raising=False)
    assert PretrainedEncoder.open(tiny).precision == "float32"
