"""Beam search over transitions, with the probability of every arc that it met on the way.

States with the same stack and queue are merged, so the beam holds a lattice of derivations and is
not filled up by old decisions. A backward pass over that lattice gives each arc's probability.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parsers.transition.bonuses import Bonuses
from parsers.transition.oracle import ABSENT, HIDDEN, ITEM_SLOTS, SHARED_SLOTS
from treebank.compiled import kernel, vector_kernel

# A move this much lighter than a negligible state is not even recorded.
_UNRECORDED = 0.015
# Below the top of the stack, the oracle is not asked about arcs with a lower score than this.
_HOPELESS = -3.5
# A state's array holds its stack from the bottom up and then its queue. Each item is a word, its
# first dependent, its last, and the sum of its dependents' codes.
_WORD, _FIRST, _LAST, _DEPENDENTS = range(4)
_PRUNED = -1


class Scoring(NamedTuple):
    """What the score of a move is made of, for a batch of sentences."""

    shares: NDArray[np.float32]  # [sentences, positions, slots, hidden]
    pairs: NDArray[np.uint8]  # [features, sentences, dependent, head]
    pair_table: NDArray[np.float32]  # [values of all features, hidden]
    pair_offsets: NDArray[np.int64]  # [features]
    depths: NDArray[np.float32]  # [reach, hidden]
    output: NDArray[np.float32]  # [3, hidden]
    trust: float  # the weight of the oracle's log probability
    arcs: NDArray[np.float32]  # [sentences, dependent, head], added for the arc that a move makes
    single_root: bool


class _State(NamedTuple):
    size: int  # of stack and queue together
    front: int  # where the queue begins
    key: int  # identifies the set of attached words
    total: float  # the summed weight of the derivations that lead here
    top: float  # the weight of the best of them


class _Step(NamedTuple):
    source: int  # a place in the beam
    head: int
    dependent: int  # 0 for SHIFT
    gap: int  # where the dependent was among the items
    result: _State


class _Edge(NamedTuple):
    source: int  # a node of the lattice
    target: int  # another, or _PRUNED
    head: int
    dependent: int
    share: float  # of the target's total


@kernel
def beam_search(
    scoring: Scoring, bonuses: Bonuses, lengths: NDArray[np.int64], width: int, negligible: float
) -> tuple[NDArray[np.int64], NDArray[np.float32]]:
    """The best `[sentences, positions]` heads, and `[sentences, dependent, head]` probabilities.

    A state is dropped if it has less than the share `negligible` of the best one's weight.
    """
    heads = np.zeros(scoring.arcs.shape[:2], np.int64)
    weights = np.zeros(scoring.arcs.shape, np.float32)
    for sentence in range(len(lengths)):
        size = lengths[sentence] + 1
        edges, best = _lattice(scoring, bonuses, sentence, size, width, negligible)
        flow = np.zeros(len(best))
        flow[-1] = 1
        node = len(best) - 1
        for edge in range(len(edges) - 1, -1, -1):
            source, target, head, dependent, share = edges[edge]
            # A pruned move has no future to be judged by, and keeps the share that it had then.
            weight = share * (1.0 if target == _PRUNED else flow[target])
            flow[source] += weight
            weights[sentence, dependent, head] += weight
            if edge == best[node]:
                heads[sentence, dependent], node = head, source
    return heads, weights


@kernel
def _lattice(
    scoring: Scoring, bonuses: Bonuses, sentence: int, size: int, width: int, negligible: float
) -> tuple[list[_Edge], list[int]]:
    """The edges in order of creation, and the best edge into each node; the last node is final."""
    items, spare = np.zeros((width, size, 4), np.int64), np.zeros((width, size, 4), np.int64)
    for word in range(size):
        items[0, word, _WORD] = word
        items[0, word, _FIRST] = items[0, word, _LAST] = ABSENT
    windows = np.zeros((width, SHARED_SLOTS + ITEM_SLOTS * len(scoring.depths)), np.int64)
    states, edges, best = [_State(size, 0, 0, 1.0, 1.0)], [_Edge(0, _PRUNED, 0, 0, 0.0)], [-1]
    while len(states) > 1 or states[0].front < states[0].size:
        _fill_windows(items, states, windows)
        weights = move_weights(scoring, sentence, windows, len(states))
        steps = _steps(items, states, weights, bonuses, sentence, _UNRECORDED * negligible)
        leaders, totals = _merged(steps)
        survivors, kept = _heaviest(totals, width, negligible)
        first_node, targets = len(best) - len(states), np.full(len(steps), _PRUNED)
        states.clear()
        for place, leader in enumerate(survivors):
            step, state = steps[leader], steps[leader].result
            _advance(items, spare, place, step, bonuses.codes[sentence, step.dependent, 1])
            # Rescaled at every step, lest a long sentence underflow.
            top = max(state.top / steps[survivors[0]].result.top, 1e-100)
            states.append(_State(state.size, state.front, state.key, totals[leader] / kept, top))
            targets[leader] = len(best)
            best.append(len(edges) + leader)
        for number, step in enumerate(steps):
            target = targets[leaders[number]]
            share = step.result.total / (kept if target == _PRUNED else totals[leaders[number]])
            edges.append(_Edge(first_node + step.source, target, step.head, step.dependent, share))
        items, spare = spare, items
    return edges, best


@kernel
def _steps(
    items: NDArray[np.int64],
    states: list[_State],
    weights: NDArray[np.float64],
    bonuses: Bonuses,
    sentence: int,
    least: float,
) -> list[_Step]:
    """Every move from every state, but for those below the share `least` of an earlier one."""
    steps, heaviest = [], 0.0
    with_rules = len(bonuses.relation_keys) + len(bonuses.subtree_keys) > 0
    for source, (size, front, key, total, top) in enumerate(states):
        for move in range(weights.shape[1]):
            weight, depth = weights[source, move], (move + 1) // 2
            if total * weight <= least * heaviest:
                continue
            heaviest = max(heaviest, total * weight)
            head, dependent, gap, new_front = 0, 0, size, min(front + 1, size)
            if move:
                above, gap = (front, front - depth) if move % 2 else (front - depth, front)
                head, dependent = items[source, above, _WORD], items[source, gap, _WORD]
                new_front = front - 1 if move % 2 else front - depth
            if move and with_rules:
                weight *= np.exp(_bonus(bonuses, sentence, items[source, :size], front, head, gap))
            new_size, new_key = size - (move > 0), key ^ _scrambled(dependent)
            result = _State(new_size, new_front, new_key, total * weight, top * weight)
            steps.append(_Step(source, head, dependent, gap, result))
    return steps


@kernel
def _merged(steps: list[_Step]) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """For each step, the best one with the same stack and queue; and each such leader's total."""
    # Until the last loop, the first step of a kind holds the leader of them all.
    keys, firsts, leaders = np.empty((3, len(steps)), np.int64)
    for number, step in enumerate(steps):
        keys[number], leaders[number], first = step.result.key + step.result.front, number, 0
        while keys[first] != keys[number]:
            first += 1
        firsts[number] = first
        if first < number and step.result.top > steps[leaders[first]].result.top:
            leaders[first] = number
    totals = np.zeros(len(steps))
    for number, step in enumerate(steps):
        leaders[number] = leaders[firsts[number]]
        totals[leaders[number]] += step.result.total
    return leaders, totals


