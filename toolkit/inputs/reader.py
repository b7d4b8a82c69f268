"""From the user's file to batches that are fit to parse: tokenised, tagged, and not too long."""

import logging
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from toolkit.inputs.coverage import Coverage
from toolkit.inputs.systems import Output, System, arcs_of, in_step, label_clashes
from treebank import NO_HEAD, KBestArcs, Sentence, UsageError
from treebank.batching import batches
from treebank.errors import error_at
from treebank.reading import read_records
from treebank.record import COLUMNS, Record
from treebank.textfiles import read_lines, source_name

log = logging.getLogger("arcweave")

if TYPE_CHECKING:
    from toolkit.tagging import Tagger

MAX_WORDS = 2000
_HOW_TO_TAG = "name a UDPipe model with --tagger FILE, or fit one with train --tagger"


def too_long(words: int, limit: int) -> str:
    """The complaint about a sentence past the limit."""
    return f"{words:,} words are more than the limit of {limit:,}; raise --max-words"


def _prose(lines: Iterable[str], source: str) -> Iterator[str]:
    for number, line in enumerate(lines, 1):
        if line.startswith("1\t") and line.count("\t") == len(COLUMNS) - 1:
            raise error_at(source, number, "this is CoNLL-U, but was given as plain text")
        yield line


@dataclass(frozen=True)
class Batch:
    """Sentences to parse, with the outside parsers' arcs for them.

    `skipped` holds the sentences that are too long, by their place among all of the batch.
    """

    records: Sequence[Record]
    outside: Mapping[str, Sequence[KBestArcs]] = field(default_factory=dict)
    skipped: Mapping[int, Record] = field(default_factory=dict)

    @property
    def sentences(self) -> list[Sentence]:
        return [record.sentence for record in self.records]


@dataclass(frozen=True)
class _Item:
    record: Record
    outputs: list[Output]

    def __len__(self) -> int:
        return len(self.record)


@dataclass(frozen=True)
class InputReader:
    """How input is read. `coverage` is what the backends know, and None if no backend runs."""

    systems: Mapping[str, System] = field(default_factory=dict)
    coverage: Coverage | None = None
    labels: Sequence[str] = ()
    tagger: Path | None = None
    format: str = "conllu"
    encoding: str | None = None
    max_words: int = MAX_WORDS
    skip_long: bool = False

    @property
    def files(self) -> list[str | Path]:
        """The files besides the input that decide what the batches hold."""
        sources = self.tagger, *self.systems.values()
        return [source for source in sources if isinstance(source, str | Path)]

    def read(self, path: str | Path | None) -> Iterator[Batch]:
        """The batches of a file; with None, of the text in the outside parsers' files."""
        if path is None:
            return self.batches(None)
        if self.format == "conllu":
            return self.batches(read_records(path, self.encoding))
        if self.format == "text":
            return self.batches(self.tokenise(read_lines(path, self.encoding), source_name(path)))
        from treebank.taggers import read_tagged

        return self.batches(read_tagged(path, self.format, self.encoding))

    def tokenise(self, lines: Iterable[str], source: str) -> Iterator[Record]:
        """The tagged sentences of plain text."""
        if self.tagger is None:
            raise UsageError(f"plain text needs a tokeniser and tagger; {_HOW_TO_TAG}")
        return self._tagger.read_text(_prose(lines, source), source)

    def batches(self, records: Iterable[Record] | None) -> Iterator[Batch]:
        """Cut sentences into batches, and join the outside parsers' arcs to them."""
        said: set[str] = set()
        for number, items in enumerate(batches(self._items(records))):
            skipped = {at: i.record for at, i in enumerate(items) if len(i) > self.max_words}
            kept = [item for at, item in enumerate(items) if at not in skipped]
            outputs = {name: [i.outputs[at] for i in kept] for at, name in enumerate(self.systems)}
            tagged = self._tagged([item.record for item in kept], said)
            batch = Batch(tagged, {name: arcs_of(own) for name, own in outputs.items()}, skipped)
            if number == 0:
                self._warn(batch, outputs)
            yield batch

    def _items(self, records: Iterable[Record] | None) -> Iterator[_Item]:
        for record, outputs in in_step(records, list(self.systems.values()), self.encoding):
            if len(record) > self.max_words and not self.skip_long:
                way_out = ", or pass such sentences through unparsed with combine --skip-long"
                raise record.error(too_long(len(record), self.max_words) + way_out)
            yield _Item(record, outputs)

    def _tagged(self, records: list[Record], said: set[str]) -> list[Record]:
        bare = [at for at, record in enumerate(records) if set(record.sentence.upos) == {"_"}]
        if not bare or self.coverage is None or not self.coverage.tagged:
            return records
        first = records[bare[0]]
        if self.tagger is None and 2 * len(bare) > len(records):
            raise first.error(f"the input has no UPOS tags; tag it first, or {_HOW_TO_TAG}")
        if "untagged" not in said:
            said.add("untagged")
            fate = "are tagged first" if self.tagger else "will be parsed badly"
            log.warning("%s", first.error(f"sentences with no UPOS tags, like this one, {fate}"))
        if self.tagger is not None:
            for at, record in zip(bare, self._tagger.tag([records[b] for b in bare]), strict=True):
                records[at] = record
        return records

    def _warn(self, batch: Batch, outputs: Mapping[str, list[Output]]) -> None:
        trees = {
            name: [o.tree if isinstance(o, Record) else o.arcs.tree() for o in own]
            for name, own in outputs.items()
        }
        warnings = self.coverage.warnings(batch.sentences) if self.coverage else []
        for name, own in trees.items():
            if {head for tree in own for head in tree.heads} == {NO_HEAD}:
                warnings.append(f"{name} has no HEAD at all in its first {len(own):,} sentences")
        for warning in (*warnings, *label_clashes(trees, self.labels)):
            log.warning("warning: %s", warning)

    @cached_property
    def _tagger(self) -> "Tagger":
        from toolkit.tagging import Tagger

        assert self.tagger is not None
        return Tagger.load(self.tagger)
