"""All the arcs that the decoders may choose for a batch: the pool's, and fallback arcs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from combiners.constraints.definitions import Constraints
from combiners.decoding.problem import Choice, Costs, Floats, Problem
from combiners.pool import Indices, Pool, Words
from treebank import NO_HEAD, Tree
from treebank.compiled import kernel
from treebank.sentence import BLANK

# The aim is the expected number of right arcs, with part credit for a right head alone.
_HEAD_CREDIT = 0.05
# Fallback arcs score just under nothing; hanging from the likeliest root is the least bad.
_TO_TOP, _TO_NEIGHBOUR, _TO_ROOT = -0.01, -0.02, -0.03
# Among equal scores, the first member's own choice wins.
_TIE_BREAK = 1e-6
_FILLER = -1


class _Arcs(NamedTuple):
    word: Indices
    head: Indices
    label: Indices
    gain: Floats
    probability: Floats

    def where(self, which: NDArray[np.bool_] | Indices) -> "_Arcs":
        return _Arcs._make(column[which] for column in self)


def _joined(*parts: _Arcs) -> _Arcs:
    return _Arcs._make(map(np.concatenate, zip(*parts, strict=True)))


@dataclass(frozen=True)
class Lattice:
    """A `Problem` for each sentence, with what is needed to read a choice as a tree."""

    problems: list[Problem]
    deprels: list[str]

    def tree(self, sentence: int, choice: Choice) -> Tree:
        problem = self.problems[sentence]
        deprels = map(self.deprels.__getitem__, problem.labels[choice].tolist())
        return Tree(tuple(problem.heads[choice].tolist()), tuple(deprels))


def build_lattice(
    pool: Pool,
    probability: Floats,
    constraints: Constraints,
    fixed: Sequence[Tree] | None = None,
    own_tree: bool = False,
    doubtful: NDArray[np.bool_] | None = None,
) -> Lattice:
    """Score the pool's arcs and add fallbacks, so that some tree always meets the constraints.

    The fallbacks join each word to its neighbours, to the root and to the likeliest root word, and
    give each proposed head a label of no unique group. A word with a head in `fixed` keeps it.
    With `own_tree`, only the first choices of the pool's one member count. `doubtful` marks the
    words whose tags no hard barrier may rest on.
    """
    words = pool.words
    labels = {deprel: number for number, deprel in enumerate(pool.deprels)}
    first = pool.rank == 0
    of_head = pool.over_labels(probability)
    gain = (1 - _HEAD_CREDIT) * probability + _HEAD_CREDIT * of_head
    gain += _TIE_BREAK * (0.5 ** np.arange(len(first))) @ first
    arcs = _Arcs(pool.word, pool.head, pool.label, gain, probability)
    if own_tree:
        arcs = arcs._replace(gain=gain + 1).where(first[0])
        parts = [arcs]
    else:
        unique = np.array([bool(constraints.groups_of(label)) for label in labels], np.bool_)
        spare = unique[pool.label] & (pool.head > 0)
        credit = _HEAD_CREDIT * of_head[spare] - _TIE_BREAK
        parts = [arcs, _fallback(pool.word[spare], pool.head[spare], credit)]

    given = np.full(len(words), NO_HEAD)
    if fixed is not None:
        given = np.array([head for tree in fixed for head in tree.heads], np.int64)
    parts += _fallbacks(words, arcs, given)
    arcs = _joined(*parts)
    if fixed is not None:
        arcs = _keeping(arcs, given, [d for tree in fixed for d in tree.deprels], labels)
    _fill_labels(arcs, pool, constraints, labels)
    _, distinct = np.unique(words.key(arcs.word, arcs.head) * len(labels) + arcs.label, True)
    if doubtful is None:
        doubtful = np.zeros(len(words), np.bool_)
    return _cut(arcs.where(distinct), words, list(labels), constraints, given, doubtful)


def _fallback(word: Indices, head: Indices, gain: float | Floats) -> _Arcs:
    nothing = np.zeros(len(word))
    return _Arcs(word, head, np.full(len(word), _FILLER), gain + nothing, nothing)


def _fallbacks(words: Words, arcs: _Arcs, given: Indices) -> list[_Arcs]:
    """Arcs to the neighbours, to the root, and to the word most likely to be the root."""
    every, position, free = np.arange(len(words)), words.position, given == NO_HEAD
    at_root = arcs.head == 0
    rootness = np.bincount(arcs.word[at_root], arcs.gain[at_root], len(words)).astype(np.float64)
    # Failing any proposal, an unattached word with many dependents makes the best root.
    governors = (words.first[arcs.word] + arcs.head - 1)[~at_root]
    rootness += _TIE_BREAK * np.bincount(governors, arcs.gain[~at_root], len(words))
    rootness -= 1e3 * _TIE_BREAK * (np.bincount(arcs.word, minlength=len(words)) > 0)
    rootness[~free] = np.where(given[~free] == 0, np.inf, -np.inf)
    top = position[np.lexsort((-rootness, words.first))[words.first]]
    others, before, after = position != top, position > 1, position < words.length
    return [
        _fallback(every[others], top[others], _TO_TOP),
        _fallback(every[before], position[before] - 1, _TO_NEIGHBOUR),
        _fallback(every[after], position[after] + 1, _TO_NEIGHBOUR),
        _fallback(every, np.zeros_like(every), np.where(others, _TO_ROOT, 0.0)),
    ]


def _keeping(arcs: _Arcs, given: Indices, deprels: list[str], labels: dict[str, int]) -> _Arcs:
    """Leave a word with a given head only arcs to that head, and to its label if that is given."""
    wanted = np.array(
        [
            _FILLER if deprel == BLANK else labels.setdefault(deprel, len(labels))
            for deprel in deprels
        ]
    )
    word = np.flatnonzero(given != NO_HEAD)
    added = _fallback(word, given[word], 0.0)._replace(label=wanted[word])
    same_label = (wanted[arcs.word] == _FILLER) | (wanted[arcs.word] == arcs.label)
    agrees = (given[arcs.word] == NO_HEAD) | ((given[arcs.word] == arcs.head) & same_label)
    return _joined(arcs.where(agrees), added)


def _fill_labels(arcs: _Arcs, pool: Pool, constraints: Constraints, labels: dict[str, int]) -> None:
    tags, labelling = pool.words.tags, pool.labelling
    blank = np.flatnonzero(arcs.label == _FILLER)
    word, head = arcs.word[blank], arcs.head[blank]
    codes = pool.words.tag[word] * len(tags) + pool.words.head_tag(word, head)
    pairs, pair = np.unique(codes, return_inverse=True)
    known = {deprel for ranked in labelling.fillers.values() for deprel in ranked}
    avoid = set(filter(constraints.groups_of, known))
    fillers = [
        labelling.root if head == len(tags) - 1 else labelling.filler(tags[tag], tags[head], avoid)
        for tag, head in (divmod(code, len(tags)) for code in pairs.tolist())
    ]
    numbers = [labels.setdefault(deprel, len(labels)) for deprel in fillers]
    arcs.label[blank] = np.array(numbers, np.int64)[pair]


def _cut(
    arcs: _Arcs,
    words: Words,
    deprels: list[str],
    constraints: Constraints,
    given: Indices,
    doubtful: NDArray[np.bool_],
) -> Lattice:
    """Put penalties on the arcs, and cut the batch into sentences."""
    kinds, arc_penalties, costs = _constraint_costs(arcs, words, deprels, constraints, doubtful)
    dependents, heads, labels = (
        column.astype(np.int32) for column in (words.position[arcs.word], arcs.head, arcs.label)
    )
    bounds = np.searchsorted(arcs.word, words.starts).tolist()
    given_roots = np.add.reduceat(given == 0, words.starts[:-1], dtype=np.int64).tolist()
    spans = list(map(slice, bounds, bounds[1:]))
    problems = [
        Problem(
            length,
            dependents[span],
            heads[span],
            labels[span],
            kinds[span],
            arcs.probability[span],
            arcs.gain[span],
            arc_penalties[span],
            costs,
            constraints.single_root and roots < 2,
        )
        for length, span, roots in zip(
            np.diff(words.starts).tolist(), spans, given_roots, strict=True
        )
    ]
    return Lattice(problems, deprels)


def _constraint_costs(
    arcs: _Arcs,
    words: Words,
    deprels: list[str],
    constraints: Constraints,
    doubtful: NDArray[np.bool_],
) -> tuple[NDArray[np.int32], Floats, Costs]:
    """Each arc's kind (its tags, side and doubt) and penalty, and the tables of pair costs."""
    together = np.zeros((len(deprels), len(deprels)))
    for unique in sorted(constraints.unique, key=lambda unique: unique.penalty):
        group = np.array([unique in constraints.groups_of(deprel) for deprel in deprels], np.bool_)
        together[np.ix_(group, group)] = unique.penalty
    kinds, arc_penalties = np.zeros(len(arcs.word), np.int32), np.zeros(len(arcs.word))
    between = np.zeros((1, len(deprels)))
    if constraints.barriers:
        tags = words.tags
        rightward = arcs.head > words.position[arcs.word]
        ends = words.tag[arcs.word] * len(tags) + words.head_tag(arcs.word, arcs.head)
        heads = np.where(arcs.head > 0, words.first[arcs.word] + arcs.head - 1, arcs.word)
        in_doubt = doubtful[arcs.word] | doubtful[heads]
        codes, kind = np.unique(ends * 4 + rightward * 2 + in_doubt, return_inverse=True)
        by_tag, between = _barrier_tables(codes.tolist(), tags, deprels, constraints)
        kinds, columns = kind.astype(np.int32), words.tag + len(tags) * doubtful
        _find_penalties(arc_penalties, arcs.word, heads, kinds, columns, by_tag)
    return kinds, arc_penalties, Costs(together, between, float(constraints.projective))


