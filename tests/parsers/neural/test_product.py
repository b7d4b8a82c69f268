import numpy as np
import pytest
import torch

from parsers.neural.linear import Linear
from parsers.neural.product import Matrix, multiply


@pytest.mark.parametrize("rows", [0, 1, 5, 6, 7, 96, 97, 203])
@pytest.mark.parametrize(("inputs", "outputs"), [(1, 1), (7, 16), (33, 17), (96, 295)])
def test_a_layer_parses_as_pytorchs_does(rows, inputs, outputs):
    torch.manual_seed(rows)
    layer, values = (
        Linear(inputs, outputs, bias=inputs > 7).eval(),
        torch.randn(rows, 2, 2 * inputs),
    )
    strided = values[:, :, ::2]
    with torch.no_grad():
        expected = torch.nn.functional.linear(strided, layer.weight, layer.bias)
        torch.testing.assert_close(layer(strided), expected, atol=1e-5, rtol=0)


def test_a_rows_result_depends_on_no_other_row():
    torch.manual_seed(1)
    matrix, rows = Matrix.of(torch.randn(40, 50)), torch.randn(23, 50).numpy()
    assert np.array_equal(matrix(rows), np.vstack([matrix(row[None]) for row in rows]))


@pytest.mark.parametrize("wanted", range(1, 9))
def test_only_the_rows_of_the_output_are_read_and_added_to(wanted):
    torch.manual_seed(wanted)
    weight, rows, sums = torch.randn(32, 5), torch.randn(9, 5).numpy(), torch.randn(9, 32).numpy()
    expected = sums.copy()
    expected[:wanted] += rows[:wanted] @ weight.numpy().T
    multiply(sums[:wanted], sums[:wanted], rows, Matrix.of(weight).panels)
    np.testing.assert_allclose(sums, expected, atol=1e-5)


def test_rows_of_another_size_or_layout_are_refused():
    sums, rows = np.ones((2, 2, 16), np.float32)
    with pytest.raises(TypeError, match="contiguous"):
        multiply(sums, sums, rows[:, ::2], Matrix.of(torch.ones(16, 8)).panels)
    with pytest.raises(ValueError, match="5 inputs is given 4"):
        Matrix.of(torch.ones(3, 5))(np.ones((2, 4), np.float32))


@torch.no_grad()
def test_weights_that_have_learned_more_are_read_again():
    layer, row = Linear(2, 1, bias=False), torch.ones(1, 2)
    for weight in (1.0, 2.0):
        layer.train().weight.fill_(weight)
        assert layer.eval()(row).item() == 2 * weight
