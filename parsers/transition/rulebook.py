"""All that the transition parser counts in a treebank, stored compressed and unpacked on demand."""

import json
import lzma
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Self

from parsers.transition.patterns import pattern_lines
from parsers.transition.rules import ConstraintRules, Rule
from treebank.storage import check_version, damaged

FORMAT = 1
_FILE = "rules.json.xz"
_LEGENDS = {
    "constraints": "(parent, daughter, [{} queue items, {} stack items], count), probability",
    "subtrees": "head, (count, [daughters]), probability",
    "patterns": "parent, [tags between], daughter, label, count, the daughter's side",
}


class Rulebook:
    """Constraint rules and label patterns. The default settings parse without either."""

    def __init__(self, packed: bytes, source: Path) -> None:
        self._packed, self._source = packed, source

    @classmethod
    def of(cls, rules: ConstraintRules, patterns: Counter[Rule]) -> Self:
        """Pack what was counted."""
        tables = {"relations": rules.relations, "subtrees": rules.subtrees, "patterns": patterns}
        rows = {name: sorted(counts.items()) for name, counts in tables.items()}
        content = {"format": FORMAT, "window": [rules.queue_items, rules.stack_items], **rows}
        text = json.dumps(content, separators=(",", ":"))
        return cls(lzma.compress(text.encode()), Path(_FILE))

    def save(self, folder: Path) -> None:
        """Write one file into `folder`."""
        (folder / _FILE).write_bytes(self._packed)

    @classmethod
    def load(cls, folder: Path) -> Self:
        """Read what `save` wrote."""
        try:
            return cls((folder / _FILE).read_bytes(), folder / _FILE)
        except FileNotFoundError as error:
            raise damaged(folder / _FILE) from error

    @property
    def rules(self) -> ConstraintRules:
        """The parent-daughter rules and the subtree rules."""
        return self._unpacked[0]

    @property
    def patterns(self) -> Counter[Rule]:
        """The label patterns."""
        return self._unpacked[1]

    def lines(self, kind: str, least: int = 1) -> Iterator[str]:
        """A legend, and the `constraints`, `subtrees` or `patterns` seen `least` times or more."""
        yield f"# {kind}: " + _LEGENDS[kind].format(self.rules.queue_items, self.rules.stack_items)
        yield from {
            "constraints": self.rules.relation_lines(least),
            "subtrees": self.rules.subtree_lines(least),
            "patterns": pattern_lines(self.patterns, least),
        }[kind]

    @cached_property
    def _unpacked(self) -> tuple[ConstraintRules, Counter[Rule]]:
        try:
            content = json.loads(lzma.decompress(self._packed))
            check_version(self._source, content["format"], FORMAT)
            relations, subtrees, patterns = (
                Counter({tuple(rule): int(count) for rule, count in content[name]})
                for name in ("relations", "subtrees", "patterns")
            )
            queue_items, stack_items = content["window"]
        except (lzma.LZMAError, KeyError, TypeError, ValueError) as error:
            raise damaged(self._source) from error
        return ConstraintRules(queue_items, stack_items, relations, subtrees), patterns
