"""Telling which rules of a revised grammar are those of the original."""

from dataclasses import replace

from parsers.compression.grammar import Grammar, Rule
from parsers.compression.reading import parse_grammar
from parsers.compression.statements import statements


def unchanged_rules(original: Grammar, revised: Grammar) -> dict[str, str]:
    """For each rule of `revised` that `original` has too, the name that it has there.

    A rule stays the same if it is moved, renamed or laid out anew, or if the words of a class
    change. It does not if a definition that it uses changes.
    """
    classes = _classes(original), _classes(revised)
    before, after = original.rules, revised.rules
    if classes[0] != classes[1]:
        before, after = (_rules_with(own, classes[0] + classes[1]) for own in (original, revised))
    names: dict[Rule, list[str]] = {}
    for rule in before:
        names.setdefault(replace(rule, name=""), []).append(rule.name)
    return {
        rule.name: rule.name if rule.name in same else same[0]
        for rule in after
        if (same := names.get(replace(rule, name="")))
    }


def _classes(grammar: Grammar) -> list[str]:
    """The lines that declare classes."""
    return [
        line
        for statement in statements(grammar.text, "<grammar>")
        if statement.skip_word("class") and statement.peek().kind == "name"
        for line in statement.lines.values()
    ]


def _rules_with(grammar: Grammar, classes: list[str]) -> tuple[Rule, ...]:
    version, rest = grammar.text.split("\n", 1)
    return parse_grammar("\n".join([version, *classes, rest])).rules
