"""Finding the way back after two files differ, and telling when they are different texts."""

from itertools import accumulate
from typing import NamedTuple

from treebank.alignment.cursor import Cursor
from treebank.alignment.tokens import folded
from treebank.errors import ArcweaveError
from treebank.record import Record

# Each search looks so many tokens ahead for so many characters in common. The first asks for
# much, lest a recurring phrase mislead it. The reach grows geometrically, so that a gap costs
# time in proportion to its length.
_SEARCHES = (48, 128), (48, 24), (384, 48), (3072, 48), (24_576, 64), (98_304, 64)
# How many tokens that differ on both sides make another text: if the files go on to agree, and
# if one of them ends first.
_LONGEST_DIFFERENCE = 1000
_LONGEST_LAST_DIFFERENCE = 100
_WORDS_SHOWN = 5


def next_anchor(ours: Cursor, theirs: Cursor, start: int) -> tuple[int, int] | None:
    """The fewest tokens to skip in each file, from `start`, for them to agree again or to end."""
    if not theirs.ahead(start, start + 1):
        return len(ours.ahead(start, start + _SEARCHES[0][0])), 0
    for reach, length in _SEARCHES:
        here, there = (_openings(side, start, reach, length) for side in (ours, theirs))
        anchors = [(here[text], there[text]) for text in here.keys() & there.keys()]
        if anchors := [anchor for anchor in anchors if any(anchor)]:
            return min(anchors, key=lambda anchor: (sum(anchor), anchor))
    left = [len(side.ahead(start, start + _LONGEST_DIFFERENCE)) for side in (ours, theirs)]
    return (left[0], left[1]) if min(left) < _LONGEST_DIFFERENCE else None


def _openings(cursor: Cursor, start: int, reach: int, length: int) -> dict[str, int]:
    """The `length` characters that begin at each token within reach, with their first offset."""
    tokens = list(map(folded, cursor.ahead(start, start + reach + length)))
    text = "".join(tokens)
    places = list(accumulate(map(len, tokens[:reach]), initial=0))
    return {text[places[at] : places[at] + length]: at for at in reversed(range(len(places)))}


class _Parting(NamedTuple):
    ours: tuple[Record, int] | None
    theirs: tuple[Record, int] | None


class Differences:
    """An account of where two files differ. Text that one of them merely lacks does not count."""

    def __init__(self, ours: Cursor, theirs: Cursor) -> None:
        self._cursors = ours, theirs
        self._agreed = 0
        self._unmatched = [0, 0]
        self._first: _Parting | None = None
        # The present run of differences, less the agreement since it began.
        self._run = 0
        self._latest: _Parting | None = None

    def agree(self, tokens: int) -> None:
        self._agreed += tokens
        self._run = max(0, self._run - tokens)

    def differ(self, ours: int, theirs: int) -> None:
        """Note that the next tokens have no counterparts, and refuse if that is too many."""
        if self._first is None:
            self._first = self._here()
        if ours and theirs and not self._run:
            self._latest = self._here()
        self._unmatched[0] += ours
        self._unmatched[1] += theirs
        self._run += min(ours, theirs)
        if self._run > _LONGEST_DIFFERENCE:
            raise self.refusal()

    def close(self) -> None:
        """Refuse files that end on different texts, or of which the greater part differs."""
        if self._run > _LONGEST_LAST_DIFFERENCE:
            raise self.refusal()
        if self._first and min(self._unmatched) >= self._agreed:
            raise _different_texts(self._first)

    def refusal(self) -> ArcweaveError:
        """The error for texts that part here, or where the present run of differences began."""
        return _different_texts(self._latest if self._run and self._latest else self._here())

    def _here(self) -> _Parting:
        return _Parting(*(cursor.place() for cursor in self._cursors))


def _different_texts(parting: _Parting) -> ArcweaveError:
    ours, theirs = parting
    if ours is None or theirs is None:
        record, word = next(filter(None, parting))
        return record.error("this sentence has no match: the other file has no words", word)
    return theirs[0].error(
        f"this is not the text of {ours[0].source}; they part at {_quoted(*theirs)}, "
        f"where the sentence at {ours[0].source}:{ours[0].line} has {_quoted(*ours)}",
        min(theirs[1], len(theirs[0])),
    )


def _quoted(record: Record, word: int) -> str:
    shown = " ".join(record.sentence.forms[word - 1 :][:_WORDS_SHOWN])
    return repr(shown) if shown else "its end"
