"""Maximum spanning trees by Chu-Liu-Edmonds, for the graph parser and the combiners alike."""

import numpy as np
from numpy.typing import NDArray

from treebank.compiled import kernel


def spanning_tree(
    words: int,
    dependents: NDArray[np.int32],
    heads: NDArray[np.int32],
    scores: NDArray[np.float64],
    single_root: bool,
) -> NDArray[np.int32]:
    """Choose one arc a word, so that they form the tree of the highest total score.

    Arcs are given as three parallel arrays; words count from 1 and head 0 is the root. Arcs may be
    parallel, and a score of minus infinity removes one. Returns `[words]` indices into the arrays,
    or an empty array if no tree exists.

    >>> dependents, heads = np.int32([1, 1, 2, 2]), np.int32([0, 2, 0, 1])
    >>> spanning_tree(2, dependents, heads, np.array([1.0, 5, 2, 5]), True).tolist()
    [1, 2]
    """
    chosen, nodes = np.empty(words, np.int32), np.empty((4, 2 * words + 1), np.int64)
    weight, gain = scores.copy(), np.empty(2 * words + 1)
    found = _contract(chosen, dependents, heads, weight, single_root, nodes, gain)
    return chosen if found else chosen[:0]


@kernel
def _contract(
    chosen: NDArray[np.int32],
    dependents: NDArray[np.int32],
    heads: NDArray[np.int32],
    weight: NDArray[np.float64],
    single_root: bool,
    by_node: NDArray[np.int64],
    gain: NDArray[np.float64],
) -> bool:
    """Fill `chosen` if there is a tree. `weight` is spoiled, and the last two are working space."""
    words = len(chosen)
    if single_root:
        # A penalty on root arcs that no other gain can repay leaves as few of them as possible.
        largest = 0.0
        for arc in range(len(heads)):
            if weight[arc] > -np.inf:
                largest = max(largest, abs(weight[arc]))
        for arc in range(len(heads)):
            if heads[arc] == 0:
                weight[arc] -= 2 * words * largest + 1

    # Nodes past `words` are contracted cycles. `top` is the outermost node around each word.
    top, cycle, best, walk = by_node[0], by_node[1], by_node[2], by_node[3]
    for node in range(len(gain)):
        top[node], cycle[node], best[node], walk[node] = node, -1, -1, -1
    settled, nodes = 1, words + 1
    while settled < nodes:
        for arc in range(len(heads)):
            node = top[dependents[arc]]
            if node < settled or node == top[heads[arc]] or weight[arc] == -np.inf:
                continue
            if best[node] < 0 or weight[arc] > gain[node]:
                best[node], gain[node] = arc, weight[arc]
        for node in range(settled, nodes):
            if best[node] < 0:
                return False
        first, settled = settled, nodes
        for start in range(first, settled):
            node = start
            while node != 0 and walk[node] < first:
                walk[node] = start
                node = top[heads[best[node]]]
            if node != 0 and walk[node] == start:
                while cycle[node] < 0:
                    cycle[node] = nodes
                    node = top[heads[best[node]]]
                nodes += 1
        for arc in range(len(heads)):
            if cycle[top[dependents[arc]]] >= 0:
                weight[arc] -= gain[top[dependents[arc]]]
        for word in range(words + 1):
            if cycle[top[word]] >= 0:
                top[word] = cycle[top[word]]

    # The arc that enters a cycle replaces the arc of every node on the way down to its word.
    for outer in range(nodes - 1, words, -1):
        node = dependents[best[outer]]
        while cycle[node] != outer:
            node = cycle[node]
        best[node] = best[outer]
    roots = 0
    for word in range(words):
        chosen[word] = best[word + 1]
        roots += heads[chosen[word]] == 0
    return roots <= 1 or not single_root
