"""From the probabilities of heads and of labels to each word's k best arcs."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import pad

from parsers.neural.batches import Batch
from treebank import NO_HEAD, KBestArcs, Sentence

_HEADS, _LABELS, _ARCS = 4, 3, 8
_LEAST_PROBABILITY = 0.002

# From arcs, as parallel arrays of sentences, words and heads, to `[arcs, labels]` probabilities.
LabelModel = Callable[[Tensor, Tensor, Tensor], Tensor]


def best_arcs(
    batch: Batch, tree: Tensor, marginals: Tensor, label_model: LabelModel, deprels: tuple[str, ...]
) -> dict[int, KBestArcs]:
    """Each sentence's arcs, under its number in the corpus. Only likely heads are labelled.

    `tree` is `[words]`, the chosen heads, and `marginals` is `[sentences, dependent, head]`.
    """
    sentences, words = batch.real.nonzero(as_tuple=True)
    of_words = marginals[sentences, words]
    of_words /= of_words.sum(1, keepdim=True).clamp(min=1)
    ranks, heads = of_words.scatter(1, tree[:, None], 2).topk(min(_HEADS, of_words.shape[1]))
    rows, places = (ranks >= _LEAST_PROBABILITY).nonzero(as_tuple=True)
    likely = heads[rows, places]
    of_labels, likely_labels = label_model(sentences[rows], words[rows], likely).topk(
        min(_LABELS, len(deprels))
    )
    joint = of_words.new_zeros(*heads.shape, of_labels.shape[1])
    labels = torch.zeros_like(joint, dtype=torch.long)
    joint[rows, places] = of_labels * of_words[rows, likely, None]
    labels[rows, places] = likely_labels

    others = joint.flatten(1)[:, 1:]
    order = pad(others.topk(min(_ARCS - 1, others.shape[1])).indices + 1, (1, 0))
    probabilities = joint.flatten(1).gather(1, order)
    unused = probabilities < _LEAST_PROBABILITY
    unused[:, 0] = False
    arrays = (
        heads.gather(1, order // joint.shape[2]).masked_fill(unused, NO_HEAD).int(),
        labels.flatten(1).gather(1, order).masked_fill(unused, 0).int(),
        probabilities.clamp(1e-6, 1).masked_fill(unused, 0),
    )
    all_heads, all_labels, all_probabilities = (array.cpu().numpy() for array in arrays)
    ends = np.cumsum(batch.lengths).tolist()
    return {
        member: KBestArcs(all_heads[span], all_labels[span], all_probabilities[span], deprels)
        for member, span in zip(batch.members.tolist(), map(slice, [0, *ends], ends), strict=True)
    }


def in_order(
    parts: Iterable[dict[int, KBestArcs]], sentences: Sequence[Sentence]
) -> list[KBestArcs]:
    """The batches' arcs in the order of `sentences`."""
    found = {member: arcs for part in parts for member, arcs in part.items()}
    return [
        found[member] if sentence else KBestArcs.from_lists([])
        for member, sentence in enumerate(sentences)
    ]
