"""The paragraphs of a passage, in NFC with single spaces, and the records of their sentences."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple
from unicodedata import normalize

from toolkit.tagging.passages import Passage
from treebank.errors import error_at
from treebank.record import FORM, ID, MISC, LazyRows, Record
from treebank.sentence import BLANK, Sentence
from treebank.tree import NO_HEAD, Tree

_RUN = re.compile(r"[^\s\0]{1,1000}")
# Whoever gives the tokens may bind the parts of one with a no-break space.
_GIVEN_TOKEN = re.compile(r"[^\s\0]+(?:[\xa0\u202f][^\s\0]+)*")
_SURROGATE = re.compile("[\ud800-\udfff]")
_UNTAGGED = "\t_" * 7
# Many treebanks mark no paragraphs.
_TREEBANK_PARAGRAPH = 20_000


class Token(NamedTuple):
    """`text[start:end]` of a paragraph, and its words if it is a multiword token."""

    start: int
    end: int
    words: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Paragraph:
    """`text` ends with a space. Its lines begin at `offsets`, and the first is line `line`.

    In text with one sentence a line, each line stands alone, and few of them open a paragraph.
    """

    text: str
    offsets: Sequence[int]
    source: str
    line: int
    opens: bool

    def record(self, tokens: Sequence[Token], number: int) -> Record:
        """The untagged sentence that is made of `tokens`."""
        text = self.text
        forms: list[str] = []
        rows = []
        for start, end, words in tokens:
            form, first = text[start:end], len(forms) + 1
            misc = BLANK if text[end] == " " else "SpaceAfter=No"
            if words:
                forms += words
                rows.append(f"{first}-{len(forms)}\t{form}{_UNTAGGED}\t{misc}")
                rows += [f"{at}\t{word}{_UNTAGGED}\t_" for at, word in enumerate(words, first)]
            else:
                forms.append(form)
                rows.append(f"{first}\t{form}{_UNTAGGED}\t{misc}")
        start, end = tokens[0].start, tokens[-1].end
        comments = ["# newpar"] * (self.opens and not start)
        comments += [f"# sent_id = {number}", f"# text = {text[start:end]}"]
        blanks = (BLANK,) * len(forms)
        return Record(
            Sentence(tuple(forms), blanks, blanks, blanks, blanks),
            Tree((NO_HEAD,) * len(forms), blanks),
            comments,
            LazyRows(tuple(rows)),
            self.source,
            self.line + bisect_right(self.offsets, start) - 1,
        )


def paragraphs(passage: Passage) -> Iterator[Paragraph]:
    """The stretches of text between blank lines, or each line if the text is not running."""
    if fault := _SURROGATE.search(passage.text):
        line = passage.line + passage.text.count("\n", 0, fault.start())
        raise error_at(passage.source, line, "this is not Unicode text")
    runs = _GIVEN_TOKEN if passage.layout == "pretokenized" else _RUN
    opens = passage.opens_paragraph
    held: list[str] = []
    for number, given in enumerate([*normalize("NFC", passage.text).split("\n"), ""], passage.line):
        text = " ".join(runs.findall(given))
        if held and (not text or passage.layout != "running"):
            offsets = list(accumulate(map(len, held[:-1]), initial=0))
            yield Paragraph("".join(held), offsets, passage.source, number - len(held), opens)
            held, opens = [], False
        if text:
            held.append(text + " ")
        else:
            opens = True


def opens_paragraph(record: Record) -> bool:
    """Whether a treebank marks this sentence as the first of a paragraph or document."""
    return any(line.startswith(("# newpar", "# newdoc")) for line in record.comments)


def treebank_paragraphs(records: Sequence[Record]) -> Iterator[tuple[str, set[int]]]:
    """The text of each paragraph, spaced as in a `Paragraph`, and where its sentences end."""
    text, ends = "", set[int]()
    for record in records:
        if text and (opens_paragraph(record) or len(text) > _TREEBANK_PARAGRAPH):
            yield text.rstrip() + " ", ends
            text, ends = "", set()
        written = _written(record)
        if runs := _RUN.findall(written):
            text += normalize("NFC", " ".join(runs))
            ends.add(len(text))
            text += " " * written.endswith(" ")
    if text:
        yield text.rstrip() + " ", ends


def _written(record: Record) -> str:
    """A sentence's text, from its tokens and their spacing."""
    text, covered = "", 0
    for row in record.rows:
        last = row[ID].rpartition("-")[2]
        if last.isdigit() and int(last) > covered:
            text += row[FORM] + " " * ("SpaceAfter=No" not in row[MISC])
            covered = int(last)
    return text
