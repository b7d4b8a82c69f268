import pytest
import torch

from parsers.neural.training import clip_gradients


def with_gradient(device):
    weights = torch.zeros(2, device=device, requires_grad=True)
    weights.grad = torch.tensor([3.0, 4.0], device=device)
    return weights


def test_gradients_are_scaled_to_unit_norm():
    weights = with_gradient("cpu")
    clip_gradients([weights], weights.device)
    assert weights.grad.tolist() == pytest.approx([0.6, 0.8], abs=1e-5)


def test_a_device_without_foreach_operations_is_clipped_too():
    """The meta device stands for mps, and every machine has it."""
    weights = with_gradient("meta")
    with pytest.raises(RuntimeError, match="foreach"):
        torch.nn.utils.clip_grad_norm_([weights], 1.0, foreach=True)
    clip_gradients([weights], weights.device)
