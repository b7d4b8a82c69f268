"""Trees in another annotation scheme, as features of the other members' candidates.

This is stacking (Nivre and McDonald, 2008) with quasi-synchronous features (Li, Liu and Che, 2012).
"""

from collections.abc import Iterator, Sequence

import numpy as np

from combiners.pool import Indices, Pool
from treebank import KBestArcs
from treebank.schemes import Pattern, pattern

# The parts of a pattern. The coarser ones serve where the gold trees never showed the whole.
_DETAILS = {
    "relation": slice(1),
    "label": slice(1, 2),
    "relation and label": slice(2),
    "pattern": slice(3),
}


def contexts(pool: Pool, proposal: Sequence[KBestArcs]) -> Iterator[tuple[str, list[str], Indices]]:
    """What the foreign trees say of each candidate, in several degrees of detail.

    Each is a name, the values that occur, and each candidate's number among those.
    """
    trees, words = [arcs.tree() for arcs in proposal], pool.words
    _, first = np.unique(pool.attachment, return_index=True)
    word = pool.word[first]
    sentence = np.searchsorted(words.starts, word, side="right") - 1
    arcs = np.stack([sentence, words.position[word], pool.head[first]], axis=1).tolist()
    numbers: dict[Pattern, int] = {}
    found = [numbers.setdefault(pattern(trees[at], *arc), len(numbers)) for at, *arc in arcs]
    code = np.array(found, np.int64)[pool.attachment]
    for name, parts in _DETAILS.items():
        # The case of labels depends on the other files of a run.
        values = [" ".join(own[parts]).lower() for own in numbers]
        distinct, merged = np.unique(np.array(values, str), return_inverse=True)
        yield name, distinct.tolist(), merged[code]
