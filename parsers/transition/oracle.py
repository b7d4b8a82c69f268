"""The learned oracle: a small MLP that scores the moves of a state from a window of its items."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn.functional import cross_entropy, leaky_relu

from parsers.neural.batches import Batch
from parsers.neural.linear import Linear
from parsers.neural.randomness import Dropout
from parsers.neural.scorers import IMPOSSIBLE, PairEmbedding
from parsers.transition.static_oracle import Step
from parsers.transition.system import Move, State

# A window is three queue items, three stack items and the outermost dependents of the queue's
# front; then, for each N, the Nth stack item and its outermost dependents.
SHARED_SLOTS, ITEM_SLOTS = 8, 3
ABSENT = -1
_SUMMARY, HIDDEN = 96, 64


def window(state: State, reach: int) -> list[int]:
    """The words in the slots of a state's window."""

    def padded(items: Sequence[int]) -> tuple[int, ...]:
        return (*items[:3], ABSENT, ABSENT, ABSENT)[:3]

    def outermost(word: int) -> tuple[int, int]:
        dependents = state.dependents[word]
        return (dependents[0], dependents[-1]) if dependents else (ABSENT, ABSENT)

    slots = [*padded(state.queue), *padded(state.stack), *outermost(state.queue[0])]
    for item in state.stack[:reach]:
        slots += item, *outermost(item)
    return slots + [ABSENT] * (SHARED_SLOTS + ITEM_SLOTS * reach - len(slots))


def move_number(move: Move) -> int:
    """A move's place among the scores: SHIFT, LEFT-ARC(1), RIGHT-ARC(1), LEFT-ARC(2), ..."""
    return 2 * move.depth - (move.kind == "LEFT-ARC")


class Decisions(NamedTuple):
    """The states of one derivation in which there was a choice."""

    windows: NDArray[np.int32]  # [states, slots]
    legal: NDArray[np.bool_]  # [states, moves]
    chosen: NDArray[np.int64]  # [states]


def decisions(steps: Iterable[Step], reach: int, single_root: bool) -> Decisions:
    """What the oracle learns from a derivation."""
    windows, masks, chosen = [], [], []
    for state, move in steps:
        legal = set(map(move_number, state.moves(reach, single_root)))
        if len(legal) > 1 and move_number(move) in legal:
            masks.append([number in legal for number in range(2 * reach + 1)])
            windows.append(window(state, reach))
            chosen.append(move_number(move))
    mask = np.array(masks, np.bool_).reshape(-1, 2 * reach + 1)
    slots = np.array(windows, np.int32).reshape(-1, SHARED_SLOTS + ITEM_SLOTS * reach)
    return Decisions(slots, mask, np.array(chosen, np.int64))


class Oracle(nn.Module):
    """One hidden layer, evaluated once for each N with the same weights, so that any N works.

    The layer's input is a sum over slots, so each word's share in each slot is computed once, and
    scoring a state takes only additions.
    """

    def __init__(self, inputs: int, reach: int, dropout: float) -> None:
        super().__init__()
        self.reach = reach
        self.summary = Linear(inputs, _SUMMARY)
        self.dropout = Dropout(dropout)
        self.slots = Linear(_SUMMARY, (SHARED_SLOTS + ITEM_SLOTS) * HIDDEN)
        self.pair = PairEmbedding(HIDDEN)
        self.depths = nn.Parameter(torch.zeros(reach, HIDDEN))
        # Scores SHIFT, which is read at N = 1 only, LEFT-ARC(N) and RIGHT-ARC(N).
        self.output = nn.Linear(HIDDEN, 3, bias=False)
        nn.init.zeros_(self.output.weight)

    def shares(self, states: Tensor) -> Tensor:
        """`[sentences, positions, slots, HIDDEN]`: what each word adds to the hidden layer."""
        shares: Tensor = self.slots(self.dropout(leaky_relu(self.summary(states), 0.1)))
        return shares.view(*states.shape[:2], -1, HIDDEN)

    def forward(self, shares: Tensor, batch: Batch, sentences: Tensor, windows: Tensor) -> Tensor:
        """`[states, moves]` scores, from each state's sentence in the batch and its window."""
        table = shares.flatten(0, 2)
        starts = sentences[:, None] * shares.shape[1]

        def summed(words: Tensor, starts: Tensor, first_slot: int) -> Tensor:
            slots = first_slot + torch.arange(words.shape[1], device=words.device)
            rows = (starts + words.clamp(min=0)) * shares.shape[2] + slots
            found = table.index_select(0, rows.flatten()).view(*words.shape, HIDDEN)
            return (found * (words != ABSENT)[:, :, None]).sum(1)

        items = windows[:, SHARED_SLOTS:].reshape(len(windows), self.reach, ITEM_SLOTS)
        states, depths = (items[:, :, 0] != ABSENT).nonzero(as_tuple=True)
        items = items[states, depths]
        hidden = (
            summed(windows[:, :SHARED_SLOTS], starts, 0).index_select(0, states)
            + summed(items, starts[states], SHARED_SLOTS)
            + self.pair(batch, sentences[states], windows[states, 0], items[:, 0])
            + self.depths.index_select(0, depths)
        )
        scores = hidden.new_zeros(len(windows), self.reach, 3)
        scores[states, depths] = self.output(hidden.relu())
        return torch.cat([scores[:, 0, :1], scores[:, :, 1:].flatten(1)], 1)

    def loss(self, states: Tensor, batch: Batch, gold: Sequence[Decisions]) -> Tensor:
        """Cross-entropy, summed over the decisions of each sentence of the batch."""
        counts = [len(sentence.chosen) for sentence in gold]
        arrays = (
            np.repeat(np.arange(len(gold)), counts),
            *map(np.concatenate, zip(*gold, strict=True)),
        )
        sentences, windows, legal, chosen = (torch.from_numpy(a).to(states.device) for a in arrays)
        scores = self(self.shares(states), batch, sentences, windows.long())
        return cross_entropy(scores.masked_fill(~legal, IMPOSSIBLE), chosen, reduction="sum")
