"""For each sentence of one file, the words of another file that answer to its words."""

from collections.abc import Iterable, Iterator
from itertools import tee
from typing import Generic, NamedTuple, TypeVar

from treebank.alignment.text import Stretch, stretches
from treebank.alignment.tokens import words_of
from treebank.alignment.words import link_words
from treebank.record import Record

Theirs = TypeVar("Theirs", bound=Record)


class Counterpart(NamedTuple, Generic[Theirs]):
    """A sentence of the other file, and maps from its word numbers to those of our sentence.

    `same` holds the words that both have, and `near` those that were split, joined or misspelt.
    """

    record: Theirs
    same: dict[int, int]
    near: dict[int, int]


def counterparts(
    ours: Iterable[Record], theirs: Iterable[Theirs]
) -> Iterator[list[Counterpart[Theirs]]]:
    """For each of our sentences, those of theirs that share words with it."""
    (ours, our_sentences), (theirs, their_sentences) = tee(ours), tee(theirs)
    found: list[Counterpart[Theirs]] = []
    start = end = their_start = their_end = 0
    for here, there, size, exact in _runs(stretches(ours, theirs)):
        while True:
            # A run of no words only tells how far both files have come.
            while end < here + bool(size):
                if end:
                    yield found
                found, start, end = [], end, end + len(next(our_sentences))
            while their_end < there + bool(size):
                record = next(their_sentences)
                their_start, their_end = their_end, their_end + len(record)
            if not size:
                break
            if not found or found[-1].record is not record or there == their_start:
                found.append(Counterpart(record, {}, {}))
            count = min(size, end - here, their_end - there)
            word, their_word = here - start + 1, there - their_start + 1
            numbers = range(their_word, their_word + count), range(word, word + count)
            (found[-1].same if exact else found[-1].near).update(zip(*numbers, strict=True))
            if count == size:
                break
            here, there, size = here + count, there + count, size - count
    if end:
        yield found


def word_pairs(aligned: Iterable[Stretch]) -> Iterator[tuple[int, int]]:
    """The words that both files have, numbered through each from 0."""
    for here, there, size, exact in _runs(aligned):
        if exact:
            yield from zip(range(here, here + size), range(there, there + size), strict=True)


def _runs(aligned: Iterable[Stretch]) -> Iterator[tuple[int, int, int, bool]]:
    """Runs of linked words: where each starts in both files, its length, and if it is exact."""
    here = there = 0
    for stretch in aligned:
        size = their_size = len(words_of(stretch.ours))
        if stretch.ours == stretch.theirs:
            yield here, there, size, True
        else:
            their_size = len(words_of(stretch.theirs))
            for ours, theirs, exact in link_words(stretch):
                yield here + ours, there + theirs, 1, exact
            yield here + size, there + their_size, 0, False
        here, there = here + size, there + their_size
