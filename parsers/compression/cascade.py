"""The compiled matcher: cascades of compression rules over a batch (Gamallo 2015, section 3.2).

A word is a row of bits. A test is a path through `nodes`, each of which looks at one cell. A
context is a Glushkov automaton whose live states are the bits of one integer: nothing backtracks.
"""

import numpy as np
from numpy.typing import NDArray

from treebank.compiled import kernel, subroutine

Table = NDArray[np.int64]

# Bounding how far a context looks bounds the work for each word, in a sentence of any length.
REACH = 64
FAIL, PASS = 0, 1
ARC, ROOT, MARK, REDUCE = range(4)
# The columns of the rule table. The last two pairs are ranges of rows in other tables.
KIND, DEP, HEAD, SIDE, MIDDLE, REDUCES, LABEL, CONTEXTS, CONTEXTS_END, EDITS, EDITS_END = range(11)
AGREEMENT = 2
_NONE = -1


@subroutine
def _holds(nodes: Table, words: Table, word: int, node: int) -> bool:
    """Rows of `nodes` are (cell, mask, next if clear, next if set)."""
    while node > PASS:
        node = nodes[node, 3] if words[word, nodes[node, 0]] & nodes[node, 1] else nodes[node, 2]
    return node == PASS


@subroutine
def _may_hold(nodes: Table, shown: Table, node: int) -> bool:
    """False only if the test fails on every word that has no bit outside the row `shown`."""
    while node > PASS:
        if not shown[nodes[node, 0]] & nodes[node, 1]:
            node = nodes[node, 2]
        else:
            node = nodes[node, 3] if nodes[node, 2] == FAIL else PASS
    return node == PASS


@subroutine
def _step(nodes: Table, states: Table, words: Table, word: int, automaton: int, live: int) -> int:
    """Read one word. Rows of `states` are (test, states that follow), and bit 0 accepts."""
    following = 0
    while live > 1:
        live >>= 1
        automaton += 1
        if live & 1 and _holds(nodes, words, word, states[automaton, 0]):
            following |= states[automaton, 1]
    return following


@subroutine
def _find_head(
    nodes: Table,
    states: Table,
    contexts: Table,
    rules: Table,
    words: Table,
    links: Table,
    tops: Table,
    rule: int,
    dep: int,
) -> int:
    """The nearest head with which the rule matches; `dep` itself for a rule about one word."""
    side = rules[rule, SIDE]
    live, head = states[rules[rule, MIDDLE], 1], dep
    for _ in range(REACH + 1):
        if side:
            head = links[head, (side + 1) >> 1]
            if links[head, (side + 1) >> 1] == _NONE:
                break
        fits = live & 1 == 1 and _holds(nodes, words, head, rules[rule, HEAD])
        row = rules[rule, CONTEXTS]
        while fits and row < rules[rule, CONTEXTS_END]:
            # Rows are (on the head?, negated, left, right, test), or (AGREEMENT, cell).
            if contexts[row, 0] == AGREEMENT:
                mine, theirs = words[dep, contexts[row, 1]], words[head, contexts[row, 1]]
                fits = mine == 0 or theirs == 0 or mine & theirs != 0
            else:
                core = head if contexts[row, 0] else dep
                found = int(_holds(nodes, words, core, contexts[row, 4]))
                for way in range(2):
                    automaton, word = contexts[row, 2 + way], core
                    ahead, reach = states[automaton, 1] * found, REACH
                    while ahead and not ahead & 1 and reach and links[word, way] != _NONE:
                        word, reach = links[word, way], reach - 1
                        ahead = _step(nodes, states, words, word, automaton, ahead)
                    found &= ahead
                fits = found != contexts[row, 1]
            row += 1
        if fits:
            top = head
            while tops[top] != top:
                tops[top] = tops[tops[top]]
                top = tops[top]
            if top != dep or not side:
                return head
        live = _step(nodes, states, words, head, rules[rule, MIDDLE], live)
        if not live:
            break
    return _NONE


