"""Where the words and arcs of a diagram go, in pixels from the start of the sentence."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from toolkit.drawing.words import Word
from toolkit.rendering.widths import cells

FORM_SIZE, LABEL_SIZE, TAG_SIZE = 17, 12, 10
_WORD_GAP, _PORT_GAP, _CORNERS = 18, 8, 28


class Span(NamedTuple):
    """The arc to `word`: where it leaves the head and meets the word, and its height in levels."""

    word: int
    start: float
    end: float
    level: int


class Layout(NamedTuple):
    """`centres` are those of the words. A root's span has no width and is above all others."""

    centres: list[float]
    spans: list[Span]
    width: float
    levels: int


def text_width(text: str, size: int) -> float:
    """A guess on the wide side, since the viewer chooses the font."""
    broad = sum(c.isupper() + (c in "mwMW@%") for c in text)
    slim = sum(c in "fijlrt.,:;'!" for c in text)
    return size * (0.62 * cells(text) + 0.17 * broad - 0.22 * slim)


def lay_out(words: Sequence[Word]) -> Layout:
    """Stack arcs over the shorter ones, and spread the words until every label fits its arc."""
    arcs = [(number, word.head) for number, word in enumerate(words, 1) if word.head > 0]
    arcs.sort(key=lambda arc: abs(arc[0] - arc[1]))
    levels = _levels(arcs, len(words))
    top = max(levels.values(), default=0) + 1
    levels |= {number: top for number, word in enumerate(words, 1) if word.head == 0}
    ports = _ports(words, levels)
    widths = [
        _WORD_GAP
        + max(
            text_width(word.form, FORM_SIZE),
            text_width(word.tag, TAG_SIZE),
            text_width(word.deprel, LABEL_SIZE) if word.head == 0 else 0,
            _PORT_GAP * len(ports[number]),
        )
        for number, word in enumerate(words, 1)
    ]
    # `steps[i]` leads to the centre of word `i + 1`, and the last one to the end.
    steps = [(one + other) / 2 for one, other in zip([0, *widths], [*widths, 0], strict=True)]
    for number, head in arcs:
        left, right = sorted((number, head))
        room = sum(steps[left:right]) + ports[right][number] - ports[left][number]
        lacking = text_width(words[number - 1].deprel, LABEL_SIZE) + _CORNERS - room
        if lacking > 0:
            steps[left:right] = [step + lacking / (right - left) for step in steps[left:right]]
    *centres, width = accumulate(steps)
    spans = []
    for number, level in sorted(levels.items()):
        head = words[number - 1].head or number
        start, end = (centres[at - 1] + ports[at][number] for at in (head, number))
        spans.append(Span(number, start, end, level))
    return Layout(centres, spans, width, max(levels.values(), default=0))


def _levels(shortest_first: list[tuple[int, int]], words: int) -> dict[int, int]:
    over_gap = [0] * words
    levels = {}
    for number, head in shortest_first:
        left, right = sorted((number, head))
        levels[number] = max(over_gap[left:right]) + 1
        over_gap[left:right] = [levels[number]] * (right - left)
    return levels


def _ports(words: Sequence[Word], levels: dict[int, int]) -> list[dict[int, float]]:
    """For each word, how far from its centre each arc ends. Low arcs take the outer places."""
    meeting: list[list[tuple[int, int, int]]] = [[] for _ in range(len(words) + 1)]
    for number, level in levels.items():
        head = words[number - 1].head or number
        for here, there in {(number, head), (head, number)}:
            side = (there > here) - (there < here)
            meeting[here].append((side, -side * level, number))
    return [
        {arc[2]: _PORT_GAP * (at - (len(arcs) - 1) / 2) for at, arc in enumerate(sorted(arcs))}
        for arcs in meeting
    ]
