"""Trees as SVG: the words in a row, and labelled arcs above them."""

import unicodedata
from collections.abc import Iterable, Sequence
from html import escape
from math import ceil, copysign

from toolkit.drawing.layout import FORM_SIZE, LABEL_SIZE, TAG_SIZE, Span, lay_out, text_width
from toolkit.drawing.words import Word, words_of
from treebank.record import Record
from treebank.sentence import Sentence
from treebank.tree import Tree

_MARGIN, _LEVEL, _WORD_ROW, _RADIUS = 16, 26, 40, 9
# Light and dark. The picture brings its own paper, so it is legible even where the page's theme
# is not the one that the browser reports.
_COLOURS = {
    "paper": ("#ffffff", "#0d1117"),
    "form": ("#1f2328", "#e6edf3"),
    "tag": ("#59636e", "#9198a1"),
    "arc": ("#0b62c4", "#6cb2ff"),
    "crossing": ("#b8430b", "#ffa066"),
}
_DARK = "".join(f".arcweave-{part}{{color:{dark}}}" for part, (_, dark) in _COLOURS.items())


def svg(sentence: Record | Sentence, tree: Tree) -> str:
    """A whole SVG document. Arcs that cross others have a colour of their own."""
    return stacked_svg([(sentence, tree)])


def stacked_svg(sentences: Iterable[tuple[Record | Sentence, Tree]]) -> str:
    """One SVG document with the sentences under each other."""
    parts, texts, width, height = [], [], 0.0, _MARGIN
    for sentence, tree in sentences:
        words = words_of(sentence, tree)
        elements, own_width, own_height = _diagram(words, tree.crossing())
        parts += [f'<g transform="translate({_MARGIN} {height})">', *elements, "</g>"]
        texts.append(" ".join(word.form for word in words))
        width, height = max(width, own_width), height + own_height + _MARGIN
    width = ceil(width) + 2 * _MARGIN
    title = f"Dependency tree: {texts[0]}" if len(texts) == 1 else "Dependency trees"
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" role="img" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" text-anchor="middle" '
        'font-family="Helvetica, Arial, sans-serif">',
        f"<title>{escape(title)}</title>",
        f"<style>@media (prefers-color-scheme:dark){{{_DARK}}}</style>",
        f'<rect {_ink("paper")} width="{width}" height="{height}" rx="8"/>',
        *parts,
        "</svg>\n",
    ]
    return "\n".join(lines)


def _diagram(words: Sequence[Word], crossing: set[int]) -> tuple[list[str], float, int]:
    """One sentence's elements, width and height."""
    centres, spans, width, levels = lay_out(words)
    direction = ""
    if _right_to_left(words):
        centres = [width - centre for centre in centres]
        spans = [span._replace(start=width - span.start, end=width - span.end) for span in spans]
        direction = ' direction="rtl"'
    floor = levels * _LEVEL + LABEL_SIZE // 2
    arcs, texts = [], []
    for span in spans:
        part = "crossing" if span.word in crossing else "arc"
        arcs.append(_arc(span, floor, part))
        if label := words[span.word - 1].deprel:
            x, y = (span.start + span.end) / 2, floor - span.level * _LEVEL
            room = text_width(label, LABEL_SIZE) + 4
            box = f'x="{x - room / 2:.1f}" y="{y - 7}" width="{room:.1f}" height="15"'
            texts += [f"<rect {_ink('paper')} {box}/>", _text(label, x, y + 4, LABEL_SIZE, part)]
    for word, x in zip(words, centres, strict=True):
        texts.append(_text(word.form, x, floor + 20, FORM_SIZE, "form", direction))
        if word.tag:
            texts.append(_text(word.tag, x, floor + 38, TAG_SIZE, "tag"))
    return arcs + texts, width, floor + _WORD_ROW


def _arc(span: Span, floor: int, part: str) -> str:
    _, start, end, level = span
    top, turn = floor - level * _LEVEL, copysign(_RADIUS, end - start)
    line = f"M{end:.1f} {top}"
    if start != end:
        line = (
            f"M{start:.1f} {floor}V{top + _RADIUS}q0 {-_RADIUS} {turn:g} {-_RADIUS}"
            f"H{end - turn:.1f}q{turn:g} 0 {turn:g} {_RADIUS}"
        )
    stroke = 'fill="none" stroke="currentColor" stroke-width="1.3"'
    return (
        f'<g {_ink(part)}><path d="{line}V{floor - 6}" {stroke}/>'
        f'<path d="M{end:.1f} {floor + 1}l-3.5 -8h7z"/></g>'
    )


def _text(text: str, x: float, y: int, size: int, part: str, more: str = "") -> str:
    return f'<text {_ink(part)} x="{x:.1f}" y="{y}" font-size="{size}"{more}>{escape(text)}</text>'


def _ink(part: str) -> str:
    """Attributes and not styles, for the sake of programs that know no CSS."""
    return f'class="arcweave-{part}" color="{_COLOURS[part][0]}" fill="currentColor"'


def _right_to_left(words: Sequence[Word]) -> bool:
    kinds = [unicodedata.bidirectional(character) for word in words for character in word.form]
    return kinds.count("R") + kinds.count("AL") > kinds.count("L")
