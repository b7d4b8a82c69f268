"""Reading a parser's file in step with a text that it must match word for word."""

from collections.abc import Iterable, Iterator
from itertools import zip_longest

from treebank.alignment import Counterpart
from treebank.errors import error_at
from treebank.record import Record


def identical(
    text: Iterable[Record], file: Iterable[Record], source: str
) -> Iterator[list[Counterpart[Record]]]:
    """What `counterparts` gives, after refusing any difference of words or sentences."""
    origin = "the input"
    for number, (ours, theirs) in enumerate(zip_longest(text, file), 1):
        if ours is None or theirs is None:
            longer, ended = (theirs, origin) if ours is None else (ours, source)
            cause = f"sentence {number} has no match: {ended} ends after {number - 1}"
            raise error_at(longer.source, longer.line, cause)
        origin = ours.source
        if ours.sentence.forms != theirs.sentence.forms:
            pairs = enumerate(zip_longest(theirs.sentence.forms, ours.sentence.forms), 1)
            word, pair = next((word, pair) for word, pair in pairs if pair[0] != pair[1])
            here, there = ("no word" if form is None else f"'{form}'" for form in pair)
            cause = (
                f"the tokens differ at word {word} of sentence {number}: {here} here, "
                f"{there} in the sentence at {ours.source}:{ours.line}"
            )
            raise theirs.error(cause, min(word, len(theirs)))
        words = range(1, len(ours) + 1)
        yield [Counterpart(theirs, dict(zip(words, words, strict=True)), {})]