def _barrier_tables(
    kinds: list[int], tags: Sequence[str], deprels: list[str], constraints: Constraints
) -> tuple[Floats, Floats]:
    """What each kind of arc pays to pass a tag, certain and then doubtful, and to pass a label."""
    by_tag, by_label = np.zeros((len(kinds), 2 * len(tags))), np.zeros((len(kinds), len(deprels)))
    for row, kind in enumerate(kinds):
        tag, head = divmod(kind // 4, len(tags))
        if head < len(tags) - 1:
            arc = tags[tag], tags[head], bool(kind & 2)
            blocking, functions = constraints.blockers(*arc, doubtful=bool(kind & 1))
            if blocking or functions:
                weak, _ = constraints.blockers(*arc, doubtful=True)
                by_tag[row] = [own.get(other, 0.0) for own in (blocking, weak) for other in tags]
                by_label[row] = [functions.get(deprel, 0.0) for deprel in deprels]
    return by_tag, by_label


@kernel
def _find_penalties(
    arc_penalties: Floats,
    words: Indices,
    heads: Indices,
    kinds: NDArray[np.int32],
    tags: Indices,
    penalties: Floats,
) -> None:
    for arc in range(len(words)):
        for other in range(min(words[arc], heads[arc]) + 1, max(words[arc], heads[arc])):
            arc_penalties[arc] = max(arc_penalties[arc], penalties[kinds[arc], tags[other]])
