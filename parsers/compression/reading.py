"""Reading a grammar file, with the files that it includes."""

import os
from pathlib import Path

from parsers.compression.grammar import FORMAT, Grammar, Inherit, Rule, Stage
from parsers.compression.patterns import ROLES, UPOS, Names, PatternReader
from parsers.compression.rules import RuleReader
from parsers.compression.statements import Statement, Token, statements
from treebank.errors import UsageError, error_at
from treebank.textfiles import read_text

WRITTEN = ("english", "romance", "universal")
_PACKAGED = Path(__file__).parent / "grammars"
_KEYWORDS = ("include", "class", "define", "parameter", "stage")
_DEEPEST_INCLUDE = 20


def read_grammar(name_or_path: str | Path) -> Grammar:
    """A packaged grammar by its name, or the grammar in a file."""
    path = _PACKAGED / f"{name_or_path}.grammar" if name_or_path in WRITTEN else Path(name_or_path)
    if not os.path.exists(path) and str(path).isalpha():
        raise UsageError(f"no grammar '{path}'; choose from {', '.join(WRITTEN)}, or name a file")
    return parse_grammar(read_text(path), str(path), path)


def parse_grammar(text: str, source: str = "<grammar>", path: Path | None = None) -> Grammar:
    r"""The grammar that `text` spells. Only one that has a `path` can include files beside it.

    >>> rule, = parse_grammar("format 1\narticle: dep:DET head:NOUN -> det; agree Number").rules
    >>> rule.name, rule.label, rule.side, rule.agreement
    ('article', 'det', 1, ('Number',))
    """
    reader = _GrammarReader()
    reader.read(text, source, path)
    stages = tuple(Stage(tuple(rules), restart) for rules, restart in reader.stages if rules)
    return Grammar(stages, reader.parameters, "\n".join(reader.lines) + "\n")


class _GrammarReader:
    def __init__(self) -> None:
        self.stages: list[tuple[list[Rule], bool]] = [([], False)]
        self.parameters: dict[str, tuple[str, ...]] = {}
        self.lines = [f"format {FORMAT}"]
        self._names = Names()
        self._places: dict[str, str] = {}
        self._agreed: set[str] = set()
        self._renamed: set[str] = set()
        self._open: list[Path | None] = []
        self._finished: set[Path | None] = set()

    def read(self, text: str, source: str, path: Path | None) -> None:
        self._open.append(path and path.resolve())
        remaining = statements(text, source)
        if (first := next(remaining, None)) is None:
            raise error_at(source, 1, f"the file is empty; a grammar starts with 'format {FORMAT}'")
        _check_format(first)
        for statement in remaining:
            word = statement.expect("a rule's name, or a keyword such as class or define", "name")
            if statement.skip(":"):
                self._rule(statement, word)
            elif word.text == "include":
                self._include(statement, path)
                continue
            else:
                self._declaration(statement, word)
            self.lines += statement.lines.values()
        self._finished.add(self._open.pop())

    def _rule(self, statement: Statement, name: Token) -> None:
        if name.text in ROLES:
            raise statement.error("a rule starts with its own name and a colon", name)
        if name.text in self._places:
            raise statement.error(f"this name is taken, at {self._places[name.text]}", name)
        self._places[name.text] = f"{statement.source}:{name.line}"
        rule = RuleReader(statement, self._names, self.parameters).rule(name.text)
        self._agreed.update(rule.agreement)
        self._renamed.update(
            operation.target
            for operation in rule.operations
            if isinstance(operation, Inherit) and operation.source != operation.target
        )
        if both := self._agreed & self._renamed:
            raise statement.error(f"'{min(both)}' is filled by 'as', so it cannot agree", name)
        self.stages[-1][0].append(rule)

    def _declaration(self, statement: Statement, keyword: Token) -> None:
        if keyword.text not in _KEYWORDS:
            hint = "a rule's name is followed by a colon, and its further lines are indented"
            raise statement.unknown("keyword", keyword, _KEYWORDS, hint)
        name = statement.expect(f"a name for the {keyword.text}", "name")
        if keyword.text == "stage":
            self.stages.append(([], statement.skip_word("restart")))
        else:
            statement.expect("'='", "=")
            declare = {"class": self._class, "define": self._define, "parameter": self._parameter}
            declare[keyword.text](statement, name)
        statement.expect("the end of the line", "end")

    def _class(self, statement: Statement, name: Token) -> None:
        if name.text in self._names.used_classes:
            raise statement.error("this class is in use already; add its words earlier", name)
        words = set(self._names.classes.get(name.text, ()))
        while statement.peek().kind != "end":
            words.add(statement.expect("a word", "name", "string").text.lower())
        self._names.classes[name.text] = frozenset(words)

    def _define(self, statement: Statement, name: Token) -> None:
        if name.text in (*self._names.definitions, *UPOS, *ROLES, "_"):
            raise statement.error(f"'{name.text}' has a meaning already", name)
        reader = PatternReader(statement, self._names)
        self._names.definitions[name.text] = reader.choice(), reader.size, reader.deepest

    def _parameter(self, statement: Statement, name: Token) -> None:
        if name.text in self.parameters:
            raise statement.error(f"'{name.text}' is declared already", name)
        values: list[str] = []
        while not values or statement.skip("|"):
            values.append(statement.expect("a value", "name").text)
        self.parameters[name.text] = tuple(values)

    def _include(self, statement: Statement, including: Path | None) -> None:
        name = statement.expect("a file name in quotes, or a packaged grammar", "string", "name")
        statement.expect("the end of the line", "end")
        if name.kind == "name":
            packaged = {file.stem: file for file in sorted(_PACKAGED.glob("*.grammar"))}
            if name.text not in packaged:
                raise statement.unknown("grammar", name, packaged, "put a file's name in quotes")
            path = packaged[name.text]
        elif including is None or not os.path.isfile(path := including.parent / name.text):
            raise statement.error(f"there is no file '{name.text}' beside this grammar", name)
        if path.resolve() in self._open or len(self._open) > _DEEPEST_INCLUDE:
            raise statement.error("the includes go round in a circle, or too deep", name)
        if path.resolve() not in self._finished:
            self.read(read_text(path), str(path), path)


def _check_format(statement: Statement) -> None:
    if not statement.skip_word("format"):
        raise statement.error(f"a grammar file starts with 'format {FORMAT}'")
    version = statement.expect("a version number", "name")
    if version.text != str(FORMAT):
        cause = f"this release reads format {FORMAT}; for a later one, upgrade arcweave"
        raise statement.error(cause, version)
    statement.expect("the end of the line", "end")
