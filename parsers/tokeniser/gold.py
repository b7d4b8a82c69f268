"""A treebank as text to learn from: paragraphs, with the tokens and sentences that they hold."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import NamedTuple

import regex

from parsers.tokeniser.characters import UNSPACED, plain
from treebank.record import FORM, ID, MISC, UPOS, Record

_SHORTEST, _LONGEST = 300, 1500
_LONGEST_FORM = 200
_STOPS = tuple(".!?。؟।۔")
# Between which two tokens, written with a space, most languages have none.
_CLINGING = regex.compile(
    rf".* (?:[.,;:!?)\]%،؛؟।。，、]+|['’]\w+|n['’]t)|(?:[(\[¿¡]|\w+['’-]) .*"
    rf"|.*[{UNSPACED}。，、] {UNSPACED}.*",
    regex.V1,
)


class GoldToken(NamedTuple):
    """A token, its words if there are several, and the UPOS of the last."""

    form: str
    words: tuple[str, ...]
    upos: str
    spaced: bool


@dataclass
class GoldParagraph:
    """`tokens` by where they end in `text`, and the ends of the sentences."""

    text: str = ""
    tokens: dict[int, GoldToken] = field(default_factory=dict)
    stops: set[int] = field(default_factory=set)

    def add(self, sentence: Sequence[GoldToken]) -> None:
        for token in sentence:
            end = len(self.text) + len(token.form)
            self.tokens[end] = token
            self.text += token.form + " " * token.spaced
        self.stops.add(end)

    def in_capitals(self) -> "GoldParagraph":
        """The same as a typewriter with one case would have it."""
        copy, sentence = GoldParagraph(), []
        for end, token in self.tokens.items():
            words = tuple(word.upper() for word in token.words)
            sentence.append(token._replace(form=token.form.upper(), words=words))
            if end in self.stops:
                copy.add(sentence)
                sentence = []
        return copy


def opens_paragraph(record: Record) -> bool:
    """Whether a treebank marks this sentence as the first of a paragraph or document."""
    return any(line.startswith(("# newpar", "# newdoc")) for line in record.comments)


def unspaced(row: Sequence[str]) -> bool:
    """Whether a row says that no space follows its token."""
    return "SpaceAfter=No" in row[MISC].split("|")


def gold_paragraphs(records: Sequence[Record], chance: Random) -> Iterator[GoldParagraph]:
    """The text of `records`. Some paragraphs run together: a treebank may have one a sentence."""
    # Expansions are learned by leaving paragraphs out, so even a small treebank needs several.
    limit = min(_LONGEST, max(_SHORTEST, 5 * len(records)))
    paragraph, source = GoldParagraph(), None
    for record in records:
        stopped = paragraph.text.rstrip().endswith(_STOPS)
        parted = opens_paragraph(record) and not (stopped and chance.random() < 0.6)
        if paragraph.text and (parted or record.source != source or len(paragraph.text) > limit):
            yield paragraph
            paragraph = GoldParagraph()
        if tokens := _tokens(record, chance):
            paragraph.add(tokens)
        source = record.source
    if paragraph.text:
        yield paragraph


def _tokens(record: Record, chance: Random) -> list[GoldToken]:
    tokens: list[GoldToken] = []
    covered = 0
    for row in record.rows:
        last = row[ID].rpartition("-")[2]
        form = " ".join(plain(row[FORM]).replace("\0", "").split())[:_LONGEST_FORM].strip() or "_"
        if last.isdigit() and int(last) > covered:
            tokens.append(GoldToken(form, (), row[UPOS], not unspaced(row)))
            covered = int(last)
        elif last.isdigit() and tokens:
            tokens[-1] = tokens[-1]._replace(words=(*tokens[-1].words, form), upos=row[UPOS])
    if all(token.spaced for token in tokens):
        tokens = _respaced(tokens, record.comment("text") or "", chance)
    if tokens and tokens[-1].form[-1] in "。！？":
        tokens[-1] = tokens[-1]._replace(spaced=chance.random() < 0.4)
    return tokens


def _respaced(tokens: list[GoldToken], text: str, chance: Random) -> list[GoldToken]:
    """A sentence that marks no spacing takes that of its text, or else mostly the usual."""
    forms, text = [token.form for token in tokens], " ".join(plain(text).split())
    if text != " ".join(forms) and text.replace(" ", "") == "".join(forms).replace(" ", ""):
        spaces, end = [], 0
        for form in forms:
            end = text.find(form, end) + len(form)
            spaces.append(text[end : end + 1] in " ")
    elif chance.random() < 0.7:
        pairs = zip(forms, [*forms[1:], ""], strict=False)
        spaces = [not (after and _CLINGING.fullmatch(f"{form} {after}")) for form, after in pairs]
    else:
        return tokens
    return [token._replace(spaced=spaced) for token, spaced in zip(tokens, spaces, strict=True)]
