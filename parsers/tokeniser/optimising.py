"""Training the network on boundaries and expansions, with UPOS as a third task."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from copy import deepcopy
from typing import NamedTuple, Self

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor
from torch.nn.functional import cross_entropy

from parsers.neural.randomness import dropping_by
from parsers.tokeniser.examples import IGNORED, Example
from parsers.tokeniser.expansion import CHOICES
from parsers.tokeniser.network import Inputs, Network, by_length
from parsers.tokeniser.pieces import Integers
from treebank.progress import progress

_WINDOW = 64
_RATE, _FURTHER_RATE, _WARM_UP = 6e-3, 1e-3, 0.05
_TAGGING, _WORD_DROPOUT = 0.15, 0.15


class Lesson(NamedTuple):
    """The inputs and answers for a stretch of pieces. Choice 0 is to leave a token whole."""

    inputs: Inputs
    labels: Integers
    tags: Integers
    chosen: Integers
    odds: NDArray[np.float32]
    choices: NDArray[np.int32]

    @classmethod
    def of(cls, example: Example, inputs: Inputs, numbers: Mapping[str, int]) -> Self:
        size = len(example.labels)
        chosen, choices = np.full(size, IGNORED), np.zeros((size, CHOICES + 1, 2), np.int32)
        odds = np.full((size, CHOICES + 1), -1e4, np.float32)
        for at, found in example.choices.items():
            chosen[at] = odds[at, 0] = 0
            for place, choice in enumerate(found, 1):
                odds[at, place] = min(choice.odds, 10)
                choices[at, place] = [numbers.get(name, 0) for name in choice.features]
                if choice.expansion == example.tokens[at][1]:
                    chosen[at] = place
        return cls(inputs, example.labels, example.tags, chosen, odds, choices)

    def part(self, start: int, stop: int) -> "Lesson":
        _, labels, tags, chosen, odds, choices = self
        span = slice(start, stop)
        answers = labels[span], tags[span], chosen[span], odds[span], choices[span]
        return Lesson(self.inputs.part(start, stop), *answers)


def train_network(
    network: Network,
    lessons: Sequence[Lesson],
    checks: Sequence[Lesson],
    epochs: int,
    further: bool,
    seed: int,
) -> None:
    """Train in place, gently if `further`. Training is undone if it does worse on the `checks`."""
    random = np.random.default_rng(seed)
    pieces = sum(len(own.labels) for own in lessons)
    if epochs < 0:
        epochs = int(np.clip(round(30 * (pieces / 15_000) ** -0.4), 4, 12 if further else 30))
    batch_pieces = int(np.clip(4 * pieces**0.45, 256, 1024))
    first, errors = deepcopy(network.state_dict()), _errors(network, checks)
    table, *others = network.train().parameters()
    groups = [{"params": [table], "weight_decay": 0.1}, {"params": others, "weight_decay": 0.03}]
    # With a large epsilon, weights stay where they are unless the new text has errors to mend.
    optimiser = (
        torch.optim.Adam(network.parameters(), eps=1e-3, fused=True)
        if further
        else torch.optim.AdamW(groups, betas=(0.9, 0.98), fused=True)
    )
    with dropping_by(random), torch.enable_grad(), ExitStack() as stack:
        # Adam's moments for rare features decay into denormal numbers, which are very slow.
        torch.set_flush_denormal(True)
        stack.callback(torch.set_flush_denormal, False)
        for epoch in progress(range(epochs), "tokeniser", "epoch"):
            windows = list(_windows(lessons, random))
            batches = list(by_length([len(own.labels) for own in windows], batch_pieces))
            for step, at in enumerate(random.permutation(len(batches)), 1):
                done = (epoch + step / len(batches)) / epochs
                for group in optimiser.param_groups:
                    peak = _FURTHER_RATE if further else _RATE
                    group["lr"] = peak * min(done / _WARM_UP, 1.02 - done)
                optimiser.zero_grad()
                loss = _loss(network, [windows[own] for own in batches[at]], not further)
                torch.autograd.backward(loss / batch_pieces)
                torch.nn.utils.clip_grad_norm_(others, 1.0)
                optimiser.step()
    if _errors(network, checks) > errors:
        network.train().load_state_dict(first)


def _windows(lessons: Sequence[Lesson], random: np.random.Generator) -> Iterator[Lesson]:
    """The text cut anew, with some words unknown, and as much of the encoder as a run may give."""
    for number in random.permutation(len(lessons)):
        lesson = lessons[number]
        size = len(lesson.labels)
        shift = int(random.integers(_WINDOW)) if size > _WINDOW else 0
        for start in range(-shift, size, _WINDOW):
            window = lesson.part(max(0, start), start + _WINDOW)
            features, contexts, states = window.inputs
            features = features * (random.random(features.shape) > _WORD_DROPOUT)
            if states is not None and (draw := random.random()) < 0.5:
                states = None if draw < 0.2 else states.copy()
                if states is not None:
                    states[: random.integers(len(states) // 2 + 1)] = 0
                    states[len(states) - random.integers(len(states) // 2 + 1) :] = 0
            # At the edge of a window, too little is seen to tell where a sentence ends.
            labels = window.labels.copy()
            if start + _WINDOW < size:
                labels[-2:] = IGNORED
            yield window._replace(inputs=Inputs(features, contexts, states), labels=labels)


def _loss(network: Network, batch: Sequence[Lesson], tagging: bool) -> Tensor:
    inputs, *answers = zip(*batch, strict=True)
    labels, tags, chosen, odds, choices = (torch.from_numpy(np.concatenate(a)) for a in answers)
    logits, hidden = network(inputs)
    loss = cross_entropy(logits, labels, reduction="sum")
    if tagging:
        loss = loss + _TAGGING * cross_entropy(network.tags(hidden), tags, reduction="sum")
    if (split := chosen != IGNORED).any():
        vectors = network.features(choices[split].flatten(0, 1)).unflatten(0, (-1, CHOICES + 1))
        scores = odds[split] + (vectors * network.query(hidden[split])[:, None]).sum(2)
        loss = loss + cross_entropy(scores, chosen[split], reduction="sum")
    return loss


def _errors(network: Network, checks: Sequence[Lesson]) -> int:
    outputs = zip(checks, network.eval().read([own.inputs for own in checks]), strict=True)
    return sum(int((logits.argmax(1) != own.labels).sum()) for own, (logits, _) in outputs)
