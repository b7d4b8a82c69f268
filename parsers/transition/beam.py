"""Beam search over transitions, with the probability of every arc that it met on the way.

States with the same stack and queue are merged, so the beam holds a lattice of derivations and is
not filled up by old decisions. A backward pass over that lattice gives each arc's probability.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from parsers.transition.bonuses import Bonuses
from parsers.transition.oracle import ABSENT, HIDDEN, ITEM_SLOTS, SHARED_SLOTS
from treebank.compiled import kernel, subroutine, vector_subroutine

# A move this much lighter than a negligible state is not even recorded.
_UNRECORDED = 0.015
# Below the top of the stack, the oracle is not asked about arcs with a lower score than this.
_HOPELESS = -3.5
# A state's array holds its stack from the bottom up and then its queue. Each item is a word, its
# first dependent, its last, and the sum of its dependents' codes.
_WORD, _FIRST, _LAST, _DEPENDENTS = range(4)
# Enough for most lattices; a larger one is built again with more room.
_STEPS_A_WORD = 100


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


# A move and the state that it leads to. Of the steps that lead to one state, the best is their
# leader and stands for that state.
_STEP = np.dtype(
    [
        ("source", np.int64),  # the leader of the state that the move starts from
        ("place", np.int64),  # of that state in the beam
        ("head", np.int64),
        ("dependent", np.int64),  # 0 for SHIFT
        ("gap", np.int64),  # where the dependent was among the items
        ("length", np.int64),  # of stack and queue together
        ("front", np.int64),  # where the queue begins
        ("key", np.int64),  # identifies the set of attached words
        ("total", np.float64),  # the summed weight of the derivations that lead here
        ("top", np.float64),  # the weight of the best of them
        ("first", np.int64),  # the first step that leads to the same state
        ("leader", np.int64),
        ("survives", np.int64),  # whether a leader's state entered the beam
        ("share", np.float64),  # of that state's total, or of the beam's if it was pruned
        ("flow", np.float64),  # the probability that a derivation passes through a leader's state
    ],
    align=True,
)
_Steps = NDArray[Any]


class _Window(NamedTuple):
    """What the oracle sees of each state, its verdicts, and room for its sums."""

    words: NDArray[np.int64]  # [states, slots]
    weights: NDArray[np.float64]  # [states, moves]
    scores: NDArray[np.float64]  # [moves]
    shared: NDArray[np.float32]  # [hidden]
    hidden: NDArray[np.float32]  # [hidden]


def _empty_window(states: int, reach: int) -> _Window:
    words, moves = np.empty((states, SHARED_SLOTS + ITEM_SLOTS * reach), np.int64), 2 * reach + 1
    sums = np.empty((2, HIDDEN), np.float32)
    return _Window(words, np.empty((states, moves)), np.empty(moves), *sums)


def beam_search(
    scoring: Scoring, bonuses: Bonuses, lengths: NDArray[np.int64], width: int, negligible: float
) -> tuple[NDArray[np.int64], NDArray[np.float32]]:
    """The best `[sentences, positions]` heads, and `[sentences, dependent, head]` probabilities.

    A state is dropped if it has less than the share `negligible` of the best one's weight.
    """
    sentences, positions, _ = scoring.arcs.shape
    heads = np.zeros((sentences, positions), np.int64)
    marginals = np.zeros((sentences, positions, positions), np.float32)
    window = _empty_window(width, len(scoring.depths))
    items, spare = np.empty((2, width, positions, 4), np.int64)
    beam, totals = np.empty(width, np.int64), np.empty(window.weights.size)
    # With None, the code for rules is not even compiled.
    rules = bonuses if len(bonuses.relation_keys) + len(bonuses.subtree_keys) else None
    done, room = 0, len(totals) + _STEPS_A_WORD * positions
    while done < len(lengths):
        arrays = np.empty(room, (np.record, _STEP)), beam, totals, items, spare, heads, marginals
        done = _search(scoring, rules, lengths, negligible, done, window, *arrays)
        room *= 4
    return heads, marginals


@kernel
def _search(
    scoring: Scoring,
    bonuses: Bonuses | None,
    lengths: NDArray[np.int64],
    negligible: float,
    done: int,
    window: _Window,
    steps: _Steps,
    beam: NDArray[np.int64],
    totals: NDArray[np.float64],
    items: NDArray[np.int64],
    spare: NDArray[np.int64],
    heads: NDArray[np.int64],
    marginals: NDArray[np.float32],
) -> int:
    """Parse from sentence `done` on, up to one whose lattice `steps` cannot hold; return that."""
    for sentence in range(done, len(lengths)):
        _start(steps, beam, items, lengths[sentence] + 1)
        used, states = 1, 1
        while states > 1 or steps[beam[0]].front < steps[beam[0]].length:
            if used + len(totals) > len(steps):
                return sentence
            _fill_windows(items, steps, beam, states, window.words)
            _weigh_moves(scoring, sentence, window, states)
            first, weights, least = used, window.weights, _UNRECORDED * negligible
            used = _expand(steps, used, beam, states, items, weights, bonuses, sentence, least)
            _merge(steps, first, used, totals)
            states = _prune(steps, first, used, totals, beam, negligible)
            for place in range(states):
                step, code = steps[beam[place]], 0
                if bonuses is not None:
                    code = bonuses.codes[sentence, step.dependent, 1]
                _advance(items, spare, place, step, code)
            items, spare = spare, items
        _trace_back(steps, used, beam[0], sentence, heads, marginals)
    return len(lengths)


@subroutine
def _start(steps: _Steps, beam: NDArray[np.int64], items: NDArray[np.int64], length: int) -> None:
    """Make step 0 stand for the state with every word in the queue, and put it in the beam."""
    for word in range(length):
        items[0, word, _WORD], items[0, word, _DEPENDENTS] = word, 0
        items[0, word, _FIRST] = items[0, word, _LAST] = ABSENT
    start, beam[0] = steps[0], 0
    start.length, start.front, start.key = length, 0, 0
    start.total, start.top, start.flow = 1.0, 1.0, 0.0


@subroutine
def _expand(
    steps: _Steps,
    used: int,
    beam: NDArray[np.int64],
    states: int,
    items: NDArray[np.int64],
    weights: NDArray[np.float64],
    bonuses: Bonuses | None,
    sentence: int,
    least: float,
) -> int:
    """Add each move of each state, unless below the share `least` of an earlier one, to `used`."""
    heaviest = 0.0
    for place in range(states):
        state = steps[beam[place]]
        length, front = state.length, state.front
        for move in range(weights.shape[1]):
            weight, depth = weights[place, move], (move + 1) >> 1
            if state.total * weight <= least * heaviest:
                continue
            heaviest = max(heaviest, state.total * weight)
            step = steps[used]
            step.head, step.dependent, step.gap = 0, 0, length
            step.length, step.front = length, min(front + 1, length)
            if move:
                above, step.gap = (front, front - depth) if move & 1 else (front - depth, front)
                step.head, step.dependent = (
                    items[place, above, _WORD],
                    items[place, step.gap, _WORD],
                )
                step.length, step.front = length - 1, front - 1 if move & 1 else front - depth
                if bonuses is not None:
                    own = items[place, :length]
                    weight *= np.exp(_bonus(bonuses, sentence, own, front, step.head, step.gap))
            step.source, step.place = beam[place], place
            step.key = state.key ^ _scrambled(step.dependent)
            step.total, step.top = state.total * weight, state.top * weight
            step.survives, step.flow = 0, 0.0
            used += 1
    return used


@subroutine
def _merge(steps: _Steps, start: int, stop: int, totals: NDArray[np.float64]) -> None:
    """Find the leaders of the steps in a range. `totals[i]` sums those that `start + i` leads."""
    # Until the second loop, the first step of a kind holds the leader of them all.
    for at in range(start, stop):
        step, first = steps[at], start
        while steps[first].key + steps[first].front != step.key + step.front:
            first += 1
        step.first, step.leader, totals[at - start] = first, at, 0.0
        if step.top > steps[steps[first].leader].top:
            steps[first].leader = at
    for at in range(start, stop):
        step = steps[at]
        step.leader = steps[step.first].leader
        totals[step.leader - start] += step.total


@subroutine
def _prune(
    steps: _Steps,
    start: int,
    stop: int,
    totals: NDArray[np.float64],
    beam: NDArray[np.int64],
    negligible: float,
) -> int:
    """Fill the beam with the leaders that are not negligible, heaviest first, and count them."""
    states, kept, heaviest = 0, 0.0, 0.0
    for at in range(stop - start):
        heaviest = max(heaviest, totals[at])
    for at in range(stop - start):
        if totals[at] >= negligible * heaviest and steps[start + at].leader == start + at:
            # Counting is faster than sorting so few, since it has no branch to mispredict.
            rank = 0
            for other in range(stop - start):
                tied = (totals[other] == totals[at]) & (other < at)
                rank += (totals[other] > totals[at]) | tied
            if rank < len(beam):
                beam[rank], steps[start + at].survives = start + at, 1
                states, kept = states + 1, kept + totals[at]
    for at in range(start, stop):
        step = steps[at]
        survives = steps[step.leader].survives
        step.share = step.total / (totals[step.leader - start] if survives else kept)
    # Rescaled at every step, lest a long sentence underflow.
    top = steps[beam[0]].top
    for place in range(states):
        state = steps[beam[place]]
        state.total, state.top = totals[beam[place] - start] / kept, max(state.top / top, 1e-100)
    return states


@subroutine
def _trace_back(
    steps: _Steps,
    used: int,
    best: int,
    sentence: int,
    heads: NDArray[np.int64],
    marginals: NDArray[np.float32],
) -> None:
    """From the final state `best`, find the best derivation's arcs and each arc's probability."""
    steps[best].flow = 1.0
    for at in range(used - 1, 0, -1):
        step = steps[at]
        leader = steps[step.leader]
        # A pruned move has no future to be judged by, and keeps the share that it had then.
        weight = step.share * (leader.flow if leader.survives else 1.0)
        steps[step.source].flow += weight
        marginals[sentence, step.dependent, step.head] += weight
        if at == best:
            heads[sentence, step.dependent], best = step.head, step.source


@subroutine
def _fill_windows(
    items: NDArray[np.int64],
    steps: _Steps,
    beam: NDArray[np.int64],
    states: int,
    windows: NDArray[np.int64],
) -> None:
    """`oracle.window` for each state. A finished state's is empty."""
    reach = (windows.shape[1] - SHARED_SLOTS) // ITEM_SLOTS
    for state in range(states):
        size, front = steps[beam[state]].length, steps[beam[state]].front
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


