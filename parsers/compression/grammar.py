"""What a grammar is made of, once it has been read: tests, patterns, rules and stages."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

FORMAT = 1
Role = Literal["dep", "head"]

# What a word carries beside its FEATS. The engine itself maintains the last three.
TAG, XPOS, FORM, LEMMA, SHAPE = "tag", "xpos", "form", "lemma", "shape"
HAS, DEPREL, PLACE = "has", "deprel", " place"
COLUMNS = (TAG, XPOS, FORM, LEMMA, SHAPE)
SHAPES = ("lower", "title", "upper", "digit", "other")


@dataclass(frozen=True)
class Condition:
    """The attribute has one of `values`, or a value that fits the wildcard pattern `glob`."""

    attribute: str
    values: frozenset[str] = frozenset()
    glob: str | None = None


@dataclass(frozen=True)
class Not:
    """The test fails. Like every test that asks for no value, this holds at a sentence edge."""

    test: "Test"


@dataclass(frozen=True)
class Every:
    """All of the tests hold."""

    tests: tuple["Test", ...]


@dataclass(frozen=True)
class Some:
    """At least one of the tests holds."""

    tests: tuple["Test", ...]


Test = Condition | Not | Every | Some
WORD, START, END = (Condition(PLACE, frozenset({place})) for place in ("word", "start", "end"))


@dataclass(frozen=True)
class Series:
    """Patterns one after another."""

    parts: tuple["Pattern", ...] = ()


@dataclass(frozen=True)
class Choice:
    """Any one of several patterns."""

    parts: tuple["Pattern", ...]


@dataclass(frozen=True)
class Repeat:
    """`?` is optional, `+` is repeated, and `*` is both."""

    part: "Pattern"
    optional: bool
    repeated: bool


Pattern = Test | Series | Choice | Repeat
NOTHING = Series()


class Context(NamedTuple):
    """A core word passes `test` and stands between `left` and `right`; or, if `negated`, not."""

    role: Role
    left: Pattern
    right: Pattern
    negated: bool = False
    test: Test = WORD


class Assign(NamedTuple):
    """Add and Correction: give a core word's attribute new values, or none."""

    role: Role
    attribute: str
    values: frozenset[str]


class Inherit(NamedTuple):
    """The head's `target` takes the values of the dependent's `source`, if that has any."""

    source: str
    target: str


@dataclass(frozen=True)
class Rule:
    """A pattern, an arc, operations and a reduction (Gamallo 2015, section 3.1).

    `side` is -1 if the head precedes the dependent and 1 if it follows. A rule about one word has
    side 0 and calls that word `dep`: it names the root if it has a label, and otherwise only
    applies its operations, or ends a suspension if it `reduces`.
    """

    name: str
    dep: Test
    head: Test = WORD
    side: int = 0
    middle: Pattern = NOTHING
    contexts: tuple[Context, ...] = ()
    label: str | None = None
    agreement: tuple[str, ...] = ()
    operations: tuple[Assign | Inherit, ...] = ()
    reduces: bool = False
    when: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True)
class Stage:
    """One cascade. With `restart`, a rule that has fired hands back to the stage's first rule."""

    rules: tuple[Rule, ...]
    restart: bool = False


@dataclass(frozen=True)
class Grammar:
    """`text` is the whole source with its includes written out, and reads back as this grammar.

    `parameters` lists each parameter's possible values, the default first.
    """

    stages: tuple[Stage, ...]
    parameters: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    text: str = ""

    @property
    def rules(self) -> tuple[Rule, ...]:
        """Every rule, in order."""
        return tuple(rule for stage in self.stages for rule in stage.rules)


def present(attribute: str) -> Condition:
    """The condition that an attribute has any value at all."""
    return Condition(attribute, glob="*")
