"""How a candidate arc lies: what it passes over, its sisters, and the arcs that contend with it."""

import numpy as np

from parsers.lingpars.lexicon import Floats, Ints
from treebank.compiled import kernel


@kernel
def count_between(items: Ints, wanted: Ints, words: Ints, heads: Ints) -> Ints:
    """For each arc, how many words under it have its `wanted` item: 0, 1, 2, or 3 for more."""
    counts = np.empty(len(words), np.int64)
    for at in range(len(words)):
        count = 0
        for place in range(min(words[at], heads[at]) + 1, max(words[at], heads[at])):
            count += items[place] == wanted[at]
        counts[at] = min(count, 3)
    return counts


@kernel
def highest_between(heights: Floats, words: Ints, heads: Ints) -> Ints:
    """For each arc, the first of the highest words under it, or 0."""
    found = np.zeros(len(words), np.int64)
    for at in range(len(words)):
        top = -1.0
        for place in range(min(words[at], heads[at]) + 1, max(words[at], heads[at])):
            if heights[place] > top:
                found[at], top = place, heights[place]
    return found


@kernel
def sisters(mothers: Ints, words: Ints, heads: Ints) -> Ints:
    """`[2, arcs]`: the head's next daughter from the word towards the head, and away from it."""
    first, following = np.zeros(len(mothers), np.int64), np.zeros(len(mothers), np.int64)
    for word in range(len(mothers) - 1, 0, -1):
        if mothers[word]:
            following[word], first[mothers[word]] = first[mothers[word]], word
    found = np.empty((2, len(words)), np.int64)
    for at in range(len(words)):
        word, head = words[at], heads[at]
        before, after = 0, first[head]
        while 0 < after <= word:
            before, after = before if after == word else after, following[after]
        if word < head:
            found[0, at], found[1, at] = after if after < head else 0, before
        else:
            found[0, at], found[1, at] = before if before > head else 0, after
    return found


@kernel
def contention(
    bounds: Ints, words: Ints, heads: Ints, functions: Ints, values: Floats, reach: int
) -> Floats:
    """`[3, arcs]`: the value of other words' arcs that cross it, reverse it, or repeat its function.

    `bounds` gives the arcs of each place, and only words within `reach` of the arc's are asked.
    """
    found = np.zeros((3, len(words)))
    for at in range(len(words)):
        word, head = words[at], heads[at]
        low, high = min(word, head), max(word, head)
        first, last = word, word
        while bounds[first - 1] < bounds[first] and word - first < reach:
            first -= 1
        while bounds[last + 1] < bounds[last + 2] and last - word < reach:
            last += 1
        crossing = reverse = twin = 0.0
        for other in range(bounds[first], bounds[last + 1]):
            a, b, value = words[other], heads[other], values[other] * (words[other] != word)
            near, far = min(a, b), max(a, b)
            left = (near < low) & (low < far) & (far < high)
            right = (low < near) & (near < high) & (high < far)
            crossing += value * (left | right)
            reverse += value * ((a == head) & (b == word))
            twin += value * ((b == head) & (functions[other] == functions[at]))
        found[0, at], found[1, at], found[2, at] = crossing, reverse, twin
    return found
