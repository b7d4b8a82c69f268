"""Telling by their text which sentences an annotator has dealt with already."""

import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self
from unicodedata import normalize

from treebank import NO_HEAD
from treebank.alignment.tokens import tokens_of, written
from treebank.reading import read_records
from treebank.record import Record
from treebank.textfiles import source_name

log = logging.getLogger("arcweave")

# An annotator may split a sentence into so many, or join so many into one.
_LONGEST_RUN = 4
# What comes and goes as tokens are mended: spaces, hyphens and invisible characters.
_LAYOUT = re.compile("[\\s\\-\u00ad\u200b\u2010\ufeff]")


@dataclass(frozen=True)
class Annotated:
    """The `texts` of the sentences that have trees and of runs of them, and the `ids` in use."""

    texts: frozenset[str] = frozenset()
    ids: frozenset[str] = frozenset()

    @classmethod
    def read(cls, paths: Iterable[str | Path]) -> Self:
        """An editor exports the sentences that nobody has touched too, and those do not count."""
        records: list[Record] = []
        for path in paths:
            if not (own := [record for record in read_records(path) if has_arcs(record)]):
                log.warning("warning: %s: no sentence is annotated", source_name(path))
            records += own
        texts = frozenset(text for _, text in _runs(records))
        return cls(texts, frozenset(filter(None, (r.comment("sent_id") for r in records))))

    def among(self, records: Sequence[Record]) -> set[int]:
        """The places of the annotated sentences."""
        runs = _runs(records) if self.texts else ()
        return {at for places, text in runs if text in self.texts for at in places}


def has_arcs(record: Record) -> bool:
    """Whether any word has a head."""
    return set(record.tree.heads) != {NO_HEAD}


def _runs(records: Sequence[Record]) -> Iterator[tuple[range, str]]:
    """An editor may change the tokens and leave `# text`, or the reverse, so both are tried."""
    tokens = ["".join(map(written, tokens_of(record))) for record in records]
    stated = [record.comment("text") or own for record, own in zip(records, tokens, strict=True)]
    for spelling in (tokens, stated):
        texts = [_LAYOUT.sub("", normalize("NFKC", text)) or text for text in spelling]
        for start in range(len(texts)):
            for end in range(start + 1, min(start + _LONGEST_RUN, len(texts)) + 1):
                yield range(start, end), "".join(texts[start:end])
