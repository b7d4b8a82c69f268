"""A sentence as it stands in a file, with all that is needed to write it back."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import repeat
from sys import intern
from typing import Any, Self, overload

from treebank.errors import ArcweaveError, error_at
from treebank.sentence import TAG_COLUMNS, Sentence
from treebank.tree import Example, Tree

COLUMNS = ("ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC")
ID, FORM, LEMMA, UPOS, XPOS, FEATS, HEAD, DEPREL, DEPS, MISC = range(10)
DECLARATION = re.compile(r"#\s*global\.columns\s*=(.*)")


@dataclass(frozen=True, slots=True)
class LazyRows(Sequence[list[str]]):
    """Token lines, split at each use: most are never looked at, and lists are dear to keep."""

    lines: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.lines)

    def __iter__(self) -> Iterator[list[str]]:
        return map(str.split, self.lines, repeat("\t"))

    @overload
    def __getitem__(self, at: int) -> list[str]: ...
    @overload
    def __getitem__(self, at: slice) -> Sequence[list[str]]: ...
    def __getitem__(self, at: int | slice) -> list[str] | Sequence[list[str]]:
        return LazyRows(self.lines[at]) if isinstance(at, slice) else self.lines[at].split("\t")


@dataclass(frozen=True, slots=True)
class Record:
    """`rows` holds the token lines: the ten CoNLL-U columns, then any CoNLL-U Plus columns.

    Multiword tokens and empty nodes are among them. `columns` gives the file's own column order,
    and `line` is the line of the first row.
    """

    sentence: Sentence
    tree: Tree
    comments: list[str]
    rows: Sequence[list[str]]
    source: str
    line: int
    columns: tuple[str, ...] = COLUMNS

    def __len__(self) -> int:
        return len(self.sentence)

    @property
    def example(self) -> Example:
        """The sentence with its tree."""
        return Example(self.sentence, self.tree)

    @property
    def name(self) -> str:
        """The `sent_id`, or else the place in the file."""
        return self.comment("sent_id") or f"{self.source}:{self.line}"

    def comment(self, key: str) -> str | None:
        """The value of the comment `# key = value`, if there is one."""
        for comment in self.comments:
            name, _, value = comment[1:].partition("=")
            if name.strip() == key:
                return value.strip()
        return None

    def retagged(self, sentence: Sentence) -> Self:
        """The same with the LEMMA, UPOS, XPOS and FEATS of `sentence`, which has the same words."""
        tags = zip(sentence.lemmas, sentence.upos, sentence.xpos, sentence.feats, strict=True)
        lines = tuple(
            "\t".join([*row[:LEMMA], *next(tags), *row[HEAD:]] if row[ID].isdigit() else row)
            for row in self.rows
        )
        # A CoNLL-U Plus file may have had no columns for the tags.
        added = (name for name in COLUMNS[LEMMA:HEAD] if name not in self.columns)
        columns = (*self.columns, *added)
        return replace(self, sentence=sentence, rows=LazyRows(lines), columns=columns)

    def interned(self) -> Self:
        """The same with one string for each distinct value, which takes far less room to keep."""
        names = "forms", *TAG_COLUMNS
        columns: dict[str, Any] = {n: tuple(map(intern, getattr(self.sentence, n))) for n in names}
        tree = Tree(self.tree.heads, tuple(map(intern, self.tree.deprels)))
        return replace(self, sentence=replace(self.sentence, **columns), tree=tree)

    def error(self, cause: str, word: int = 1) -> ArcweaveError:
        """An error that names the file, the line of `word` and the sentence."""
        offset = next((at for at, row in enumerate(self.rows) if row[ID] == str(word)), 0)
        sent_id = self.comment("sent_id")
        if sent_id and not sent_id.isprintable():
            sent_id = repr(sent_id)
        prefix = f"sentence {sent_id}: " if sent_id else ""
        return error_at(self.source, self.line + offset, prefix + cause)
