"""Writing induced rules in the grammar language."""

from collections.abc import Sequence

from parsers.compression.grammar import COLUMNS, HAS, TAG, WORD, Condition
from parsers.compression.patterns import UPOS
from parsers.compression.rules import ACTIONS
from parsers.compression.statements import quoted
from treebank.sentence import BLANK

NOMINAL = Condition(TAG, frozenset({"NOUN", "PROPN", "PRON"}))
DEFINITIONS = "define Nominal = NOUN | PROPN | PRON"


def element(conditions: Sequence[tuple[Condition, bool]], edge: str = "") -> str:
    """One element of a pattern. `edge` is `^` or `$` if the element may lie outside the sentence.

    >>> case = Condition("Case", frozenset({"Gen"}))
    >>> element([(case, False), (NOMINAL, True)]), element([(case, False)], "$")
    ('Nominal[Case!=Gen]', '![Case=Gen]')
    """
    if (WORD, False) in conditions:
        return edge
    if edge and len(conditions) == 1 and not conditions[0][1]:
        barred = _condition(conditions[0][0], True)
        return f"!{barred}" if barred.isalpha() else f"![{barred}]"
    if edge and not any(holds for _, holds in conditions):
        return f"({element(conditions)} | {edge})" if conditions else ""
    parts = [_condition(condition, holds) for condition, holds in conditions if condition != WORD]
    name = next((part for part in parts if part.isalpha()), "")
    others = " ".join(part for part in parts if part != name)
    return f"{name}[{others}]" if others else name or "_"


def attribute(name: str) -> str:
    """A feature's name needs quotes if it does not start with a capital."""
    return quoted(name, always=name[0].islower() and name not in (*COLUMNS, HAS))


def writable(name: str) -> bool:
    """Whether a rule can have this label."""
    return name != BLANK and name.split() == [name]


def label(name: str) -> str:
    """A label needs quotes if it could be taken for an action, or holds odd signs."""
    plain = all(quoted(part) == part for part in name.split(":")) and name not in ACTIONS
    return name if plain else quoted(name, always=True)


def _condition(condition: Condition, holds: bool) -> str:
    value = "Nominal" if condition == NOMINAL else min(condition.values)
    if condition == NOMINAL or (condition.attribute == TAG and value in UPOS):
        return value if holds else f"!{value}"
    return attribute(condition.attribute) + ("=" if holds else "!=") + label(value)
