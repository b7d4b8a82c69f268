"""The slips in a parser's file that cost a word's vote at most, and the account kept of them."""

from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import count
from operator import eq

from treebank import NO_HEAD
from treebank.record import ID, Record
from treebank.sentence import BLANK

# What is counted, and what became of it.
_KINDS = {
    "head": ("word", "with no usable HEAD, left unattached"),
    "root": ("root", "with a HEAD other than 0, read as 0"),
    "empty": ("row", "with an empty cell, read as _"),
    "text": ("line", "outside the table of words, passed over"),
}


@dataclass
class Slips:
    """How many slips of each kind a file has, and the line of the first."""

    counts: Counter[str] = field(default_factory=Counter)
    first: dict[str, int] = field(default_factory=dict)

    def note(self, kind: str, line: int, times: int = 1) -> None:
        self.counts[kind] += times
        self.first.setdefault(kind, line)

    def warnings(self, source: str) -> list[str]:
        """One line for each kind."""
        return [
            f"{source}:{self.first[kind]}: {times:,} {noun}{'s' * (times > 1)} {fate}"
            + "; this is the first" * (times > 1)
            for kind, (noun, fate) in _KINDS.items()
            if (times := self.counts[kind])
        ]


def with_sound_heads(record: Record, slips: Slips) -> Record:
    """The sentence with no head out of range, and with 0 for a root that heads itself."""
    heads = record.tree.heads
    if max(heads) <= len(heads) and not any(map(eq, heads, count(1))):
        return record
    lines = [line for line, row in enumerate(record.rows, record.line) if row[ID].isdigit()]
    sound = list(heads)
    for at, (head, deprel) in enumerate(zip(heads, record.tree.deprels, strict=True)):
        if head == at + 1 or head > len(heads):
            is_root = 0 not in heads and deprel.lower() in ("root", BLANK)
            sound[at] = 0 if is_root else NO_HEAD
            slips.note("root" if is_root else "head", lines[at])
    return replace(record, tree=replace(record.tree, heads=tuple(sound)))
