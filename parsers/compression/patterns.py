"""Reading patterns: regular expressions whose letters are tests on one word."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from parsers.compression.grammar import (
    COLUMNS,
    DEPREL,
    END,
    FORM,
    HAS,
    LEMMA,
    SHAPE,
    SHAPES,
    START,
    TAG,
    WORD,
    Choice,
    Condition,
    Every,
    Not,
    Pattern,
    Repeat,
    Series,
    Some,
    Test,
    present,
)
from parsers.compression.statements import Statement, Token

UPOS = (
    *("ADJ", "ADP", "ADV", "AUX", "CCONJ", "DET", "INTJ", "NOUN", "NUM", "PART", "PRON", "PROPN"),
    *("PUNCT", "SCONJ", "SYM", "VERB", "X"),
)
ROLES = ("dep", "head")
_OPENERS = ("name", "string", "@", "^", "$", "(", "[", "!")
# Definitions may build on each other, so a short file could spell a pattern of any size.
_MOST_PARTS, _DEEPEST = 2000, 40


@dataclass
class Names:
    """The classes and definitions so far. A definition comes with its size and its depth."""

    classes: dict[str, frozenset[str]] = field(default_factory=dict)
    used_classes: set[str] = field(default_factory=set)
    definitions: dict[str, tuple[Pattern, int, int]] = field(default_factory=dict)


class PatternReader:
    """Reads the patterns of one statement by recursive descent."""

    def __init__(self, statement: Statement, names: Names) -> None:
        self.statement, self.names = statement, names
        self.size = self.deepest = self._depth = 0

    def choice(self) -> Pattern:
        """`A B | C`. Alternatives of one word each are themselves a test on one word."""
        parts = [self._alternative()]
        while self.statement.skip("|"):
            parts.append(self._alternative())
        tests = [part for part in parts if isinstance(part, Test)]
        if len(tests) == len(parts):
            return _some(tests)
        return parts[0] if len(parts) == 1 else Choice(tuple(parts))

    def series(self) -> Series:
        """Elements up to the next `dep`, `head` or sign that starts none."""
        parts = []
        while self.statement.peek().kind in _OPENERS and not self.at_role():
            part = self._element()
            if (sign := self.statement.peek().kind) in ("?", "*", "+"):
                self.statement.take()
                part = Repeat(part, optional=sign != "+", repeated=sign != "?")
            parts.append(part)
        return Series(tuple(parts))

    def test(self) -> Test:
        """An element that stands for exactly one word."""
        start = self.statement.peek()
        return self._one_word(self._element(), start)

    def at_role(self) -> bool:
        """Whether `dep` or `head` comes next."""
        token = self.statement.peek()
        return token.kind == "name" and token.text in ROLES

    def attribute(self) -> str:
        """The name of a column or of a feature."""
        token = self.statement.expect("an attribute, such as lemma or Number", "name", "string")
        known = (*COLUMNS, HAS, DEPREL)
        if token.kind == "name" and token.text[0].islower() and token.text not in known:
            hint = "a feature starts with a capital, or stands in quotes"
            raise self.statement.unknown("attribute", token, known, hint)
        if not token.text or token.text[0].isspace():
            raise self.statement.error("an attribute needs a name", token)
        return token.text

    def values(self, attribute: str) -> frozenset[str]:
        """`a,b,@class`, in lower case for forms and lemmas."""
        values: set[str] = set()
        while True:
            start = self.statement.peek()
            values |= self._class() if self.statement.skip("@") else {self.label("a value")}
            if attribute == SHAPE and not values <= set(SHAPES):
                raise self.statement.error(f"a shape is one of {', '.join(SHAPES)}", start)
            if not self.statement.skip(","):
                return frozenset(map(str.lower, values) if attribute in (FORM, LEMMA) else values)

    def label(self, wanted: str) -> str:
        """A quoted string, or a name that may hold colons, such as `nmod:poss`."""
        text = self.statement.expect(wanted, "name", "string").text
        while self.statement.peek().glued and self.statement.skip(":"):
            text += ":" + self.statement.expect("a subtype", "name").text
        return text

    def _alternative(self) -> Pattern:
        parts = self.series().parts
        if self.at_role():
            raise self.statement.error("dep and head cannot stand in brackets or in a definition")
        if not parts:
            self.statement.expect("a tag, a word in quotes, a @class or [conditions]")
        return parts[0] if len(parts) == 1 else Series(parts)

    def _element(self) -> Pattern:
        with self._nested():
            if self.statement.skip("!"):
                return Not(self.test())
            start = self.statement.peek()
            element = self._primary()
            if self.statement.peek().glued and self.statement.skip("["):
                return Every((self._one_word(element, start), self._conditions()))
            return element

    def _primary(self) -> Pattern:
        token = self.statement.expect(
            "a tag, a word in quotes, a @class or [conditions]", *_OPENERS
        )
        if token.kind == "(":
            group = self.choice()
            self.statement.expect("')'", ")")
            return group
        if token.kind == "[":
            return Every((self._conditions(), WORD))
        if token.kind in ("string", "@"):
            words = self._class() if token.kind == "@" else frozenset({token.text.lower()})
            return Some((Condition(FORM, words), Condition(LEMMA, words)))
        if token.text in self.names.definitions:
            pattern, size, depth = self.names.definitions[token.text]
            self._grow(size, depth, token)
            return pattern
        if token.text in UPOS:
            return Condition(TAG, frozenset({token.text}))
        if fixed := {"_": WORD, "^": START, "$": END}.get(token.text):
            return fixed
        hint = f'define it first, or write "{token.text}" for a word or [tag={token.text}]'
        raise self.statement.unknown("name", token, (*UPOS, *self.names.definitions), hint)

    def _conditions(self) -> Test:
        """What follows `[`: conditions that all hold, or several such lists parted by `|`."""
        alternatives: list[Test] = []
        while not alternatives or self.statement.skip("|"):
            tests = [self._condition()]
            while self.statement.peek().kind in _OPENERS:
                tests.append(self._condition())
            alternatives.append(tests[0] if len(tests) == 1 else Every(tuple(tests)))
        self.statement.expect("']'", "]")
        return _some(alternatives)

    def _condition(self) -> Test:
        if self.statement.peek(1).kind not in ("=", "!=", "~"):
            return self.test()
        self._grow(1, 0, self.statement.peek())
        attribute, sign = self.attribute(), self.statement.take().kind
        if sign == "~":
            glob = self.statement.expect('a wildcard pattern, such as "*ing"', "string").text
            return Condition(attribute, glob=glob.lower() if attribute in (FORM, LEMMA) else glob)
        anything = self.statement.skip("*")
        test = present(attribute) if anything else Condition(attribute, self.values(attribute))
        return test if sign == "=" else Not(test)

    def _class(self) -> frozenset[str]:
        token = self.statement.expect("the name of a class", "name")
        if token.text not in self.names.classes:
            hint = "list its words before this line"
            raise self.statement.unknown("class", token, self.names.classes, hint)
        self.names.used_classes.add(token.text)
        return self.names.classes[token.text]

    def _one_word(self, pattern: Pattern, start: Token) -> Test:
        if not isinstance(pattern, Test):
            cause = "this must stand for one word; to rule out several words, use 'unless'"
            raise self.statement.error(cause, start)
        return pattern

    @contextmanager
    def _nested(self) -> Iterator[None]:
        self._depth += 1
        self._grow(1, 0, self.statement.peek())
        yield
        self._depth -= 1

    def _grow(self, size: int, depth: int, token: Token) -> None:
        self.size += size
        self.deepest = max(self.deepest, self._depth + depth)
        if self.size > _MOST_PARTS or self.deepest > _DEEPEST:
            raise self.statement.error("this pattern is too large or too deeply nested", token)


def _some(tests: list[Test]) -> Test:
    """A disjunction, with plain tags merged into one condition, which is quicker to match."""
    tags = [t for t in tests if isinstance(t, Condition) and t.attribute == TAG and t.glob is None]
    if len(tags) > 1:
        merged = Condition(TAG, frozenset(value for tag in tags for value in tag.values))
        tests = [merged, *(test for test in tests if test not in tags)]
    return tests[0] if len(tests) == 1 else Some(tuple(tests))


def length(pattern: Pattern) -> int:
    """How many tests on one word a pattern spells out."""
    if isinstance(pattern, Series | Choice):
        return sum(map(length, pattern.parts))
    return length(pattern.part) if isinstance(pattern, Repeat) else 1
