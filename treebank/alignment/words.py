"""Matching the words of a stretch, as the CoNLL 2018 scorer does (Zeman and others, 2018)."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from treebank.alignment.text import Stretch
from treebank.alignment.tokens import Spelling, Token, folded, words_of, written

# In a gap, a word or two in the place of as few are taken for a misspelling of them.
_MISSPELT = 2


class Link(NamedTuple):
    """A word of each file, from 0. Unless `exact`, one is only a part or variant of the other."""

    ours: int
    theirs: int
    exact: bool


class _Word(NamedTuple):
    form: str
    start: int
    end: int
    multiword: bool


@lru_cache(maxsize=1 << 12)
def link_words(stretch: Stretch) -> tuple[Link, ...]:
    """The links of a stretch, in order. Each of their words has one at most.

    >>> link_words(Stretch(("e-mail",), ("e", "-mail"), written))
    (Link(ours=0, theirs=0, exact=False), Link(ours=0, theirs=1, exact=False))
    """
    ours, theirs = words_of(stretch.ours), words_of(stretch.theirs)
    if stretch.spelling is None:
        small = max(len(ours), len(theirs)) <= _MISSPELT
        return tuple(_overlaps(ours, theirs, 0, 0)) if small else ()
    links: list[Link] = []
    here = there = 0
    sides = (_spans(tokens, stretch.spelling) for tokens in (stretch.ours, stretch.theirs))
    for one, other in _matches(*sides):
        links += _overlaps(ours[here:one], theirs[there:other], here, there)
        links.append(Link(one, other, True))
        here, there = one + 1, other + 1
    return (*links, *_overlaps(ours[here:], theirs[there:], here, there))


def _spans(tokens: Sequence[Token], spelling: Spelling) -> list[_Word]:
    """The words, each with the characters of its token."""
    compared = str.lower if spelling is written else folded
    words, end = [], 0
    for token in tokens:
        text = spelling(token)
        start, end = end, end + len(text)
        if isinstance(token, str):
            words.append(_Word(text.lower(), start, end, False))
        else:
            words += [_Word(compared(form), start, end, True) for form in token.words]
    return words


def _matches(ours: Sequence[_Word], theirs: Sequence[_Word]) -> Iterator[tuple[int, int]]:
    """Words match by their characters, or by their forms where a multiword token is involved."""
    here = there = 0
    while here < len(ours) and there < len(theirs):
        one, other = ours[here], theirs[there]
        if one.multiword or other.multiword:
            here += not one.multiword and one.start < other.start
            there += not other.multiword and other.start < one.start
            end = one.end if one.multiword else other.end
            stop, their_stop = _multiword_span(ours, theirs, here, there, end)
            forms = ([w.form for w in side] for side in (ours[here:stop], theirs[there:their_stop]))
            yield from ((here + i, there + j) for i, j in _longest_common_subsequence(*forms))
            here, there = stop, their_stop
        elif (one.start, one.end) == (other.start, other.end):
            yield here, there
            here, there = here + 1, there + 1
        elif one.start <= other.start:
            here += 1
        else:
            there += 1


def _multiword_span(
    ours: Sequence[_Word], theirs: Sequence[_Word], here: int, there: int, end: int
) -> tuple[int, int]:
    """The words after the shortest span, up to `end` or further, that no multiword token leaves."""

    def inside(words: Sequence[_Word], at: int) -> bool:
        if at == len(words):
            return False
        return words[at].start < end if words[at].multiword else words[at].end <= end

    while inside(ours, here) or inside(theirs, there):
        if here < len(ours) and (there == len(theirs) or ours[here].start <= theirs[there].start):
            word, here = ours[here], here + 1
        else:
            word, there = theirs[there], there + 1
        if word.multiword:
            end = max(end, word.end)
    return here, there


def _longest_common_subsequence(ours: list[str], theirs: list[str]) -> Iterator[tuple[int, int]]:
    longest = [[0] * (len(theirs) + 1) for _ in range(len(ours) + 1)]
    for i in reversed(range(len(ours))):
        row, below = longest[i], longest[i + 1]
        for j in reversed(range(len(theirs))):
            row[j] = below[j + 1] + 1 if ours[i] == theirs[j] else max(below[j], row[j + 1])
    i = j = 0
    while i < len(ours) and j < len(theirs):
        if ours[i] == theirs[j]:
            yield i, j
            i, j = i + 1, j + 1
        elif longest[i][j] == longest[i + 1][j]:
            i += 1
        else:
            j += 1


def _overlaps(ours: list[str], theirs: list[str], here: int, there: int) -> list[Link]:
    """Link each of their words to the one of ours in which its middle falls."""
    if not ours or not theirs:
        return []
    ends, their_ends = (list(accumulate(map(len, forms))) for forms in (ours, theirs))
    scale = ends[-1] / their_ends[-1]
    return [
        Link(here + bisect_right(ends, (end - len(form) / 2) * scale), at, False)
        for at, (form, end) in enumerate(zip(theirs, their_ends, strict=True), there)
    ]
