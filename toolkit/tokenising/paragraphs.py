"""The paragraphs of a passage, and the records of their sentences."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby, pairwise

import regex

from parsers.tokeniser.characters import BULLETS
from parsers.tokeniser.lexicon import Lexicon
from parsers.tokeniser.tokens import Sentences, Token
from toolkit.tokenising.cleaning import CleanText
from toolkit.tokenising.passages import LINE_END, SPACE, Passage, indentation, split_lines
from treebank.errors import error_at
from treebank.record import LazyRows, Record
from treebank.sentence import BLANK, Sentence
from treebank.tree import NO_HEAD, Tree

_MARKER = rf"[{BULLETS}]|(?:[-–—*+·]|\(?(?:\d{{1,2}}|[a-z]|[ivx]{{2,4}})[.)])(?=\s)"
_ITEM = regex.compile(rf"{SPACE}*+(?:{_MARKER})", regex.V1)
_OPENING = regex.compile(rf"(?:(?:{_MARKER}|[\p{{Ps}}\p{{Pi}}\"¿¡]) ?)+")
_TRAILING = regex.compile(f"{SPACE}*", regex.V1 | regex.REVERSE)
_SURROGATE = re.compile("[\ud800-\udfff]")
_UNTAGGED = "\t_" * 7
_ESCAPES = str.maketrans({" ": r"\s", "\t": r"\t", "\r": r"\r", "\n": r"\n"})
_UNWRITABLE = re.compile(r"[\0-\x1f\x85\u2028\u2029]|\s$")
# Whoever gives the tokens may bind the parts of one with a no-break space.
_BINDING = "\xa0\u202f"


@dataclass(frozen=True, slots=True)
class Paragraph:
    """Text from `start` of a passage, whose lines begin at `line_starts`, up to the next at `stop`.

    Each item of a list stands alone, as does each line of text that is not running. Not all of
    those open with `comments`.
    """

    clean: CleanText
    passage: Passage
    line_starts: Sequence[int]
    start: int
    stop: int
    comments: tuple[str, ...]

    def records(self, sentences: Sentences, first: int, offsets: bool) -> Iterator[Record]:
        """The untagged sentences, numbered from `first`. A bullet or opening quote is none."""
        joined: Sentences = []
        for tokens in sentences:
            if joined and _OPENING.fullmatch(self.clean.text, joined[-1][0].start, tokens[0].start):
                joined[-1] = joined[-1] + tokens
            else:
                joined.append(tokens)
        for number, tokens in enumerate(joined, first):
            yield self._record(tokens, number, offsets)

    def _record(self, tokens: Sequence[Token], number: int, offsets: bool) -> Record:
        clean = self.clean
        forms: list[str] = []
        rows, text = [], []
        # A passage that had to be cut where there was no space has none at its end.
        cut = not self.passage.last and self.start + clean.ends[-1] == len(self.passage.text)
        for start, end, words in tokens:
            form, first = clean.form(start, end), len(forms) + 1
            spaced = clean.text[end] == " " and not (cut and end == len(clean.ends))
            text += [form, " " * spaced]
            misc = BLANK if spaced else "SpaceAfter=No"
            if offsets:
                misc = self._range(start, end, spaced)
            if words:
                forms += words
                rows.append(f"{first}-{len(forms)}\t{form}{_UNTAGGED}\t{misc}")
                rows += [f"{at}\t{word}{_UNTAGGED}\t_" for at, word in enumerate(words, first)]
            else:
                forms.append(form)
                rows.append(f"{first}\t{form}{_UNTAGGED}\t{misc}")
        start = tokens[0].start
        comments = [*self.comments] if not start else []
        comments += [f"# sent_id = {number}", f"# text = {''.join(text[:-1])}"]
        blanks = (BLANK,) * len(forms)
        line = bisect_right(self.line_starts, self.start + clean.starts[start]) - 1
        return Record(
            Sentence(tuple(forms), blanks, blanks, blanks, blanks),
            Tree((NO_HEAD,) * len(forms), blanks),
            comments,
            LazyRows(tuple(rows)),
            self.passage.source,
            self.passage.line + line,
        )

    def _range(self, start: int, end: int, spaced: bool) -> str:
        """MISC as UDPipe writes it, with the token's place in the user's text."""
        passage, clean = self.passage, self.clean
        first, last = self.start + clean.starts[start], self.start + clean.ends[end - 1]
        place = f"TokenRange={passage.start + first}:{passage.start + last}"
        if not spaced:
            return f"SpaceAfter=No|{place}"
        after = self.start + clean.starts[end + 1] if end + 1 < len(clean.starts) else self.stop
        spaces = passage.text[last:after]
        if spaces in ("", " "):
            return place
        escaped = _UNWRITABLE.sub(lambda own: f"\\u{ord(own[0]):04X}", spaces.translate(_ESCAPES))
        return f"SpacesAfter={escaped}|{place}"


def paragraphs(passage: Passage, lexicon: Lexicon) -> Iterator[Paragraph]:
    """The stretches of text between blank lines, or each line if the text is not running."""
    text, layout = passage.text, passage.layout
    if fault := _SURROGATE.search(text):
        line = passage.line + len(LINE_END.findall(text, 0, fault.start()))
        raise error_at(passage.source, line, "this is not Unicode text")
    lines = split_lines(text)
    line_starts = list(accumulate(map(len, lines), initial=0))
    opens = passage.opens_paragraph
    for blank, group in groupby(
        range(len(lines)), lambda n: indentation(lines[n]) == len(lines[n])
    ):
        numbers = list(group)
        if blank:
            opens = True
            continue
        firsts = _items(lines, numbers) if layout == "running" else numbers
        for first, following in pairwise([*firsts, numbers[-1] + 1]):
            start, end = indentation(text, line_starts[first]), line_starts[following]
            trailing = _TRAILING.match(text, start, end)
            given = text[start : trailing.start() if trailing else end]
            clean = CleanText.of(given, lexicon, _BINDING if layout == "pretokenized" else "")
            comments = ("# newdoc", "# newpar") if layout == "documents" else ("# newpar",) * opens
            yield Paragraph(clean, passage, line_starts, start, indentation(text, end), comments)
            opens = False


def _items(lines: Sequence[str], numbers: Sequence[int]) -> list[int]:
    """The first of a paragraph's lines, and those that open an item of a list."""
    marked = {n: found[0][-1] for n in numbers if (found := _ITEM.match(lines[n]))}
    signs = list(marked.values())
    # A dash or a number may also come to open a line because the one before was full.
    return [numbers[0]] + [
        n
        for n, sign in marked.items()
        if n > numbers[0]
        and (sign in BULLETS or signs.count(sign) > 1 or lines[n - 1].rstrip()[-1] in ":.!?")
    ]