def move_weights(scoring: Scoring, sentence: int, words: Sequence[int]) -> NDArray[np.float64]:
    """What `_weigh_moves` gives for one state, whose `oracle.window` is `words`."""
    window = _empty_window(1, len(scoring.depths))
    window.words[0] = words
    _weigh_one_state(scoring, sentence, window)
    return window.weights.ravel()


@kernel
def _weigh_one_state(scoring: Scoring, sentence: int, window: _Window) -> None:
    _weigh_moves(scoring, sentence, window, len(window.words))


@vector_subroutine
def _weigh_moves(scoring: Scoring, sentence: int, window: _Window, states: int) -> None:
    """Set each move's weight to the exponent of its score, or to 0 if it is illegal.

    The score joins the log probability that `Oracle.forward` gives with the score of the arc.
    """
    shares, pairs, pair_table, pair_offsets, depths, output, trust, arcs, single_root = scoring
    reach, units = len(depths), HIDDEN  # A constant, so that the loops over it are unrolled.
    windows, weights, scores, shared, hidden = window
    for state in range(states):
        for move in range(len(scores)):
            weights[state, move], scores[move] = 0, -np.inf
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


@subroutine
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


@subroutine
def _score_of(key: int, keys: NDArray[np.int64], scores: NDArray[np.float64]) -> float:
    low, high = 0, len(keys) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if keys[middle] < key else (low, middle)
    return scores[low] if keys[low] == key else 0.0


@subroutine
def _advance(
    before: NDArray[np.int64], after: NDArray[np.int64], target: int, step: Any, code: int
) -> None:
    """Write the items of the state after a step, whose dependent has the given `code`."""
    source, dependent, gap = step.place, step.dependent, step.gap
    for place in range(step.length):
        for field in range(4):
            after[target, place, field] = before[source, place + (place >= gap), field]
    if dependent:
        # Both kinds of arc leave the head at the front of the queue.
        front = step.front
        first, last = after[target, front, _FIRST], after[target, front, _LAST]
        after[target, front, _FIRST] = dependent if first == ABSENT else min(first, dependent)
        after[target, front, _LAST] = max(last, dependent)
        after[target, front, _DEPENDENTS] += code


@subroutine
def _scrambled(word: int) -> int:
    """A 64-bit code, whose exclusive or over a set of words identifies the set."""
    code = word * 0x2545F4914F6CDD1D
    return (code ^ (code >> 29)) * 0x14057B7EF767814F