@kernel
def run_cascade(
    nodes: Table,
    states: Table,
    contexts: Table,
    edits: Table,
    rules: Table,
    stage: tuple[int, int, bool],
    spans: Table,
    words: Table,
    links: Table,
    tops: Table,
    heads: Table,
    sources: Table,
    log: Table,
) -> int:
    """Apply a stage, (first rule, end, restart), and return the number of firings.

    Each row of `spans` gives a sentence's start, the range in which dependents are sought, and the
    next sentence's start. All from `words` on is changed in place; `Derivation` describes it. `log`
    takes as many firings, as (rule, dependent, head), as it has rows. The cascade repeats only
    after an arc or a reduction, and a word allows one of each, so this ends on any grammar.
    """
    first, last, restart = stage
    firings = 0
    # Attached words whose further candidates are still being sought.
    seekers = np.empty(len(words), np.int64)
    # Every bit that a word of the sentence has had. It rules most rules out at a glance.
    shown = np.empty(words.shape[1], np.int64)
    for span in range(len(spans)):
        start, low, high, end = spans[span, 0], spans[span, 1], spans[span, 2], spans[span, 3]
        if span == 0 or spans[span - 1, 0] != start:
            for cell in range(len(shown)):
                shown[cell] = 0
                for word in range(start, end):
                    shown[cell] |= words[word, cell]
        rule, changed, stale, seeking = first, False, True, 0
        while rule < last:
            kind, test = rules[rule, KIND], rules[rule, DEP]
            again = _may_hold(nodes, shown, test) and _may_hold(nodes, shown, rules[rule, HEAD])
            possible = again
            while again:
                dep, again = low, False
                while links[links[dep, 0], 1] != dep:
                    dep += 1
                while dep < high:
                    after, head = links[dep, 1], _NONE
                    if _holds(nodes, words, dep, test):
                        free = heads[dep, 0] == _NONE and (kind != ROOT or heads[start, 0] == _NONE)
                        if kind == MARK or free != (kind == REDUCE):
                            head = _find_head(
                                nodes, states, contexts, rules, words, links, tops, rule, dep
                            )
                    if head != _NONE:
                        first_edit, last_edit = rules[rule, EDITS], rules[rule, EDITS_END]
                        _edit(edits, words, shown, first_edit, last_edit, dep, head)
                        if kind == ROOT:
                            head = heads[start, 0] = start
                        if kind <= ROOT:
                            heads[dep, 0], sources[dep, 0], tops[dep] = head, rule, head
                        if firings < len(log):
                            log[firings, 0], log[firings, 1], log[firings, 2] = rule, dep, head
                        firings += 1
                        if kind != MARK:
                            again = changed = stale = True
                        if rules[rule, REDUCES]:
                            before = links[dep, 0]
                            links[before, 1], links[after, 0] = after, before
                            # Stepping back takes a run such as ADJ ADJ NOUN in one sweep.
                            after = before if before >= low else after
                    dep = after
            if possible and heads.shape[1] > 1 and kind <= ROOT:
                if stale:
                    seeking, stale = _list_seekers(links, heads, seekers, start, low, high), False
                for seeker in range(seeking):
                    dep = seekers[seeker]
                    if _holds(nodes, words, dep, test):
                        head = _find_head(
                            nodes, states, contexts, rules, words, links, tops, rule, dep
                        )
                        if head != _NONE:
                            _propose(rules, heads, sources, rule, dep, start if kind else head)
            rule += 1
            if changed and (restart or rule == last):
                rule, changed = first, False
    return firings


@subroutine
def _edit(
    edits: Table, words: Table, shown: Table, first: int, end: int, dep: int, head: int
) -> None:
    """Apply a rule's operations. A row of `edits` gives a cell and a mask that the dependent must
    show; whether the head is meant; and its cell, with the bits to clear, to set and to copy."""
    for row in range(first, end):
        found = words[dep, edits[row, 0]] & edits[row, 1]
        if found:
            word, cell = head if edits[row, 2] else dep, edits[row, 3]
            kept = words[word, cell] & ~edits[row, 4]
            words[word, cell] = kept | edits[row, 5] | found & edits[row, 6]
            shown[cell] |= words[word, cell]


@subroutine
def _list_seekers(
    links: Table, heads: Table, seekers: Table, start: int, low: int, high: int
) -> int:
    """List the attached words that still seek candidates, and link each to its live neighbours.

    A word seeks them while its head, or the head above that, is still in the sentence.
    """
    count, live = 0, low
    while links[links[live, 0], 1] != live:
        live += 1
    before = links[live, 0]
    for word in range(low, high):
        if links[before, 1] == word:
            before = word
        else:
            links[word, 0], links[word, 1] = before, links[before, 1]
        head = heads[word, 0]
        if head != _NONE and heads[word, -1] == _NONE:
            above = heads[head, 0]
            if above <= start or links[links[above, 0], 1] == above:
                seekers[count] = word
                count += 1
    return count


@subroutine
def _propose(rules: Table, heads: Table, sources: Table, rule: int, dep: int, head: int) -> None:
    """Note a further candidate, unless the word has it already or has no room."""
    for rank in range(heads.shape[1]):
        if heads[dep, rank] == _NONE:
            heads[dep, rank], sources[dep, rank] = head, rule
        if heads[dep, rank] == head and rules[sources[dep, rank], LABEL] == rules[rule, LABEL]:
            return
