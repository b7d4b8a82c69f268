"""A caller's `conllu.TokenList`s through a job, and back as copies with their trees."""

from collections import Counter, deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import tee
from pathlib import Path
from typing import Any

from conllu import Token, TokenList

from toolkit.drawing.notebook import ParsedSentence
from toolkit.inputs.reader import Batch, InputReader, WarningLog
from toolkit.inputs.systems import System
from toolkit.interop.tokenlists import to_record, to_tokenlist, with_tags, with_tree
from toolkit.parallel.workers import mapped
from toolkit.pipeline.parsing import Job, OutputTree, closing_warnings
from toolkit.tokenising.passages import split_lines
from treebank import UsageError
from treebank.reading import read_records
from treebank.record import Record

Sentences = Iterable[TokenList] | TokenList | Path
# Outside parsers' outputs for one text, in a list or by name.
Outputs = Sequence[Sentences] | Mapping[str, Sentences]
# Plain text, whole or line by line.
Text = str | Iterable[str]

_USE_PIPE = "for several texts, use Parser.pipe(texts)"


@dataclass(frozen=True)
class Run:
    """A job, how its input is read, where its warnings go, and where it runs."""

    job: Job
    reader: InputReader
    warnings: WarningLog
    jobs: int = 1
    scheduler: str | None = None

    def parse(self, given: Sentences | Text) -> Iterator[list[TokenList]]:
        """Each sentence's best trees. On one core, no more than a batch is read ahead."""
        if isinstance(given, Path):
            return self.parse_batches(self.reader.read(given))
        if self.reader.format not in ("conllu", "text"):
            raise UsageError(f"{self.reader.format} output is read from a file; give its Path")
        if isinstance(given, str) or self.reader.format == "text":
            return self.parse_batches(self.reader.read_text(self._lines(given), "<text>"))
        if self.reader.offsets:
            raise UsageError("`offsets=True` needs plain text as input, not sentences")
        read, originals = tee(_sentences(given))
        return self.parse_batches(self.reader.batches(records_of(read)), originals)

    def pipe(self, texts: Iterable[object]) -> Iterator[list[TokenList]]:
        """Each text's sentences with their best tree. Batches run across the texts."""
        numbers: deque[int] = deque()
        # A list of sentences for each text that has been read, after the first `done` texts.
        pending: deque[list[TokenList]] = deque()
        done = 0

        def strings() -> Iterator[str]:
            for at, text in enumerate(texts):
                if not isinstance(text, str):
                    raise UsageError(f"<text {at}>: expected a string, not {type(text).__name__}")
                pending.append([])
                yield text

        def batches() -> Iterator[Batch]:
            for batch in self.reader.read_texts(strings()):
                numbers.extend(batch.documents)
                yield batch

        for [best] in self.parse_batches(batches()):
            number = numbers.popleft()
            yield from (pending.popleft() for _ in range(number - done))
            pending[0].append(best)
            done = number
        yield from pending

    def parse_batches(
        self, batches: Iterable[Batch], given: Iterable[TokenList] = ()
    ) -> Iterator[list[TokenList]]:
        """Copies of the `given` sentences with their best trees, or else sentences made afresh."""
        job, originals = self.job.portable() if self.scheduler else self.job, iter(given)
        tally: Counter[str] = Counter()
        for parsed in mapped(job.trees, batches, self.jobs, self.scheduler):
            self.warnings.add(parsed.warnings)
            tally.update(parsed.tally)
            for record, best in parsed.sentences:
                base = self._tagged(next(originals, None), record)
                yield [self._with_tree(base, output) for output in best]
        self.warnings.add(closing_warnings(tally))

    def _tagged(self, original: TokenList | None, record: Record) -> TokenList:
        if original is None:
            return to_tokenlist(record)
        # A sentence that came without tags may have gained them on the way.
        untagged = all(token.get("upos") in (None, "", "_") for token in original)
        retagged = untagged or self.job.ensemble.retag or self.reader.merging.merge_tags
        return with_tags(original, record.sentence) if retagged else original

    def _with_tree(self, base: TokenList, output: OutputTree) -> TokenList:
        tree, confidence, notes = output
        parsed = with_tree(
            base, tree, keep_enhanced=self.job.keep_enhanced, notes=notes, confidence=confidence
        )
        return ParsedSentence(parsed, parsed.metadata, parsed.default_fields)

    def _lines(self, text: Iterable[object]) -> Iterator[str]:
        """The lines of one text. A piece of it with no line end may be meant as a text apart."""
        ended = True
        for piece in [text] if isinstance(text, str) else text:
            if not isinstance(piece, str):
                raise UsageError(f"plain text is made of strings, not of {type(piece).__name__}")
            if not ended and self.reader.layout == "running":
                caution = f"warning: the strings are read as the lines of one text; {_USE_PIPE}"
                self.warnings.add({"lines": caution})
            ended = piece.endswith(("\n", "\r"))
            yield from split_lines(piece) or [""]


def listed(sentences: Sentences) -> list[TokenList] | Path:
    """What can be read twice."""
    return Path(sentences) if isinstance(sentences, Path | str) else list(_sentences(sentences))


def records_of(sentences: Sentences, encoding: str | None = None) -> Iterator[Record]:
    """Stream the sentences, or those of the file."""
    if isinstance(sentences, Path | str):
        return read_records(sentences, encoding)
    return (to_record(sentence, at) for at, sentence in enumerate(_sentences(sentences), 1))


def system_of(sentences: Sentences) -> System:
    """The same for a parser's output, in which a head that is no word costs only its vote."""
    if isinstance(sentences, Path | str):
        return sentences
    return list(records_of(map(_with_readable_heads, _sentences(sentences))))


def _with_readable_heads(sentence: TokenList) -> TokenList:
    """A negative head becomes one past the end, which the reader of systems counts as a slip."""

    def negative(token: Token) -> bool:
        return isinstance(head := token.get("head"), int) and head < 0

    if not isinstance(sentence, TokenList) or not any(map(negative, sentence)):
        return sentence
    tokens = [
        Token(token, head=len(sentence) + 1) if negative(token) else token for token in sentence
    ]
    return TokenList(tokens, sentence.metadata)


def _sentences(given: Iterable[Any]) -> Iterator[TokenList]:
    for sentence in [given] if isinstance(given, TokenList) else given:
        if isinstance(sentence, str):
            raise UsageError(f"expected sentences, each a conllu.TokenList, not str; {_USE_PIPE}")
        yield sentence
