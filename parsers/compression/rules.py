"""Reading one rule: `name: pattern -> label; action; action`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from parsers.compression.grammar import (
    COLUMNS,
    DEPREL,
    HAS,
    NOTHING,
    WORD,
    Assign,
    Context,
    Inherit,
    Role,
    Rule,
    Series,
    Test,
)
from parsers.compression.patterns import Names, PatternReader, length
from parsers.compression.statements import Statement, Token

ACTIONS = ("agree", "add", "inherit", "correct", "keep", "reduce", "if", "unless", "when")
# The states of a context's automaton are the bits of one integer.
_LONGEST_CONTEXT = 60


class RuleReader(PatternReader):
    """Reads what follows a rule's name and colon."""

    def __init__(
        self, statement: Statement, names: Names, parameters: Mapping[str, Sequence[str]]
    ) -> None:
        super().__init__(statement, names)
        self._parameters = parameters
        self._roles: list[str] = []

    def rule(self, name: str) -> Rule:
        """The whole rule."""
        rule = self._pattern(name)
        if self.statement.peek().kind == "|":
            raise self.statement.error("put alternatives in parentheses, as in (NOUN | PROPN)")
        self.statement.expect("'->' and a label", "->")
        start = self.statement.peek()
        if start.kind != "name" or start.text not in ACTIONS:
            label = self.label("a label")
            if label.split() != [label] or label == "_":
                raise self.statement.error("a label is one word, and not _", start)
            if "dep" not in self._roles:
                raise self.statement.error("an arc needs a word marked dep:", start)
            rule = replace(rule, label=label, reduces=rule.side != 0)
        elif rule.side:
            raise self.statement.error("a rule with dep and head needs a label first", start)
        else:
            rule = self._action(rule)
        while self.statement.skip(";"):
            rule = self._action(rule)
        self.statement.expect("';' or the end of the rule", "end")
        return rule

    def _pattern(self, name: str) -> Rule:
        contexts = [self._context()]
        cores: dict[str, Test] = {}
        while self.at_role():
            role = self.statement.take()
            if role.text in cores:
                raise self.statement.error(f"a rule has only one {role.text}", role)
            self.statement.expect(f"':' and a test, as in {role.text}:NOUN", ":")
            cores[role.text] = self.test()
            if self.statement.peek().kind in ("?", "*", "+"):
                raise self.statement.error(f"{role.text} is one word: it cannot take ?, * or +")
            contexts.append(self._context())
        self._roles = list(cores)
        if not cores:
            self.statement.expect("a word marked dep: or head:")
        first, last = self._role(self._roles[0]), self._role(self._roles[-1])
        around = Context(first, contexts[0], NOTHING), Context(last, NOTHING, contexts[-1])
        outer = tuple(context for context in around if context.left != context.right)
        if len(cores) == 1:
            return Rule(name, cores[self._roles[0]], contexts=outer)
        side = 1 if first == "dep" else -1
        return Rule(name, cores["dep"], cores["head"], side, contexts[1], outer)

    def _context(self) -> Series:
        start = self.statement.peek()
        context = self.series()
        if length(context) > _LONGEST_CONTEXT:
            raise self.statement.error(f"a context has {_LONGEST_CONTEXT} elements at most", start)
        return context

    def _role(self, written: str) -> Role:
        return "head" if written == "head" and len(self._roles) == 2 else "dep"

    def _core(self) -> Role:
        token = self.statement.peek()
        if not self.at_role() or token.text not in self._roles:
            self.statement.expect(" or ".join(self._roles))
        return self._role(self.statement.take().text)

    def _action(self, rule: Rule) -> Rule:
        token = self.statement.expect("an action, such as agree or inherit", "name")
        if token.text in ("agree", "inherit", "keep") and not rule.side:
            raise self.statement.error(f"'{token.text}' needs both dep and head", token)
        match token.text:
            case "keep":
                return replace(rule, reduces=False)
            case "reduce" if rule.label is None:
                return replace(rule, reduces=True)
            case "reduce":
                raise self.statement.error("'reduce' belongs in a rule that has no label", token)
            case "agree":
                return replace(rule, agreement=rule.agreement + self._agreement())
            case "inherit":
                return replace(rule, operations=rule.operations + self._inheritance())
            case "add" | "correct":
                return replace(rule, operations=rule.operations + self._assignments(token))
            case "if" | "unless":
                left, role = self._context(), self._core()
                test = self.test() if self.statement.skip(":") else WORD
                context = Context(role, left, self._context(), token.text == "unless", test)
                if self.at_role():
                    raise self.statement.error(f"'{token.text}' looks at one of dep and head only")
                return replace(rule, contexts=(*rule.contexts, context))
            case "when":
                return replace(rule, when=(*rule.when, self._setting()))
        raise self.statement.unknown("action", token, ACTIONS, f"choose from {', '.join(ACTIONS)}")

    def _more(self) -> bool:
        return self.statement.peek().kind in ("name", "string")

    def _writable(self, columns: bool) -> str:
        start = self.statement.peek()
        attribute = self.attribute()
        if attribute in (HAS, DEPREL):
            raise self.statement.error(f"'{attribute}' follows from the arcs: only test it", start)
        if attribute in COLUMNS and not columns:
            raise self.statement.error(f"expected a feature, and '{attribute}' is none", start)
        return attribute

    def _agreement(self) -> tuple[str, ...]:
        features = [self._writable(columns=False)]
        while self._more():
            features.append(self._writable(columns=False))
        return tuple(features)

    def _inheritance(self) -> tuple[Inherit, ...]:
        operations: list[Inherit] = []
        while not operations or self._more():
            source = target = self._writable(columns=True)
            if self.statement.skip_word("as"):
                target = self._writable(columns=False)
            operations.append(Inherit(source, target))
        return tuple(operations)

    def _assignments(self, action: Token) -> tuple[Assign, ...]:
        role = self._core() if self.at_role() else self._role("head")
        operations: list[Assign] = []
        while not operations or self._more():
            attribute = self._writable(columns=action.text == "correct")
            self.statement.expect("'=' and a value", "=")
            operations.append(Assign(role, attribute, self.values(attribute) - {"_"}))
        return tuple(operations)

    def _setting(self) -> tuple[str, str]:
        name = self.statement.expect("the name of a parameter", "name")
        if name.text not in self._parameters:
            hint = "declare it before this line"
            raise self.statement.unknown("parameter", name, self._parameters, hint)
        self.statement.expect("'=' and a value", "=")
        value, known = self.statement.expect("a value", "name"), self._parameters[name.text]
        if value.text not in known:
            raise self.statement.unknown("value", value, known, f"choose from {', '.join(known)}")
        return name.text, value.text
