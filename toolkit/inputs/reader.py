"""From the user's file to batches that are fit to parse: tokenised, and not too long."""

import logging
import re
import sys
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from parsers.neural.examples import States
from toolkit.inputs.excerpts import ConlluExcerpt, TextExcerpt, cut_conllu, cut_text
from toolkit.inputs.merging import Aligned, AlignedSystems, MergeSettings
from toolkit.inputs.systems import System
from toolkit.inputs.tags import TagVotes, with_voted_tags
from toolkit.tokenising import Tokeniser
from toolkit.tokenising.passages import Layout, Passage, cut_passages, split_lines
from treebank import KBestArcs, Sentence, UsageError
from treebank.batching import BATCH_WORDS, batches
from treebank.errors import error_at
from treebank.reading import read_records
from treebank.record import COLUMNS, Record
from treebank.textfiles import read_chunks, read_lines, source_name

log = logging.getLogger("arcweave")

MAX_WORDS = 2000
HOW_TO_TAG = (
    'name a model with `tagger`, as in `tagger="english"`, or fit one with `train(tagger=True)`'
)
_COHORT = re.compile(r'"<.+>"\s*')


def too_long(words: int, limit: int) -> str:
    """The complaint about a sentence past the limit."""
    return f"{words:,} words are more than the limit of {limit:,}; raise `max_words`"


def layout_of(presegmented: bool, pretokenized: bool, line_documents: bool = False) -> Layout:
    """The layout of plain text. Pretokenized text is presegmented too."""
    if line_documents:
        if presegmented or pretokenized:
            raise UsageError("with `line_documents=True` a line is a document, not a sentence")
        return "documents"
    return "pretokenized" if pretokenized else "presegmented" if presegmented else "running"


def _prose(lines: Iterable[str], source: str) -> Iterator[str]:
    for number, line in enumerate(lines, 1):
        if line.startswith("1\t") and line.count("\t") == len(COLUMNS) - 1:
            raise error_at(source, number, "this is CoNLL-U, but was given as plain text")
        if number == 1 and _COHORT.fullmatch(line):
            raise error_at(source, number, "this is a CG-3 stream, but was given as plain text")
        yield line


@dataclass(frozen=True)
class Batch:
    """Sentences to parse, with the outside parsers' arcs for them.

    `skipped` holds the sentences that are too long, by their place among all of the batch.
    `first` marks the opening batch of an input. `warnings` holds a message for each kind of
    trouble; they travel with the batch, since a worker may be on another machine.
    `tag_votes` are the outside parsers' tags, if those are to be merged. `documents` come from
    `read_texts`: the number of each sentence's text, from 0, with the skipped in their places.
    Preparing a batch adds the `forms` that backends are to see, a pretrained encoder's `states`,
    and the `tagger_arcs` of the pass that tagged it.
    """

    records: Sequence[Record]
    outside: Mapping[str, Sequence[KBestArcs]] = field(default_factory=dict)
    skipped: Mapping[int, Record] = field(default_factory=dict)
    first: bool = False
    plain_text: bool = False
    warnings: Mapping[str, str] = field(default_factory=dict)
    tag_votes: TagVotes = field(default_factory=dict)
    documents: Sequence[int] = ()
    forms: Sequence[tuple[str, ...]] | None = None
    states: States | None = None
    tagger_arcs: Sequence[KBestArcs] | None = None

    @property
    def sentences(self) -> list[Sentence]:
        return [record.sentence for record in self.records]

    @property
    def normalised(self) -> list[Sentence]:
        """The sentences as backends see them."""
        if self.forms is None:
            return self.sentences
        pairs = zip(self.sentences, self.forms, strict=True)
        return [own if own.forms == forms else replace(own, forms=forms) for own, forms in pairs]

    def voted(self) -> Self:
        """The same with the tags that win the vote, if there is one to hold."""
        if not self.tag_votes:
            return self
        return replace(self, records=with_voted_tags(self.records, self.tag_votes), tag_votes={})

    def warned(self, **warnings: str) -> Self:
        """The same with further warnings."""
        return replace(self, warnings={**self.warnings, **warnings})


# What a worker is sent: a batch, or the text of one.
Part = Batch | ConlluExcerpt | TextExcerpt


class WarningLog:
    """Logs the first warning of each kind that the batches of a run bring."""

    def __init__(self) -> None:
        self._said: set[str] = set()

    def add(self, warnings: Mapping[str, str]) -> None:
        for kind, warning in warnings.items():
            if kind not in self._said:
                self._said.add(kind)
                log.warning("%s", warning)


