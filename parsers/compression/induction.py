"""Inducing an ordered grammar from a treebank, the easiest and most precise rules first.

The treebank is compressed by the rules found so far. Each round looks in what remains for rules
whose arcs are right, and whose dependents have no dependents of their own still to collect. The
precision that is asked for falls until nothing remains.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from parsers.compression import writing
from parsers.compression.alphabet import CELL, Alphabet
from parsers.compression.cascade import REACH, Table
from parsers.compression.engine import Derivation, gold_heads
from parsers.compression.grammar import (
    END,
    FORMAT,
    LEMMA,
    START,
    TAG,
    WORD,
    Condition,
    Grammar,
    present,
)
from parsers.compression.program import Program
from parsers.compression.reading import parse_grammar
from parsers.compression.rule_growing import Bytes, Flags, Grown, grow
from parsers.compression.vocabulary import MARKER, is_marker, vocabulary
from treebank import NO_HEAD, Example
from treebank.labels import LabelScheme
from treebank.progress import progress
from treebank.sentence import BLANK

# Time grows with the number of words, so a larger treebank is sampled.
MOST_WORDS = 60_000
# Right arcs that a rule must bring for each wrong one.
_ODDS = (20, 8, 4, 2.5, 1.8, 1.4, 1.1, 0.9, 0.7, 0.55, 0.4, 0.3, 0.2, 0.1)
_ROUNDS = 4
_STAGE = "stage induced restart"
_PREAMBLE = f"format {FORMAT}\n{writing.DEFINITIONS}\n"


class _Shape(NamedTuple):
    """Where the head is: `gap` words away on `side`, or else the nearest word that meets `goal`."""

    side: int
    gap: int = 0
    goal: Condition | None = None


class _Found(NamedTuple):
    precision: float
    deps: Table
    good: Flags
    name: str
    text: str


def induce(examples: Sequence[Example]) -> str:
    """The text of a grammar for `examples`, whose trees may be partial."""
    learner = _Learner(examples)
    lines = [_PREAMBLE, "# Beside each rule: its safe arcs and all its arcs when it was induced."]
    lines.append(_STAGE)
    for odds in progress(_ODDS, "inducing a grammar", "level"):
        rules: list[str] = []
        for _ in range(_ROUNDS):
            if not (found := learner.learn_round(odds)):
                break
            rules += found
        if rules:
            lines += [f"\n# Rules that are right at least {odds / (1 + odds):.0%} of the time."]
            lines += rules
    scheme = LabelScheme.learn([example.tree for example in examples])
    rest = writing.label(next(filter(writing.writable, scheme.word_labels), "dep"))
    root = writing.label(scheme.root if writing.writable(scheme.root) else "root")
    lines += ["\n# The last resort.", f"rest: head:_ dep:_ $ -> {rest}", f"root: dep:_ -> {root}"]
    return "\n".join(lines) + "\n"


def is_induced(grammar: Grammar) -> bool:
    """Whether `induce` wrote this grammar."""
    return _STAGE in grammar.text.split("\n")


class _Learner:
    """A treebank as the rules so far have left it."""

    def __init__(self, examples: Sequence[Example]) -> None:
        conditions, self._agreed = vocabulary(examples)
        self._alphabet = Alphabet([*conditions, START, END, present(LEMMA)], self._agreed)
        self._columns = [WORD, *conditions]
        self._width = CELL * (self._alphabet.cells - len(self._agreed))
        self._usable = np.packbits(np.arange(self._width) < len(self._columns), bitorder="little")
        self._tags = [c for c in conditions if c.attribute == TAG] or [WORD]
        self._program, self._size = Program(self._alphabet), 0
        self._state = state = Derivation(self._alphabet, [example.sentence for example in examples])
        heads = gold_heads(examples)
        self._gold = np.full(len(state.words), NO_HEAD)
        self._gold[state.is_word] = np.where(heads < 0, heads, heads + state.starts[state.is_word])
        self._labels = np.full(len(state.words), BLANK, object)
        self._labels[state.is_word] = [label for e in examples for label in e.tree.deprels]
        self._names: Counter[str] = Counter()
        # The tags that most often govern are sought at any distance.
        governing = self._facts(self._gold[self._gold != NO_HEAD])
        goals = sorted(self._tags, key=lambda tag: -int(self._meets(governing, tag).sum()))
        goals = [goal for goal in goals if goal != writing.NOMINAL][:2]
        self._shapes = [_Shape(side, gap) for gap in (0, 1) for side in (-1, 1)]
        self._shapes += [_Shape(side, goal=goal) for goal in goals for side in (-1, 1)]

    def learn_round(self, odds: float) -> list[str]:
        """Find the rules that pay at these odds, apply them, and return their lines."""
        claimed = np.zeros(len(self._gold), bool)
        lines = []
        for found in sorted(self._candidates(odds), key=lambda found: -found.precision):
            fresh = ~claimed[found.deps]
            if fresh.mean() > 0.8:
                claimed[found.deps] = True
                self._names[found.name] += 1
                name = f"{found.name}-{self._names[found.name]}"
                lines.append(f"{name}: {found.text}  # {found.good.sum()}/{len(found.good)}")
        if lines:
            self._program.extend(parse_grammar(_PREAMBLE + "\n".join(lines)).rules)
            self._size += len(lines)
            self._state.advance(self._program, [(0, self._size, True)])
        return lines

    def _facts(self, places: Table) -> Bytes:
        """The words' conditions as bits, in the order of `_columns`."""
        return self._state.words[places, len(self._agreed) :].view(np.uint8) & self._usable

    def _meets(self, facts: Bytes, condition: Condition) -> Flags:
        byte, bit = divmod(self._columns.index(condition), 8)
        return np.asarray(facts[:, byte] >> bit & 1, bool)

    def _candidates(self, odds: float) -> Iterator[_Found]:
        state = self._state
        places = np.flatnonzero(state.places[:, 0] == NO_HEAD)
        facts, gold, is_word = self._facts(places), self._gold[places], state.is_word[places]
        waiting = np.isin(places, gold)
        # A word whose head is gone and which heads nothing can go anywhere at no cost.
        telling = is_word & (gold != NO_HEAD) & (waiting | np.isin(gold, places))
        cells = state.words[places, : len(self._agreed)]
        tagged = {tag: self._meets(facts, tag) for tag in self._tags}
        for shape in self._shapes:
            deps = np.flatnonzero(telling)
            heads = _heads(shape, deps, len(places), tagged)
            valid = is_word[heads] & (state.starts[places[heads]] == state.starts[places[deps]])
            valid &= abs(heads - deps) <= REACH
            deps, heads = deps[valid], heads[valid]
            good = (gold[deps] == places[heads]) & ~waiting[deps]
            mine, theirs = cells[deps], cells[heads]
            agrees = (mine & theirs != 0) | (mine == 0) | (theirs == 0)
            agreement = (agrees << np.arange(len(self._agreed))).sum(axis=1).astype(np.uint8)
            for tag in self._tags:
                group = tagged[tag][deps]
                if good[group].sum() < 2 + odds / 3:
                    continue
                dep, head = deps[group], heads[group]
                slots = [dep, head, np.minimum(dep, head) - 1, np.maximum(dep, head) + 1]
                slots += [dep + shape.side] * shape.gap
                table = np.hstack([*(facts[slot] for slot in slots), agreement[group, None]])
                if grown := grow(table, good[group], odds):
                    yield self._found(shape, tag, grown, places[dep], good[group])

    def _found(
        self, shape: _Shape, tag: Condition, grown: Grown, deps: Table, good: Flags
    ) -> _Found:
        deps, good = deps[grown.rows], good[grown.rows]
        slots: list[list[tuple[Condition, bool]]] = [[(tag, True)], [], [], [], []]
        agreed = []
        for column, holds in grown.conditions:
            slot, condition = divmod(column, self._width)
            if slot < 4 + shape.gap:
                slots[slot].append((self._columns[condition], holds))
            else:
                agreed.append(self._agreed[condition])
        middle = writing.element(slots[4]) if shape.gap else ""
        if shape.goal:
            slots[1].insert(0, (shape.goal, True))
            middle = writing.element([(shape.goal, False)], "$") + "*"
        cores = [f"dep:{writing.element(slots[0])}", middle, f"head:{writing.element(slots[1])}"]
        parts = [writing.element(slots[2], "^"), *cores[:: shape.side]]
        parts.append(writing.element(slots[3], "$"))
        labels = Counter(filter(writing.writable, self._labels[deps[good]]))
        label = max(labels, key=labels.__getitem__, default="dep")
        text = f"{' '.join(filter(None, parts))} -> {writing.label(label)}"
        if agreed:
            text += f"; agree {' '.join(map(writing.attribute, agreed))}"
        if is_marker(label):
            text += f"; inherit lemma as {MARKER}"
        name = "-".join(re.findall(r"[^\W_]+", label)) or "rule"
        return _Found(good.sum() / (len(good) + 2), deps, good, name, text)


def _heads(shape: _Shape, deps: Table, size: int, tagged: Mapping[Condition, Flags]) -> Table:
    """The head that `shape` gives each dependent; an edge or another sentence's word if none."""
    if shape.goal is None:
        return np.clip(deps + shape.side * (shape.gap + 1), 0, size - 1)
    goals = np.concatenate([[0], np.flatnonzero(tagged[shape.goal]), [size - 1]])
    if shape.side > 0:
        return goals[np.searchsorted(goals, deps, "right")]
    return goals[np.searchsorted(goals, deps, "left") - 1]