@kernel
def _heaviest(
    totals: NDArray[np.float64], width: int, negligible: float
) -> tuple[NDArray[np.int64], float]:
    """The places of up to `width` totals that are not negligible, heaviest first, and their sum."""
    order, count, kept = np.empty(width, np.int64), 0, 0.0
    least = negligible * totals.max()
    for place in range(len(totals)):
        if totals[place] >= least:
            # Counting is faster than sorting so few, since it has no branch to mispredict.
            rank = 0
            for other in range(len(totals)):
                tied = (totals[other] == totals[place]) & (other < place)
                rank += (totals[other] > totals[place]) | tied
            if rank < width:
                order[rank], count, kept = place, count + 1, kept + totals[place]
    return order[:count], kept


@kernel
def _fill_windows(
    items: NDArray[np.int64], states: list[_State], windows: NDArray[np.int64]
) -> None:
    """`oracle.window` for each state. A finished state's is empty."""
    reach = (windows.shape[1] - SHARED_SLOTS) // ITEM_SLOTS
    for state, (size, front, _, _, _) in enumerate(states):
        for slot in range(windows.shape[1]):
            windows[state, slot] = ABSENT
        if front == size:
            continue
        for slot in range(min(3, size - front)):
            windows[state, slot] = items[state, front + slot, _WORD]
        for slot in range(min(3, front)):
            windows[state, 3 + slot] = items[state, front - 1 - slot, _WORD]
        windows[state, 6] = items[state, front, _FIRST]
        windows[state, 7] = items[state, front, _LAST]
        for depth in range(min(reach, front)):
            for field in range(ITEM_SLOTS):
                slot = SHARED_SLOTS + ITEM_SLOTS * depth + field
                windows[state, slot] = items[state, front - 1 - depth, field]


