"""Compiling rules into the integer tables that the matcher reads."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from parsers.compression import cascade
from parsers.compression.alphabet import CELL, FULL, Alphabet
from parsers.compression.grammar import (
    DEPREL,
    HAS,
    WORD,
    Assign,
    Choice,
    Condition,
    Every,
    Inherit,
    Not,
    Pattern,
    Repeat,
    Rule,
    Series,
    Some,
    Test,
    present,
)

Row = tuple[int, ...]


class Program:
    """The tables of a growing list of rules. `cascade` describes their columns."""

    def __init__(self, alphabet: Alphabet, rules: Iterable[Rule] = ()) -> None:
        self.alphabet = alphabet
        self._nodes: list[Row] = [(0, 0, 0, 0)] * 2
        self._states: list[Row] = []
        self._contexts: list[Row] = []
        self._edits: list[Row] = []
        self._rules: list[Row] = []
        self._tests: dict[Test, int] = {}
        self._labels: dict[str | None, int] = {}
        self.extend(rules)

    def extend(self, rules: Iterable[Rule]) -> None:
        """Append rules, which take the next row numbers."""
        self._rules += map(self._rule, rules)
        self.tables = (
            _table(self._nodes, 4),
            _table(self._states, 2),
            _table(self._contexts, 5),
            _table(self._edits, 7),
            _table(self._rules, cascade.EDITS_END + 1),
        )

    def _rule(self, rule: Rule) -> Row:
        if rule.label is None:
            kind = cascade.REDUCE if rule.reduces else cascade.MARK
        else:
            kind = cascade.ARC if rule.side else cascade.ROOT
        contexts, edits = len(self._contexts), len(self._edits)
        for feature in rule.agreement:
            self._contexts.append((cascade.AGREEMENT, self.alphabet.agreed[feature], 0, 0, 0))
        for role, left, right, negated, test in rule.contexts:
            automata = self._automaton(left, -1), self._automaton(right, 1)
            self._contexts.append((role == "head", negated, *automata, self._test(test)))
        for operation in rule.operations:
            if isinstance(operation, Inherit):
                self._edits += self._inherit(*operation)
            else:
                self._edits += self._assign(operation)
        if rule.label is not None:
            self._edits += self._edit(WORD, False, 0, self.alphabet.value(DEPREL, rule.label))
            if rule.side:
                self._edits += self._edit(WORD, True, 0, self.alphabet.value(HAS, rule.label))
        return (
            *(kind, self._test(rule.dep), self._test(rule.head), rule.side & FULL),
            *(self._automaton(rule.middle, rule.side), rule.reduces),
            self._labels.setdefault(rule.label, len(self._labels)),
            *(contexts, len(self._contexts), edits, len(self._edits)),
        )

    def _test(self, test: Test) -> int:
        if test not in self._tests:
            self._tests[test] = self._branch(test, cascade.FAIL, cascade.PASS)
        return self._tests[test]

    def _branch(self, test: Test, no: int, yes: int) -> int:
        """The node from which `test` leads to `yes` if it holds, and otherwise to `no`."""
        match test:
            case Not(inner):
                return self._branch(inner, yes, no)
            case Every(tests):
                for inner in reversed(tests):
                    yes = self._branch(inner, no, yes)
                return yes
            case Some(tests):
                for inner in reversed(tests):
                    no = self._branch(inner, no, yes)
                return no
        cell, mask = self._place(test)
        other_cell, other_mask, other_no, other_yes = self._nodes[no]
        if no > cascade.PASS and (other_cell, other_yes) == (cell, yes):
            # Alternatives in one cell take one look.
            mask, no = mask | other_mask, other_no
        self._nodes.append((cell, mask, no, yes))
        return len(self._nodes) - 1

    def _place(self, condition: Condition) -> tuple[int, int]:
        cell, bit = divmod(self.alphabet.bits[condition], CELL)
        return cell, 1 << bit

    def _automaton(self, pattern: Pattern, way: int) -> int:
        """Add Glushkov's automaton, which reads leftwards if `way` is -1, and return its row."""
        tests, follow = [0], [0]

        def enter(part: Pattern, then: int) -> int:
            """The states in which `part` can begin, if the states `then` come after it."""
            if isinstance(part, Series):
                for inner in part.parts[:: -way or 1]:
                    then = enter(inner, then)
                return then
            if isinstance(part, Choice):
                return _union(enter(inner, then) for inner in part.parts)
            if isinstance(part, Repeat):
                # A spare bit stands for the loop until its first states are known.
                first, spare = len(tests), 1 << (CELL + then.bit_length())
                begin = enter(part.part, then | spare * part.repeated)
                for state in range(first, len(tests)):
                    if follow[state] & spare:
                        follow[state] = (follow[state] | begin) & ~spare
                return begin & ~spare | then * part.optional
            tests.append(self._test(part))
            follow.append(then)
            return 1 << (len(tests) - 1)

        follow[0] = enter(pattern, 1)
        self._states += zip(tests, follow, strict=True)
        return len(self._states) - len(tests)

    def _assign(self, assign: Assign) -> Iterator[Row]:
        bits = _union(self.alphabet.value(assign.attribute, value) for value in assign.values)
        return self._edit(WORD, assign.role == "head", self.alphabet.mask(assign.attribute), bits)

    def _inherit(self, source: str, target: str) -> Iterator[Row]:
        yield from self._edit(present(source), True, self.alphabet.mask(target), 0)
        for condition, bit in self.alphabet.bits.items():
            if condition.attribute == target:
                twin = Condition(source, condition.values, condition.glob)
                yield from self._edit(twin, True, 0, 1 << bit)
        if (cell := self.alphabet.agreed.get(target)) is not None:
            yield cell, FULL, True, cell, 0, 0, FULL

    def _edit(self, shown: Condition, on_head: bool, clear: int, put: int) -> Iterator[Row]:
        for cell in range(self.alphabet.cells):
            parts = clear >> cell * CELL & FULL, put >> cell * CELL & FULL
            if any(parts):
                yield *self._place(shown), on_head, cell, *parts, 0


def _union(masks: Iterable[int]) -> int:
    union = 0
    for mask in masks:
        union |= mask
    return union


def _table(rows: Sequence[Row], width: int) -> cascade.Table:
    # Masks use all 64 bits, and Numba turns arithmetic on mixed signs into floats.
    return np.array(rows, np.uint64).reshape(-1, width).view(np.int64)
