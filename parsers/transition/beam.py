"""Beam search over transitions, with the probability of every arc that it met on the way.

States with the same stack and queue are merged, so the beam holds a lattice of derivations and is
not filled up by old decisions. A backward pass over that lattice gives each arc's probability.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parsers.transition.bonuses import Bonuses
from parsers.transition.oracle import ABSENT, ITEM_SLOTS, SHARED_SLOTS
from treebank.compiled import kernel

# Beside the best, a state with the first share of its weight is not followed, and a move with the
# second is not even recorded.
_NEGLIGIBLE, _UNRECORDED = 3e-3, 3e-4
# Below the top of the stack, the oracle is not asked about arcs with a lower score than this.
_HOPELESS = -3.5
# The rows of a state's array: its stack from the bottom up and then its queue; and for each word,
# its first daughter, its last, and the sum of its daughters' codes.
_ITEMS, _FIRST, _LAST, _DAUGHTERS = range(4)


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


@kernel
def beam_search(
    scoring: Scoring, bonuses: Bonuses, lengths: NDArray[np.int64], width: int
) -> tuple[NDArray[np.int64], NDArray[np.float32]]:
    """The best `[sentences, positions]` heads, and `[sentences, dependent, head]` probabilities."""
    heads = np.zeros(scoring.arcs.shape[:2], np.int64)
    weights = np.zeros(scoring.arcs.shape, np.float32)
    for sentence in range(len(lengths)):
        edges, best = _lattice(scoring, bonuses, sentence, lengths[sentence] + 1, width)
        flow = np.zeros(len(best))
        flow[-1] = 1
        node = len(best) - 1
        for edge in range(len(edges) - 1, -1, -1):
            source, target, parent, daughter, share = edges[edge]
            # A pruned move has no future to be judged by, and keeps the share that it had then.
            weight = share * (flow[target] if target >= 0 else 1.0)
            flow[source] += weight
            weights[sentence, daughter, parent] += weight
            if edge == best[node]:
                heads[sentence, daughter], node = parent, source
    return heads, weights


@kernel
def _lattice(
    scoring: Scoring, bonuses: Bonuses, sentence: int, size: int, width: int
) -> tuple[list[tuple[int, int, int, int, float]], list[int]]:
    """The edges in order of creation, and the best edge into each node; the last node is final.

    An edge is (source, target or -1 if pruned, parent, daughter, share of its target's weight).
    """
    reach, codes = len(scoring.depths), bonuses.codes[sentence]
    most = width * (2 * reach + 1)
    words, spare = np.zeros((width, 4, size), np.int64), np.zeros((width, 4, size), np.int64)
    for word in range(size):
        words[0, _ITEMS, word] = word
        words[0, _FIRST, word] = words[0, _LAST, word] = ABSENT
    # A state is (items left, place of the queue's front, key of the attached words, node, the sum
    # of its derivations' weights, the weight of the best one).
    states = [(size, 0, 0, 0, 1.0, 1.0)]
    windows = np.zeros((width, SHARED_SLOTS + ITEM_SLOTS * reach), np.int64)
    keys, fronts, origins = (
        np.zeros(most, np.int64),
        np.zeros(most, np.int64),
        np.zeros(most, np.int64),
    )
    totals, tops = np.zeros(most), np.zeros(most)
    edges, best = [(0, -1, 0, 0, 0.0)], [-1]
    with_rules = len(bonuses.relation_keys) + len(bonuses.subtree_keys) > 0
    while len(states) > 1 or states[0][1] < states[0][0]:
        _fill_windows(words, states, windows)
        factors = move_weights(scoring, sentence, windows, len(states))
        found, groups, heaviest = [], 0, 0.0
        for state, (left, front, key, _, total, top) in enumerate(states):
            for move in range(2 * reach + 1):
                factor, depth = factors[state, move], (move + 1) // 2
                if total * factor <= _UNRECORDED * heaviest:
                    continue
                heaviest = max(heaviest, total * factor)
                parent, daughter, new_front = 0, 0, min(front + 1, left)
                if move:
                    parent, daughter = (
                        words[state, _ITEMS, front - depth],
                        words[state, _ITEMS, front],
                    )
                    new_front = front - depth
                    if move % 2:
                        parent, daughter, new_front = daughter, parent, front - 1
                    if with_rules:
                        factor *= np.exp(
                            _bonus(bonuses, sentence, words[state], left, front, parent, daughter)
                        )
                new_key, group = key ^ _scrambled(daughter), 0
                while group < groups and (keys[group] != new_key or fronts[group] != new_front):
                    group += 1
                if group == groups:
                    keys[group], fronts[group], totals[group], tops[group] = (
                        new_key,
                        new_front,
                        0,
                        -1,
                    )
                    groups += 1
                totals[group] += total * factor
                if top * factor > tops[group]:
                    tops[group], origins[group] = top * factor, len(found)
                found.append((state, group, parent, daughter, total * factor))

        survivors, kept = _heaviest(totals, groups, width)
        nodes, successors = [-1] * groups, states[:0]
        for group in survivors:
            state, _, parent, daughter, _ = found[origins[group]]
            left, nodes[group] = states[state][0], len(best)
            _advance(words, state, spare, len(successors), left, parent, daughter)
            spare[len(successors), _DAUGHTERS, parent] += codes[daughter, 1] if daughter else 0
            total, top = totals[group] / kept, max(tops[group] / tops[survivors[0]], 1e-100)
            successors.append(
                (left - (daughter > 0), fronts[group], keys[group], len(best), total, top)
            )
            best.append(len(edges) + origins[group])
        for state, group, parent, daughter, weight in found:
            share = weight / (totals[group] if nodes[group] >= 0 else kept)
            edges.append((states[state][3], nodes[group], parent, daughter, share))
        words, spare, states = spare, words, successors
    return edges, best


@kernel
def _heaviest(totals: NDArray[np.float64], count: int, width: int) -> tuple[list[int], float]:
    """The places of up to `width` of the first `count` totals, heaviest first, and their sum."""
    order = [0]
    for group in range(1, count):
        if totals[group] >= _NEGLIGIBLE * totals[order[0]]:
            place = len(order)
            order.append(group)
            while place and totals[order[place - 1]] < totals[group]:
                order[place], order[place - 1] = order[place - 1], group
                place -= 1
    while len(order) > width or totals[order[-1]] < _NEGLIGIBLE * totals[order[0]]:
        order.pop()
    kept = 0.0
    for group in order:
        kept += totals[group]
    return order, kept


@kernel
def _fill_windows(
    words: NDArray[np.int64],
    states: list[tuple[int, int, int, int, float, float]],
    windows: NDArray[np.int64],
) -> None:
    """`oracle.window` for each state."""
    for state in range(len(states)):
        size, front = states[state][:2]
        for slot in range(windows.shape[1]):
            depth, row = divmod(slot - SHARED_SLOTS, ITEM_SLOTS)
            if slot < 6:
                place, row = front + slot if slot < 3 else front + 2 - slot, _ITEMS
            else:
                place = front - 1 - depth
            word = words[state, _ITEMS, place] if 0 <= place < size and front < size else ABSENT
            windows[state, slot] = words[state, row, word] if row and word != ABSENT else word


@kernel
def move_weights(
    scoring: Scoring, sentence: int, windows: NDArray[np.int64], states: int
) -> NDArray[np.float64]:
    """`[states, moves]`: the exponent of each move's score, or 0 if it is illegal.

    The score joins the log probability that `Oracle.forward` gives with the score of the arc.
    """
    shares, pairs, pair_table, pair_offsets, depths, output, trust, arcs, single_root = scoring
    reach, units = depths.shape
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
    bonuses: Bonuses,
    sentence: int,
    words: NDArray[np.int64],
    size: int,
    front: int,
    parent: int,
    daughter: int,
) -> float:
    """The scores of the parent-daughter rule and of the subtree rule that match an arc move."""
    codes, bonus = bonuses.codes, 0.0
    if len(bonuses.relation_keys):
        key = codes[sentence, parent, 0] + codes[sentence, daughter, 1]
        for item in range(min(bonuses.queue_items, size - front)):
            key += codes[sentence, words[_ITEMS, front + item], 2 + item]
        for item in range(min(bonuses.stack_items, front)):
            key += codes[sentence, words[_ITEMS, front - 1 - item], 2 + bonuses.queue_items + item]
        bonus += _score_of(key, bonuses.relation_keys, bonuses.relation_scores)
    if len(bonuses.subtree_keys):
        key = codes[sentence, daughter, 0] + words[_DAUGHTERS, daughter]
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
    before: NDArray[np.int64],
    source: int,
    after: NDArray[np.int64],
    target: int,
    size: int,
    parent: int,
    daughter: int,
) -> None:
    """Copy a state's words, and attach `daughter` unless she is 0. No move reorders the items."""
    place = 0
    for item in range(size):
        word = before[source, _ITEMS, item]
        if word != daughter or not daughter:
            after[target, _ITEMS, place] = word
            for row in range(_FIRST, _DAUGHTERS + 1):
                after[target, row, word] = before[source, row, word]
            place += 1
    if daughter:
        first, last = after[target, _FIRST, parent], after[target, _LAST, parent]
        after[target, _FIRST, parent] = daughter if first == ABSENT else min(first, daughter)
        after[target, _LAST, parent] = max(last, daughter)


@kernel
def _scrambled(word: int) -> int:
    """A 64-bit code, whose exclusive or over a set of words identifies the set."""
    code = word * 0x2545F4914F6CDD1D
    return (code ^ (code >> 29)) * 0x14057B7EF767814F
