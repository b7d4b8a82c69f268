"""How each arc would sit among the other words' likely arcs: its crossings and its sisters."""

import numpy as np
from numpy.typing import NDArray

from treebank.compiled import kernel

CONTEXTS = 3


def arc_contexts(heads: NDArray[np.float32], lengths: NDArray[np.int64]) -> NDArray[np.float32]:
    """`[CONTEXTS, sentences, dependent, head]` from `[sentences, dependent, head]` probabilities.

    For each arc, the expected numbers of arcs that cross it from a word beneath it, of arcs that
    cross it to a word beneath it, and of sisters beneath it. Quadratic, by a summed-area table.

    >>> heads = np.eye(4, dtype=np.float32)[None, [0, 3, 0, 2]]
    >>> arc_contexts(heads, np.array([3]))[:, 0, 1, 3].tolist()
    [1.0, 0.0, 0.0]
    """
    sentences, positions, _ = heads.shape
    found = np.zeros((CONTEXTS, sentences, positions, positions), np.float32)
    _fill_contexts(found, np.zeros((positions + 1, positions + 1)), heads, lengths)
    return found


@kernel
def _fill_contexts(
    found: NDArray[np.float32],
    area: NDArray[np.float64],
    heads: NDArray[np.float32],
    lengths: NDArray[np.int64],
) -> None:
    """`area[a, b]` is the expected number of arcs from a word before a to a head before b."""
    for sentence in range(len(heads)):
        end = lengths[sentence] + 1
        for word in range(1, end):
            row = 0.0
            for head in range(end):
                row += heads[sentence, word, head]
                area[word + 1, head + 1] = area[word, head + 1] + row
        for word in range(1, end):
            for head in range(end):
                left, right = min(word, head), max(word, head)
                if right - left < 2:
                    continue
                first, after = left + 1, right + 1
                staying = (
                    area[right, after] - area[first, after] - area[right, left] + area[first, left]
                )
                inside = (
                    area[after, right] - area[left, right] - area[after, first] + area[left, first]
                )
                sisters = (
                    area[right, head + 1]
                    - area[first, head + 1]
                    - area[right, head]
                    + area[first, head]
                )
                found[0, sentence, word, head] = right - first - staying
                found[1, sentence, word, head] = area[end, right] - area[end, first] - inside
                found[2, sentence, word, head] = sisters
