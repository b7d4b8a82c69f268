"""Attachment from the highest value down, with reruns where constraints leave a word in trouble."""

import numpy as np

from parsers.lingpars.lexicon.numbering import ROOT, Flags, Floats, Ints, Text
from parsers.lingpars.lexicon.tag_statistics import UNLIMITED, TagStatistics
from parsers.lingpars.matrix.candidates import Candidates
from parsers.lingpars.settings import Settings
from treebank.compiled import kernel, subroutine

_PROMOTION, _DEMOTION = 1.1, 0.85
# A head worth less is a worse way out than a crossing, and so waits for the relaxed run.
_PLAUSIBLE = 0.15
_SAFE = 0.9


def attach(
    text: Text, arcs: Candidates, statistics: TagStatistics, settings: Settings, single_root: bool
) -> Ints:
    """For each place, the candidate chosen for it; -1 if each would close a cycle or add a root."""
    tags = text.columns["tag"]
    capacities = (
        statistics.capacities[tags] if settings.full_heads else np.full(len(text), UNLIMITED)
    )
    capacities[tags == ROOT] = 1 if single_root else UNLIMITED
    exempt = statistics.exempt[tags] & settings.exemptions | (not settings.projective)
    slots = statistics.slots[arcs.functions] * settings.uniqueness
    chosen = np.full(len(text), -1)
    _attach_sentences(
        chosen,
        text.roots,
        text.lengths,
        arcs.bounds(text),
        arcs.words,
        arcs.heads,
        arcs.values.copy(),
        slots,
        capacities,
        exempt,
        settings.reruns,
        np.arange(len(arcs)),
        np.empty(len(arcs)),
        np.ones(len(text)),
        np.empty((3, len(text)), np.int64),
    )
    return chosen


def ban_roots(text: Text, arcs: Candidates, verbs: Flags, subordinators: Flags) -> Candidates:
    """No root for a verb that has a safe subordinator. The flags are `[places]`."""
    safe = (arcs.values >= _SAFE) & subordinators[arcs.words] & (arcs.heads > arcs.words)
    subordinate = np.zeros(len(text), np.bool_)
    subordinate[arcs.heads[safe]] = True
    banned = (subordinate & verbs)[arcs.words] & (text.columns["tag"][arcs.heads] == ROOT)
    return arcs.valued(np.where(banned, 1e-30, arcs.values))


@kernel
def _attach_sentences(
    chosen: Ints,
    roots: Ints,
    lengths: Ints,
    bounds: Ints,
    words: Ints,
    heads: Ints,
    weights: Floats,
    slots: Ints,
    capacities: Ints,
    exempt: Flags,
    reruns: int,
    order: Ints,
    values: Floats,
    urgency: Floats,
    links: Ints,
) -> None:
    """Fill `chosen`. The last four are working space: two by candidate, and two by place."""
    for sentence in range(len(roots)):
        root, stop = roots[sentence], roots[sentence] + lengths[sentence] + 1
        queue = order[bounds[root] : bounds[stop]]
        for run in range(reruns + 2):
            last = run > reruns
            for place in range(root, stop):
                chosen[place] = -1
                links[0, place], links[1, place], links[2, place] = place, place, 0
                scale = 1.0 if last else urgency[place]
                _value_heads(values, heads, weights, bounds[place], bounds[place + 1], scale)
            _sort(queue, values)
            plausible = len(queue)
            while plausible and values[queue[plausible - 1]] < _PLAUSIBLE:
                plausible -= 1
            for sweep in range(2 if last else 1):
                tried = queue[: len(queue) if sweep else plausible]
                _sweep(chosen, links, tried, words, heads, capacities, exempt, root, sweep == 1)
            settled = True
            for word in range(root + 1, stop):
                own = chosen[word]
                if own < 0:
                    urgency[word] *= _PROMOTION
                    settled = False
                elif slots[own] and run < reruns:
                    for other in range(root + 1, stop):
                        rival = chosen[other]
                        sibling = other != word and rival >= 0 and heads[rival] == heads[own]
                        if sibling and slots[rival] == slots[own]:
                            weights[own] *= _DEMOTION
                            settled = False
                            break
            if settled:
                break


@subroutine
def _value_heads(
    values: Floats, heads: Ints, weights: Floats, start: int, stop: int, scale: float
) -> None:
    """Give a word's candidates their head's share, and a trifle that ranks the functions."""
    total = 0.0
    for at in range(start, stop):
        total += weights[at]
    for at in range(start, stop):
        share = 1e-6 * weights[at]
        for other in range(start, stop):
            if heads[other] == heads[at]:
                share += weights[other]
        values[at] = scale * share / total


@subroutine
def _sort(queue: Ints, values: Floats) -> None:
    """Insertion sort, highest first: a rerun finds the queue nearly in order."""
    for at in range(1, len(queue)):
        moved = queue[at]
        while at > 0 and values[queue[at - 1]] < values[moved]:
            queue[at] = queue[at - 1]
            at -= 1
        queue[at] = moved


@subroutine
def _sweep(
    chosen: Ints,
    links: Ints,
    queue: Ints,
    words: Ints,
    heads: Ints,
    capacities: Ints,
    exempt: Flags,
    root: int,
    relaxed: bool,
) -> None:
    """`links` holds each place's leftmost and rightmost partner, and its number of dependents."""
    for arc in queue:
        word, head = words[arc], heads[arc]
        full = links[2, head] >= capacities[head] and (head == root or not relaxed)
        if chosen[word] >= 0 or full:
            continue
        top = head
        while chosen[top] >= 0:
            top = heads[chosen[top]]
        free = top != word
        low, high = min(word, head), max(word, head)
        if not (relaxed or exempt[word]):
            for place in range(low + 1, high):
                free &= links[0, place] >= low and links[1, place] <= high
        if free:
            chosen[word] = arc
            links[2, head] += 1
            if not exempt[word]:
                links[0, high], links[1, low] = min(links[0, high], low), max(links[1, low], high)
