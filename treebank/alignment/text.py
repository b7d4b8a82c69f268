"""Cutting two tokenisations of a text into the stretches that answer to each other."""

from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher
from typing import NamedTuple

from treebank.alignment.cursor import Cursor
from treebank.alignment.gaps import Differences, next_anchor
from treebank.alignment.tokens import SPELLINGS, Multiword, Spelling, Token, folded, written
from treebank.record import Record

# Looking no further at a time keeps the work linear in a sentence of any length.
_STEP = 256


class Stretch(NamedTuple):
    """Tokens of both files that are one text under `spelling`, or with None a gap."""

    ours: tuple[Token, ...]
    theirs: tuple[Token, ...]
    spelling: Spelling | None


def stretches(our_records: Iterable[Record], their_records: Iterable[Record]) -> Iterator[Stretch]:
    """Every token of both files, in order. Different texts are refused where they part.

    Tokens are compared as they are written first. Only where that fails, and the CoNLL 2018
    scorer would give up, are they compared by looser spellings, and then is a gap looked for.
    """
    ours, theirs = Cursor(our_records), Cursor(their_records)
    differences = Differences(ours, theirs)
    while tokens := ours.rest_of_sentence(_STEP):
        same = _common_start(tokens, theirs.ahead(0, len(tokens)))
        recut = gap = None
        if same < len(tokens) and not (recut := _recut(ours, theirs, same)):
            same, gap = _gap(ours, theirs, same)
        if same:
            differences.agree(same)
            yield Stretch(ours.take(same), theirs.take(same), written)
        if recut:
            differences.agree(recut[0])
            yield Stretch(ours.take(recut[0]), theirs.take(recut[1]), recut[2])
        elif same < len(tokens):
            yield from _across(ours, theirs, gap, differences)
    while tokens := theirs.rest_of_sentence(_STEP):
        yield from _across(ours, theirs, (0, len(tokens)), differences)
    differences.close()


def _common_start(ours: list[Token], theirs: list[Token]) -> int:
    if ours != theirs:
        for at, (one, other) in enumerate(zip(ours, theirs, strict=False)):
            if one != other:
                return at
    return len(theirs)


def _recut(ours: Cursor, theirs: Cursor, start: int) -> tuple[int, int, Spelling] | None:
    """How many tokens of each file, from `start`, spell one text, and under which spelling."""
    for spelling in SPELLINGS:
        here = there = start
        while sizes := _to_common_boundary(ours, theirs, here, there, spelling):
            here, there = here + sizes[0], there + sizes[1]
            # The scorer lets words that were cut differently match those of a multiword token
            # that follows, so the two must stay in one stretch.
            following = *ours.ahead(here, here + 1), *theirs.ahead(there, there + 1)
            if sizes == (1, 1) or Multiword not in map(type, following):
                break
        if here > start:
            return here - start, there - start, spelling
    return None


def _to_common_boundary(
    ours: Cursor, theirs: Cursor, here: int, there: int, spelling: Spelling
) -> tuple[int, int] | None:
    """The fewest tokens on each side that spell the same, if any do."""
    cursors, offsets = (ours, theirs), [here, there]
    behind, owed = 0, ""
    while True:
        at = offsets[behind]
        token = cursors[behind].ahead(at, at + 1)
        if not token or not (text := spelling(token[0])):
            return None
        offsets[behind] += 1
        if text == owed:
            return offsets[0] - here, offsets[1] - there
        if owed.startswith(text):
            owed = owed[len(text) :]
        elif text.startswith(owed):
            behind, owed = 1 - behind, text[len(owed) :]
        else:
            return None


def _gap(ours: Cursor, theirs: Cursor, same: int) -> tuple[int, tuple[int, int] | None]:
    """How many of the `same` tokens stand before the gap, and its size in each file."""
    gap = next_anchor(ours, theirs, same)
    if same and gap and not all(gap):
        # A skipped sentence may begin like the next one, to which those tokens then belong.
        longer, size = ours if gap[0] else theirs, max(gap)
        if longer.starts_sentence(size) and longer.ahead(size, size + same) == ours.ahead(0, same):
            return 0, gap
    return same, gap


def _across(
    ours: Cursor, theirs: Cursor, gap: tuple[int, int] | None, differences: Differences
) -> Iterator[Stretch]:
    """The stretches of a gap, in which runs too short to be anchors may still agree."""
    if gap is None:
        raise differences.refusal()
    whole = Stretch(tuple(ours.ahead(0, gap[0])), tuple(theirs.ahead(0, gap[1])), None)
    parts = list(_parts(whole.ours, whole.theirs))
    # Any two texts have some commas and articles in common.
    if 2 * sum(len(part.ours) for part in parts if part.spelling) < min(gap):
        parts = [whole]
    for part in parts:
        if part.spelling:
            differences.agree(len(part.ours))
        else:
            differences.differ(len(part.ours), len(part.theirs))
        ours.take(len(part.ours))
        theirs.take(len(part.theirs))
        yield part


def _parts(ours: tuple[Token, ...], theirs: tuple[Token, ...]) -> Iterator[Stretch]:
    matcher = SequenceMatcher(None, list(map(folded, ours)), list(map(folded, theirs)))
    for change, start, stop, their_start, their_stop in matcher.get_opcodes():
        pairs = [(ours[start:stop], theirs[their_start:their_stop])]
        if change == "equal":
            pairs = [((one,), (other,)) for one, other in zip(*pairs[0], strict=True)]
        yield from (Stretch(*pair, _common_spelling(*pair)) for pair in pairs)


def _common_spelling(ours: tuple[Token, ...], theirs: tuple[Token, ...]) -> Spelling | None:
    for spelling in SPELLINGS if ours and theirs else ():
        one, other = list(map(spelling, ours)), list(map(spelling, theirs))
        if all(one) and all(other) and "".join(one) == "".join(other):
            return spelling
    return None
