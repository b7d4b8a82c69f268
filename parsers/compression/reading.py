"""Reading a grammar file, with the files that it includes."""

import os
from pathlib import Path
from typing import NamedTuple

from parsers.compression.grammar import FORMAT, Grammar, Inherit, Rule, Stage
from parsers.compression.patterns import ROLES, UPOS, Names, PatternReader
from parsers.compression.rules import RuleReader
from parsers.compression.statements import Statement, Token, statements
from treebank.errors import ArcweaveError, UsageError, error_at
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
    try:
        reader.read(text, source, path)
    except ArcweaveError:
        # An error after a clash of names may well follow from it.
        if not reader.clashes:
            raise
    if reader.clashes:
        raise ArcweaveError("\n".join(reader.clashes[place] for place in sorted(reader.clashes)))
    stages = tuple(Stage(tuple(rules), restart) for rules, restart in reader.stages if rules)
    return Grammar(stages, reader.parameters, "\n".join(reader.lines) + "\n")


class _Declared(NamedTuple):
    """Where a name was declared. `remoteness` is least in the file that the user named."""

    statement: Statement
    name: Token
    remoteness: tuple[bool, int]


class _GrammarReader:
    def __init__(self) -> None:
        self.stages: list[tuple[list[Rule], bool]] = [([], False)]
        self.parameters: dict[str, tuple[str, ...]] = {}
        self.lines = [f"format {FORMAT}"]
        self.clashes: dict[tuple[str, int], str] = {}
        self._names = Names()
        self._declared: dict[tuple[str, str], _Declared] = {}
        self._agreed: set[str] = set()
        self._renamed: set[str] = set()
        self._own_include: _Declared | None = None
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

    def _here(self, statement: Statement, name: Token) -> _Declared:
        packaged = Path(statement.source).parent == _PACKAGED
        return _Declared(statement, name, (packaged, len(self._open)))

    def _declare(self, kind: str, statement: Statement, name: Token) -> None:
        """Note a name. A clash is put down to the nearer of two files, or to the later line."""
        new = self._here(statement, name)
        old = self._declared.setdefault((kind, name.text), new)
        if old is new or (kind == "class" and name.text not in self._names.used_classes):
            return
        own, other = (old, new) if old.remoteness < new.remoteness else (new, old)
        place = f"{other.statement.source}:{other.name.line}"
        cause = f"this name is taken, at {place}; rename this {kind}"
        if kind == "class" and own is new:
            cause = f"this class is in use already, from {place}; add its words earlier"
        if own.remoteness[0] and self._own_include:
            own = self._own_include
            cause = f"this grammar and an earlier one share names, such as '{name.text}' at {place}"
        error = own.statement.error(cause, own.name)
        self.clashes.setdefault((own.statement.source, own.name.line), str(error))

    def _rule(self, statement: Statement, name: Token) -> None:
        if name.text in ROLES:
            raise statement.error("a rule starts with its own name and a colon", name)
        self._declare("rule", statement, name)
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
        self._declare("class", statement, name)
        words = set(self._names.classes.get(name.text, ()))
        while statement.peek().kind != "end":
            words.add(statement.expect("a word", "name", "string").text.lower())
        self._names.classes[name.text] = frozenset(words)

    def _define(self, statement: Statement, name: Token) -> None:
        if name.text in (*UPOS, *ROLES, "_"):
            raise statement.error(f"'{name.text}' has a meaning already", name)
        self._declare("definition", statement, name)
        reader = PatternReader(statement, self._names)
        self._names.definitions[name.text] = reader.choice(), reader.size, reader.deepest

    def _parameter(self, statement: Statement, name: Token) -> None:
        self._declare("parameter", statement, name)
        values: list[str] = []
        while not values or statement.skip("|"):
            values.append(statement.expect("a value", "name").text)
        self.parameters[name.text] = (*self.parameters.get(name.text, ()), *values)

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
        if not (here := self._here(statement, name)).remoteness[0]:
            self._own_include = here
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