@vector_kernel
def move_weights(
    scoring: Scoring, sentence: int, windows: NDArray[np.int64], states: int
) -> NDArray[np.float64]:
    """`[states, moves]`: the exponent of each move's score, or 0 if it is illegal.

    The score joins the log probability that `Oracle.forward` gives with the score of the arc.
    """
    shares, pairs, pair_table, pair_offsets, depths, output, trust, arcs, single_root = scoring
    reach, units = len(depths), HIDDEN  # A constant, so that the loops over it are unrolled.
    weights, scores = np.zeros((states, 2 * reach + 1)), np.zeros(2 * reach + 1)
    shared, hidden = np.zeros(units, np.float32), np.zeros(units, np.float32)
    for state in range(states):
        front, more_words = windows[state, 0], windows[state, 1] != ABSENT
        if front <= 0:
            weights[state, 0] = 1  # The root is shifted, or a finished state waits for the rest.
            continue
        for unit in range(units):
            shared[unit] = 0
        for slot in range(SHARED_SLOTS):
            word = windows[state, slot]
            for unit in range(units if word != ABSENT else 0):
                shared[unit] += shares[sentence, word, slot, unit]
        for move in range(len(scores)):
            scores[move] = -np.inf
        for depth in range(reach):
            item = windows[state, SHARED_SLOTS + ITEM_SLOTS * depth]
            if item == ABSENT:
                break
            if depth and max(arcs[sentence, item, front], arcs[sentence, front, item]) < _HOPELESS:
                continue
            for unit in range(units):
                hidden[unit] = shared[unit] + depths[depth, unit]
            for slot in range(SHARED_SLOTS, SHARED_SLOTS + ITEM_SLOTS):
                word = windows[state, slot + ITEM_SLOTS * depth]
                for unit in range(units if word != ABSENT else 0):
                    hidden[unit] += shares[sentence, word, slot, unit]
            for feature in range(len(pairs)):
                row = pair_offsets[feature] + pairs[feature, sentence, front, item]
                for unit in range(units):
                    hidden[unit] += pair_table[row, unit]
            shift = left = right = np.float32(0)
            for unit in range(units):
                active = max(hidden[unit], np.float32(0))
                shift += active * output[0, unit]
                left += active * output[1, unit]
                right += active * output[2, unit]
            if depth == 0 and more_words:
                scores[0] = shift
            if item:
                scores[2 * depth + 1] = left
            if item or not single_root or not (more_words or depth):
                scores[2 * depth + 2] = right
        highest, total = -np.inf, 0.0
        for move in range(len(scores)):
            highest = max(highest, scores[move])
        for move in range(len(scores)):
            if scores[move] > -np.inf:
                total += np.exp(scores[move] - highest)
        normaliser = highest + np.log(total)
        for move in range(len(scores)):
            if scores[move] > -np.inf:
                score = trust * (scores[move] - normaliser)
                if move:
                    item = windows[state, SHARED_SLOTS + ITEM_SLOTS * ((move - 1) // 2)]
                    score += (
                        arcs[sentence, item, front] if move % 2 else arcs[sentence, front, item]
                    )
                weights[state, move] = np.exp(max(score, -100.0))
    return weights


@kernel
def _bonus(
    bonuses: Bonuses, sentence: int, items: NDArray[np.int64], front: int, head: int, gap: int
) -> float:
    """The scores of the parent-daughter rule and of the subtree rule that match an arc move."""
    codes, dependent, bonus = bonuses.codes, items[gap, _WORD], 0.0
    if len(bonuses.relation_keys):
        key = codes[sentence, head, 0] + codes[sentence, dependent, 1]
        for item in range(min(bonuses.queue_items, len(items) - front)):
            key += codes[sentence, items[front + item, _WORD], 2 + item]
        for item in range(min(bonuses.stack_items, front)):
            key += codes[sentence, items[front - 1 - item, _WORD], 2 + bonuses.queue_items + item]
        bonus += _score_of(key, bonuses.relation_keys, bonuses.relation_scores)
    if len(bonuses.subtree_keys):
        key = codes[sentence, dependent, 0] + items[gap, _DEPENDENTS]
        bonus += _score_of(key, bonuses.subtree_keys, bonuses.subtree_scores)
    return bonus


@kernel
def _score_of(key: int, keys: NDArray[np.int64], scores: NDArray[np.float64]) -> float:
    low, high = 0, len(keys) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if keys[middle] < key else (low, middle)
    return scores[low] if keys[low] == key else 0.0


@kernel
def _advance(
    before: NDArray[np.int64], after: NDArray[np.int64], target: int, step: _Step, code: int
) -> None:
    """Write the items of the state after a step, whose dependent has the given `code`."""
    source, _, dependent, gap, result = step
    for place in range(result.size):
        for field in range(4):
            after[target, place, field] = before[source, place + (place >= gap), field]
    if dependent:
        # Both kinds of arc leave the head at the front of the queue.
        front = result.front
        first, last = after[target, front, _FIRST], after[target, front, _LAST]
        after[target, front, _FIRST] = dependent if first == ABSENT else min(first, dependent)
        after[target, front, _LAST] = max(last, dependent)
        after[target, front, _DEPENDENTS] += code


@kernel
def _scrambled(word: int) -> int:
    """A 64-bit code, whose exclusive or over a set of words identifies the set."""
    code = word * 0x2545F4914F6CDD1D
    return (code ^ (code >> 29)) * 0x14057B7EF767814F
