"""A tree for the terminal: a word a line, and an upright line from each head to its dependents."""

from collections.abc import Sequence

from toolkit.drawing.words import words_of
from toolkit.rendering.widths import cells
from treebank.record import Record
from treebank.sentence import Sentence
from treebank.tree import NO_HEAD, Tree


def terminal(sentence: Record | Sentence, tree: Tree) -> str:
    """Lines of box-drawing text. The form comes last, so no script can upset the columns.

    >>> blank = ("_",) * 3
    >>> sentence = Sentence(("The", "birds", "sing"), blank, blank, blank, blank)
    >>> print(terminal(sentence, Tree((2, 3, 0), ("det", "nsubj", "root"))), end="")
        ╭─► 1  det    The
      ╭►╰── 2  nsubj  birds
    ─►╰──── 3  root   sing
    """
    words = words_of(sentence, tree)
    digits = len(str(len(words)))
    columns = [_padded([word.deprel for word in words]), _padded([word.tag for word in words])]
    rows = zip(_branches(tree.heads), *columns, words, strict=True)
    return "".join(
        f"{branch} {number:>{digits}}  {deprel}{tag}{word.form}\n"
        for number, (branch, deprel, tag, word) in enumerate(rows, 1)
    )


def _padded(column: list[str]) -> list[str]:
    width = max(map(cells, column), default=0)
    return [text + " " * (width + 2 - cells(text)) if width else "" for text in column]


def _branches(heads: Sequence[int]) -> list[str]:
    """Each word's stretch of the picture. It is built outwards from the word, then turned round."""
    spans: dict[int, tuple[int, int]] = {}
    for word, head in enumerate(heads, 1):
        if head > 0:
            first, last = spans.get(head, (head, head))
            spans[head] = min(first, word), max(last, word)
    place = _places(heads, spans)
    edge = max(place.values(), default=0) + 3
    grid = [[" "] * edge for _ in heads]
    for word, (row, head) in enumerate(zip(grid, heads, strict=True), 1):
        own = place.get(word, -1)
        row[: own + 1] = "─" * (own + 1)
        if head != NO_HEAD:
            end = place.get(head, edge)
            row[own + 1 : end] = "►".ljust(end - own - 1, "─")
    # Upright lines come last, and so pass in front of the arcs that they cross.
    for head, (first, last) in spans.items():
        for word in range(first, last + 1):
            joint = "├" if head in (word, heads[word - 1]) else "│"
            grid[word - 1][place[head]] = {first: "╭", last: "╰"}.get(word, joint)
    return ["".join(reversed(row)) for row in grid]


def _places(heads: Sequence[int], spans: dict[int, tuple[int, int]]) -> dict[int, int]:
    """How far from the words each head's line stands: beyond its dependents', and on no other."""
    order = [word for word, head in enumerate(heads, 1) if head <= 0]
    dependents: dict[int, list[int]] = {head: [] for head in spans}
    for word, head in enumerate(heads, 1):
        if head > 0:
            dependents[head].append(word)
    for word in order:
        order += dependents.get(word, [])
    place: dict[int, int] = {}
    taken: set[tuple[int, int]] = set()
    for head in filter(spans.__contains__, reversed(order)):
        rows = range(spans[head][0], spans[head][1] + 1)
        column = 2 + max(place.get(word, 0) for word in dependents[head])
        while any((row, column) in taken for row in rows):
            column += 2
        place[head] = column
        taken.update((row, column) for row in rows)
    return place
