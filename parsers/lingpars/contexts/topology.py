"""How a candidate arc lies: what it passes over, its siblings, and the arcs that rival it."""

import numpy as np
from numpy.typing import NDArray

from parsers.lingpars.lexicon.numbering import Floats, Ints
from treebank.compiled import kernel

Narrow = NDArray[np.int32]
Singles = NDArray[np.float32]

# An arc worth less than this contends with none.
_CONTENDER = 0.05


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
def siblings(tree: Ints, words: Ints, heads: Ints) -> tuple[Ints, Ints]:
    """For each arc, the head's next dependent in `tree` from the word inwards, and outwards."""
    first, following = np.zeros(len(tree), np.int64), np.zeros(len(tree), np.int64)
    for word in range(len(tree) - 1, 0, -1):
        if tree[word]:
            following[word], first[tree[word]] = first[tree[word]], word
    inner, outer = np.zeros(len(words), np.int64), np.zeros(len(words), np.int64)
    for at in range(len(words)):
        word, head = words[at], heads[at]
        before, after = 0, first[head]
        while 0 < after <= word:
            before, after = before if after == word else after, following[after]
        if word < head:
            inner[at], outer[at] = after if after < head else 0, before
        else:
            inner[at], outer[at] = before if before > head else 0, after
    return inner, outer


def contention(
    bounds: Ints, words: Narrow, heads: Narrow, functions: Narrow, values: Singles
) -> Singles:
    """`[3, arcs]`: the value of other words' arcs that cross it, reverse it or repeat its function.

    The arcs of sentence `i` are `bounds[i] : bounds[i + 1]`.
    """
    found = np.zeros((3, len(words)), np.float32)
    _contend(found[0], found[1], found[2], bounds, words, heads, functions, values)
    return found


@kernel
def _contend(
    crossings: Singles,
    reversals: Singles,
    twins: Singles,
    bounds: Ints,
    words: Narrow,
    heads: Narrow,
    functions: Narrow,
    values: Singles,
) -> None:
    zero = np.float32(0)
    for sentence in range(len(bounds) - 1):
        start, stop = bounds[sentence], bounds[sentence + 1]
        own, above, roles = words[start:stop], heads[start:stop], functions[start:stop]
        crossing, reverse, twin = crossings[start:stop], reversals[start:stop], twins[start:stop]
        for other in range(start, stop):
            word, head, role, value = words[other], heads[other], functions[other], values[other]
            if value >= _CONTENDER:
                low, high = min(word, head), max(word, head)
                # Free of branches, so that it is vectorised.
                for at in range(len(own)):
                    a, b = own[at], above[at]
                    inside = ((low < a) & (a < high)) | ((low < b) & (b < high))
                    outside = (a < low) | (a > high) | (b < low) | (b > high)
                    crossing[at] += value if inside & outside else zero
                    reverse[at] += value if (a == head) & (b == word) else zero
                    twin[at] += value if (a != word) & (b == head) & (roles[at] == role) else zero
