import pytest
import torch
from torch.nn.utils.rnn import pack_padded_sequence, pad_packed_sequence

from parsers.neural.recurrence import LSTM, read_both_ways


@pytest.mark.parametrize("learning", [False, True])
@pytest.mark.parametrize(("units", "scale"), [(1, 1), (13, 1), (96, 1), (13, 300)])
def test_it_reads_as_a_packed_bilstm_does(units, scale, learning):
    torch.manual_seed(units)
    rightward, leftward = (LSTM(7, units).train(learning) for _ in range(2))
    both = torch.nn.LSTM(7, units, bidirectional=True)
    reverse = {f"{name}_reverse": weights for name, weights in leftward.state_dict().items()}
    both.load_state_dict(rightward.state_dict() | reverse)
    states, lengths = scale * torch.randn(41, 5, 7), torch.tensor([3, 40, 1, 17, 40])
    packed = pack_padded_sequence(states, lengths + 1, enforce_sorted=False)
    expected, _ = pad_packed_sequence(both(packed)[0])

    with torch.set_grad_enabled(learning):
        found = read_both_ways(states, lengths, rightward, leftward, halved=False)

    real = torch.arange(41)[:, None] <= lengths
    assert found.isfinite().all()
    assert torch.allclose(found[real], expected[real], atol=5e-5)
    assert found.requires_grad == learning