@dataclass(frozen=True)
class InputReader:
    """How input is read. `labels` are those that the model knows.

    Any `layout` but running text implies that the `format` is plain text. Its tokens get their
    places in it with `offsets`, and `expand_tokens` splits the multiword ones among those given.
    """

    systems: Mapping[str, System] = field(default_factory=dict)
    labels: Sequence[str] = ()
    tokeniser: Tokeniser = field(default_factory=Tokeniser)
    format: str = "conllu"
    encoding: str | None = None
    max_words: int = MAX_WORDS
    skip_long: bool = False
    layout: Layout = "running"
    merging: MergeSettings = field(default_factory=MergeSettings)
    offsets: bool = False
    expand_tokens: bool = False

    def __post_init__(self) -> None:
        if self.layout != "running":
            object.__setattr__(self, "format", "text")
        if self.expand_tokens and self.layout != "pretokenized":
            raise UsageError("`expand_tokens=True` goes with `pretokenized=True`")
        if self.expand_tokens and self.tokeniser.model is None:
            raise UsageError(f"`expand_tokens=True` needs a tokeniser and tagger; {HOW_TO_TAG}")
        own = replace(self.tokeniser, offsets=self.offsets, expands=self.expand_tokens)
        object.__setattr__(self, "tokeniser", own)

    @property
    def files(self) -> list[str | Path]:
        """The outside parsers' files."""
        return [source for source in self.systems.values() if isinstance(source, str | Path)]

    def read(self, path: str | Path | None) -> Iterator[Batch]:
        """The batches of a file; with None, of the text in the outside parsers' files."""
        self._check_offsets(path)
        if path is None:
            return self.batches(None)
        if self.format == "conllu":
            return self.batches(read_records(path, self.encoding))
        if self.format == "text":
            return self.read_text(read_lines(path, self.encoding, verbatim=True), source_name(path))
        from treebank.taggers import read_tagged

        return self.batches(read_tagged(path, self.format, self.encoding))

    def read_text(self, lines: Iterable[str], source: str) -> Iterator[Batch]:
        """The batches of plain text, not yet tagged."""
        excerpts = self._cut_text(lines, source)
        if not self.systems:
            return self._in_sequence(excerpts)
        records = self.tokeniser.read_text(_prose(lines, source), source, self.layout)
        return map(self._of_text, self.batches(records))

    def read_texts(self, texts: Iterable[str]) -> Iterator[Batch]:
        """The batches of many texts. Each has its own sentences, `sent_id`s and offsets."""
        self._check_tokeniser()
        numbers: deque[int] = deque()

        def passages() -> Iterator[Passage]:
            for number, text in enumerate(texts):
                source = f"<text {number}>"
                yield from cut_passages(_prose(split_lines(text), source), source, self.layout)

        def records() -> Iterator[Record]:
            for record in self.tokeniser.read_passages(passages()):
                numbers.append(int(record.source.removeprefix("<text ")[:-1]))
                yield record

        for batch in self.batches(records()):
            size = len(batch.records) + len(batch.skipped)
            yield replace(self._of_text(batch), documents=[numbers.popleft() for _ in range(size)])

    def parts(self, path: str | Path | None) -> Iterator[Part]:
        """The batches of `read`, left as text wherever `batch` can read them apart."""
        self._check_offsets(path)
        if path is None or self.systems or self.format not in ("conllu", "text"):
            return self.read(path)
        if self.format == "text":
            return self._cut_text(read_lines(path, self.encoding, verbatim=True), source_name(path))
        return cut_conllu(read_chunks(path, self.encoding), source_name(path))

    def batch(self, part: Part) -> Batch:
        """One of `parts` as a batch."""
        if isinstance(part, Batch):
            return part
        records = part.records(self.tokeniser) if isinstance(part, TextExcerpt) else part.records()
        whole = next(self.batches(records, sys.maxsize), Batch([]))
        first = part.first and bool(whole.records)
        whole = replace(whole, first=first)
        return self._of_text(whole) if isinstance(part, TextExcerpt) else whole

    def _of_text(self, batch: Batch) -> Batch:
        given = self.layout == "pretokenized" and not self.expand_tokens
        if given and (found := self.tokeniser.unexpanded(batch.records)):
            record, form, words = found
            cause = (
                f"tokens like '{form}' stay as given, though the model knows it as "
                f"'{' '.join(words)}'; `expand_tokens=True` splits them"
            )
            batch = batch.warned(unexpanded=f"warning: {record.source}:{record.line}: {cause}")
        return replace(batch, plain_text=True)

    def _check_offsets(self, path: str | Path | None) -> None:
        if self.offsets and (path is None or self.format != "text"):
            raise UsageError("`offsets=True` needs plain text as input, with `text=True`")

    def _check_tokeniser(self) -> None:
        if self.tokeniser.model is None and self.layout != "pretokenized":
            raise UsageError(f"plain text needs a tokeniser and tagger; {HOW_TO_TAG}")

    def _cut_text(self, lines: Iterable[str], source: str) -> Iterator[TextExcerpt]:
        self._check_tokeniser()
        return cut_text(_prose(lines, source), source, self.layout)

    def _in_sequence(self, excerpts: Iterable[TextExcerpt]) -> Iterator[Batch]:
        before = 0
        for excerpt in excerpts:
            yield (batch := self.batch(replace(excerpt, before=before)))
            before += len(batch.records) + len(batch.skipped)

    def batches(
        self, records: Iterable[Record] | None, words: int = BATCH_WORDS
    ) -> Iterator[Batch]:
        """Cut sentences into batches, and join the outside parsers' arcs to them."""
        systems = AlignedSystems(self.systems, self.merging, self.labels, self.encoding)
        sentences = (self._within_limit(own) for own in systems.sentences(records))
        if self.merging.merge_tags:
            # Every sentence of a CoNLL-U Plus file needs columns for the tags, even a skipped one.
            sentences = (replace(s, record=s.record.retagged(s.record.sentence)) for s in sentences)
        for number, items in enumerate(batches(sentences, words)):
            skipped = {at: i.record for at, i in enumerate(items) if len(i) > self.max_words}
            kept = [item for at, item in enumerate(items) if at not in skipped]
            yield Batch(
                [item.record for item in kept],
                systems.votes(kept),
                skipped,
                first=number == 0,
                tag_votes=systems.tag_votes(kept),
            )

    def _within_limit(self, sentence: Aligned) -> Aligned:
        if len(sentence) > self.max_words and not self.skip_long:
            way_out = ", or pass such sentences through unparsed with `skip_long=True`"
            raise sentence.record.error(too_long(len(sentence), self.max_words) + way_out)
        return sentence
