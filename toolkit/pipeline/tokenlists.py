"""A caller's `conllu.TokenList`s through a job, and back as copies with their trees."""

import re
from collections.abc import Iterable, Iterator
from itertools import tee
from pathlib import Path
from typing import Any

from conllu import Token, TokenList

from toolkit.inputs.reader import Batch, InputReader, WarningLog
from toolkit.inputs.systems import System
from toolkit.interop.tokenlists import to_record, to_tokenlist, with_tags, with_tree
from toolkit.pipeline.parsing import Job
from treebank import UsageError
from treebank.reading import read_records
from treebank.record import Record

Sentences = Iterable[TokenList] | TokenList | Path
# Plain text, whole or line by line.
Text = str | Iterable[str]

_LINE_END = re.compile(r"\r\n?|\n")


def parse_input(
    job: Job, reader: InputReader, given: Sentences | Text
) -> Iterator[list[TokenList]]:
    """Each sentence's best trees. No more than a batch of `given` is read ahead."""
    if isinstance(given, Path):
        return parse_batches(job, reader.read(given))
    if isinstance(given, str) or reader.format == "text":
        return parse_batches(job, reader.read_text(_lines(given), "<text>"))
    read, originals = tee(_sentences(given))
    return parse_batches(job, reader.batches(records_of(read)), originals)


def parse_batches(
    job: Job, batches: Iterable[Batch], given: Iterable[TokenList] = ()
) -> Iterator[list[TokenList]]:
    """Copies of the `given` sentences with their best trees, or else sentences made afresh."""
    originals, warnings = iter(given), WarningLog()
    for batch in batches:
        parse = job.parse(batch)
        warnings.add(parse.batch.warnings)
        for record, output_trees in zip(parse.batch.records, job.output_trees(parse), strict=True):
            base = next(originals, None) or to_tokenlist(record)
            # A sentence that came without tags may have gained them on the way.
            retagged = job.ensemble.retag or batch.tag_votes
            if retagged or all(token.get("upos") in (None, "", "_") for token in base):
                base = with_tags(base, record.sentence)
            yield [
                with_tree(
                    base, tree, keep_enhanced=job.keep_enhanced, notes=notes, confidence=confidence
                )
                for tree, confidence, notes in output_trees
            ]


def listed(sentences: Sentences) -> list[TokenList] | Path:
    """What can be read twice."""
    return Path(sentences) if isinstance(sentences, Path | str) else list(_sentences(sentences))


def records_of(sentences: Sentences) -> Iterator[Record]:
    """Stream the sentences, or those of the file."""
    if isinstance(sentences, Path | str):
        return read_records(sentences)
    return (to_record(sentence, at) for at, sentence in enumerate(_sentences(sentences), 1))


def path_or_records(sentences: Sentences) -> str | Path | list[Record]:
    """A file's name as it is, and sentences as records."""
    return sentences if isinstance(sentences, Path | str) else list(records_of(sentences))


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


def _sentences(given: Iterable[Any]) -> Iterable[TokenList]:
    return [given] if isinstance(given, TokenList) else given


def _lines(text: Iterable[object]) -> Iterator[str]:
    for piece in [text] if isinstance(text, str) else text:
        if not isinstance(piece, str):
            raise UsageError(f"plain text is made of strings, not of {type(piece).__name__}")
        lines = _LINE_END.split(piece.removeprefix("\ufeff"))
        yield from lines[:-1] if len(lines) > 1 and not lines[-1] else lines
