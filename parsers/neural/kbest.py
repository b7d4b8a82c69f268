"""From the probabilities of heads and of labels to each word's k best arcs."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from parsers.neural.batches import Batch
from treebank import NO_HEAD, KBestArcs, Sentence
from treebank.compiled import kernel
from treebank.spanning import spanning_tree

_HEADS, _LABELS, _ARCS = 4, 3, 8
_LEAST_PROBABILITY = 0.002

# From arcs, as parallel arrays of sentences, words and heads, to `[arcs, labels]` probabilities.
LabelModel = Callable[[Tensor, Tensor, Tensor], Tensor]
Value = TypeVar("Value", bound=np.generic)


def likeliest_trees(
    batch: Batch, marginals: NDArray[np.float32], single_root: bool
) -> NDArray[np.int64]:
    """The `[words]` heads of each sentence's tree, from `[sentences, dependent, head]`."""
    best = marginals.argmax(2)
    # Nearly always each word's best head makes a tree already.
    for row in np.flatnonzero(~_are_trees(best, batch.lengths, single_root)):
        words = batch.lengths[row]
        square = marginals[row, 1 : words + 1, : words + 1]
        best[row, 1 : words + 1] = likeliest_heads(square, single_root)
    heads: NDArray[np.int64] = best[batch.real.cpu().numpy()]
    return heads


def _are_trees(
    heads: NDArray[np.int64], lengths: NDArray[np.int64], single_root: bool
) -> NDArray[np.bool_]:
    """For `[sentences, positions]` heads, whether every word of a sentence leads to the root."""
    positions = np.arange(heads.shape[1])
    real = (positions > 0) & (positions <= lengths[:, None])
    ancestors = heads * real
    rooted = ((heads == 0) & real).sum(1) <= (1 if single_root else lengths)
    for _ in range(heads.shape[1].bit_length()):
        ancestors = np.take_along_axis(ancestors, ancestors, 1)
    return np.asarray(rooted & ~ancestors.any(1) & (heads * real <= lengths[:, None]).all(1))


def likeliest_heads(marginals: NDArray[np.float32], single_root: bool) -> NDArray[np.int64]:
    """The `[words]` heads of the tree with the highest sum of `[words, words + 1]` marginals.

    >>> likeliest_heads(np.float32([[0.4, 0, 0.6], [0.3, 0.7, 0]]), single_root=True).tolist()
    [0, 1]
    """
    # Negligible arcs only slow the search. The root and the previous word keep a tree possible.
    worthwhile = marginals > 1e-4
    worthwhile[:, 0] = True
    np.fill_diagonal(worthwhile, True)
    rows, heads = worthwhile.nonzero()
    scores = marginals[worthwhile].astype(np.float64)
    dependents = rows.astype(np.int32) + 1
    return heads[
        spanning_tree(len(marginals), dependents, heads.astype(np.int32), scores, single_root)
    ]


def best_arcs(
    batch: Batch,
    tree: NDArray[np.int64],
    marginals: NDArray[np.float32],
    label_model: LabelModel,
    deprels: tuple[str, ...],
) -> dict[int, KBestArcs]:
    """Each sentence's arcs, under its number in the corpus. Only likely heads are labelled.

    `tree` is `[words]`, the chosen heads, and `marginals` is `[sentences, dependent, head]`.
    """
    sentences, words = batch.real.cpu().numpy().nonzero()
    of_words = marginals[sentences, words]
    of_words /= np.maximum(of_words.sum(1, keepdims=True), 1)
    heads = _likeliest(of_words, tree, _HEADS)
    rows, places = (heads != NO_HEAD).nonzero()
    likely = heads[rows, places]
    arcs = sentences[rows], words[rows], likely
    of_labels = label_model(*(torch.from_numpy(part).to(batch.real.device) for part in arcs))
    of_arcs = of_labels.cpu().numpy()
    likely_labels = _likeliest(of_arcs, of_arcs.argmax(1), _LABELS)

    joint = np.zeros((len(tree), _HEADS, _LABELS), np.float32)
    labels = np.zeros(joint.shape, np.int32)
    joint[rows, places] = _at(of_arcs, likely_labels, 0) * of_words[rows, likely, None]
    labels[rows, places] = likely_labels
    order = _likeliest(joint.reshape(len(tree), -1), np.zeros_like(tree), _ARCS)
    all_heads = _at(heads.repeat(_LABELS, 1).astype(np.int32), order, NO_HEAD)
    all_labels, all_probabilities = _at(labels, order, 0), _at(joint.clip(1e-6, 1), order, 0)
    ends = np.cumsum(batch.lengths).tolist()
    return {
        member: KBestArcs(all_heads[span], all_labels[span], all_probabilities[span], deprels)
        for member, span in zip(batch.members.tolist(), map(slice, [0, *ends], ends), strict=True)
    }


def _likeliest(
    probabilities: NDArray[np.float32], first: NDArray[np.int64], k: int
) -> NDArray[np.int64]:
    """`[rows, k]` columns: each row's `first`, then the likely others in order, then `NO_HEAD`."""
    found = np.full((len(first), k), NO_HEAD)
    _rank(found, probabilities, first)
    return found


@kernel
def _rank(
    found: NDArray[np.int64], probabilities: NDArray[np.float32], first: NDArray[np.int64]
) -> None:
    rows, k = found.shape
    for row in range(rows):
        found[row, 0], count = first[row], 1
        for column in range(probabilities.shape[1]):
            value = probabilities[row, column]
            if value >= _LEAST_PROBABILITY and column != first[row]:
                place, count = count, min(count + 1, k)
                while place > 1 and probabilities[row, found[row, place - 1]] < value:
                    if place < k:
                        found[row, place] = found[row, place - 1]
                    place -= 1
                if place < k:
                    found[row, place] = column


def _at(values: NDArray[Value], columns: NDArray[np.int64], unused: int) -> NDArray[Value]:
    """Each row's values in the `columns` that `_likeliest` gave."""
    rows = np.arange(len(values))[:, None]
    picked: NDArray[Value] = values.reshape(len(values), -1)[rows, columns]
    picked[columns == NO_HEAD] = unused
    return picked


def in_order(
    parts: Iterable[dict[int, KBestArcs]], sentences: Sequence[Sentence]
) -> list[KBestArcs]:
    """The batches' arcs in the order of `sentences`."""
    found = {member: arcs for part in parts for member, arcs in part.items()}
    return [
        found[member] if sentence else KBestArcs.from_lists([])
        for member, sentence in enumerate(sentences)
    ]
