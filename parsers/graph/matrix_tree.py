"""Sums over all the trees of a sentence, by the matrix-tree theorem (Koo et al. 2007)."""

import torch
from torch import Tensor

# No arc weighs less than this beside its word's best, which keeps the Laplacian invertible.
_FLOOR = 1e-10


def arc_marginals(scores: Tensor, real: Tensor, single_root: bool) -> Tensor:
    """The probability of each arc, when a tree's is proportional to the exponent of its score.

    `scores` and the result are `[sentences, dependent, head]` with the root at position 0, and
    `real` is `[sentences, positions]`, false for the root and for padding.

    >>> real = torch.tensor([[False, True, True]])
    >>> arc_marginals(torch.zeros(1, 3, 3), real, single_root=True)[0, 1].tolist()
    [0.5, 0.0, 0.5]
    """
    words = real[:, 1:].cpu()
    weights = scores[:, 1:].softmax(2).cpu().double().add_(_FLOOR).mul_(words[:, :, None])
    from_root, from_word = weights[:, :, 0], weights[:, :, 1:]
    from_word.mul_(words[:, None]).diagonal(0, 1, 2).zero_()
    laplacian = -from_word
    laplacian.diagonal(0, 1, 2).copy_(from_word.sum(2) + ~words)
    if single_root:
        laplacian[:, :, 0] = from_root
    else:
        laplacian.diagonal(0, 1, 2).add_(from_root)
    # The marginals are the weights times the derivative of the log determinant.
    slope = torch.linalg.inv_ex(laplacian).inverse.mT
    if single_root:
        from_root.mul_(slope[:, :, 0])
        slope[:, :, 0] = 0
    else:
        from_root.mul_(slope.diagonal(0, 1, 2))
    from_word.mul_(slope.diagonal(0, 1, 2)[:, :, None] - slope)
    marginals = torch.zeros_like(scores)
    marginals[:, 1:] = weights.clamp_(0, 1)
    return marginals
