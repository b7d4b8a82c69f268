"""Fixed rules: a first guess at each boundary, and what no network may do there."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import regex

from parsers.tokeniser.abbreviations import STOPPED, Abbreviations
from parsers.tokeniser.characters import BULLETS, UNSPACED
from parsers.tokeniser.lexicon import Lexicon
from parsers.tokeniser.tokens import Text

# What may follow a character.
INSIDE, TOKEN, SENTENCE = LABELS = range(3)
APART, JOINED, STOP, SPACED, UNSURE, SHORTENED, SHORTENED_STOP = range(7)
# The logits of the labels for each of those guesses. The network learns what to add to them.
PRIORS = [(-1, 2, -3), (2, -1, -4), (-4, -1, 2), (-4, 3, -3), (0, 1, -4), (-4, 1, -1), (-4, 0, 1)]

_EMOJI = r"(?:(?=[\p{ExtPict}\p{RI}]|.\ufe0f?\u20e3)\X)"
_LETTER = rf"[[\p{{L}}\p{{M}}]--{UNSPACED}]"
_WORD = rf"[\w--{UNSPACED}]"
_STOPS = "[.!?…؟।॥۔։።‼⁇\u037e]"
_CLOSERS = r"[\"'\p{Pi}\p{Pf}\p{Pe}]"
_ENDINGS = (
    "com org net edu gov info io pdf doc docx odt rtf txt md rst tex csv tsv xls xlsx ppt pptx htm "
    "html php xml json yaml yml toml ini cfg log jpg jpeg png gif svg mp3 mp4 wav zip gz tar exe "
    "py js java cpp sh conllu"
)


def _compiled(pattern: str) -> "regex.Pattern[str]":
    return regex.compile(pattern, regex.V1)


# Each pattern opens with a rare character where it can, which lets the search skip the rest.
_JOINED_BEFORE = _compiled(
    rf"\d(?<={_LETTER}.)|[.,:](?<=\d.)(?=\d)|[-‐'’_·](?<={_WORD}.)(?={_WORD})"
)
_JOINED_AFTER = _compiled(
    rf"\d(?={_LETTER})|[.,:](?<=\d.)(?=\d)|[-‐'’_·](?<={_WORD}.)(?={_WORD})|[.!?](?=[.!?])"
    rf"|([-=*_~+<>/$#])(?=\1)|[@#](?<!\w.)(?={_LETTER})"
)
_UNSPACED = _compiled(rf"{UNSPACED}(?={UNSPACED})")
_STOP = _compiled(rf"{_STOPS}{_CLOSERS}*+(?= [^\p{{Ll}}.,;:!?])|[。！？]++[\p{{Pf}}\p{{Pe}}]*+")
_CLOSING_EMOJI = _compiled(rf"{_EMOJI}(?= \p{{Lu}})")
_ADDRESS = _compiled(
    rf"(?:(?i:[a-z]{{3,5}}://|www\.|mailto:)|(?:{_WORD}|[-.+/~])+?"
    rf"(?:@(?={_WORD}[-\w]*\.\w)|(?=\.(?:{_ENDINGS.replace(' ', '|')})\b(?:[^-']|$))\.))"
    rf"(?:[{_WORD}!#$%&*+\-./:;=?@~]|,(?=\w)|\([-\w]*\))*(?:[{_WORD}/]|(?<=\(\w*\)))"
)
_MAY_BE_ADDRESS = _compiled(r"[.:@](?=[\w/])")
_MAY_RUN_ON = _compiled(r"[.!?][\"”»)]?\p{Lu}")
_RUN_ON = _compiled(
    r"(?<![\w.@/])(\p{L}\p{Ll}+|\d{{3,}}|[)”»])([.!?]+)[\"”»)]?"
    r"(?=(\p{Lu}\p{Ll}+\b|\p{Lu}(?=[ '’]\p{Ll}))(?![(.]\p{Ll}))"
)
# Emoji, and quotation marks that open or close a word, are no part of it.
_APART = _compiled(rf"{_EMOJI}|[{BULLETS}]|(?<!\w)[“„«»](?=\w)|(?<=\w)[“”«»](?!\w)")
_OPENER = _compiled(r"[«“„(\[¿¡](?<![^ ].)")
_TRAILER = _compiled(
    rf"{_STOPS}(?:{_CLOSERS}*+ (?:[»”]|{_EMOJI}++))++(?= (?:$|[«“]? ?\p{{Lu}}))"
    rf"|{_STOPS}(?<=\p{{Ll}}{{4}}.)(?= [«“] \p{{Lu}})|[^ ](?= [•‣◦▪] )"
)
_INITIAL = _compiled(r"(?<=\p{Lu}(?:\.|\p{Ll}+) )\p{Lu}\. \p{Lu}")
_NEEDS_MORE = frozenset(["ADP", "AUX", "CCONJ", "DET", "PART", "SCONJ"])
# Full lines differ in length where letters differ in width.
_SHORT_LINE = 0.8


class Guesses:
    """For each offset of a text, a guess, and the labels that are banned there as bits."""

    def __init__(self, text: str) -> None:
        self.guesses = bytearray(text.encode("ascii", "replace").translate(_AT_SPACES))
        self.banned = bytearray(len(text))

    def ban(self, label: int, *offsets: int) -> None:
        for offset in offsets:
            self.banned[offset] |= 1 << label

    def force(self, label: int, *offsets: int) -> None:
        for offset in offsets:
            self.banned[offset] = 0b111 ^ 1 << label


_AT_SPACES = bytes(SPACED if byte == ord(" ") else APART for byte in range(256))


@dataclass(frozen=True)
class Rules:
    """The rules know a treebank's words and abbreviations."""

    lexicon: Lexicon
    abbreviations: Abbreviations

    def __call__(self, paragraph: Text) -> Guesses:
        text, found = paragraph.text, Guesses(paragraph.text)
        for match in _JOINED_BEFORE.finditer(text):
            found.guesses[match.start()] = JOINED
        guesses = [(_JOINED_AFTER, JOINED), (_STOP, STOP)]
        if not text.isascii():
            guesses += [(_UNSPACED, UNSURE), (_CLOSING_EMOJI, STOP)]
            for match in _APART.finditer(text):
                found.ban(INSIDE, *match.span())
            for match in _TRAILER.finditer(text):
                found.ban(SENTENCE, *range(match.start() + 1, match.end()))
                found.force(SENTENCE, match.end())
        for pattern, guess in guesses:
            for match in pattern.finditer(text):
                found.guesses[match.end()] = guess
        for match in _OPENER.finditer(text):
            found.ban(SENTENCE, match.end())
        self._abbreviations(text, found)
        self._unspaced_stops(text, found)
        for offset in self._headings(paragraph, found):
            found.force(SENTENCE, offset)
        return found

    def _abbreviations(self, text: str, found: Guesses) -> None:
        for match in STOPPED.finditer(text):
            (stem, following), (start, end) = match.groups(), match.span()
            if text[max(0, start - 8) : end + 8].isupper() and "." not in stem:
                stem, following = stem.capitalize(), following.capitalize()
            kind = self.abbreviations.kind(stem, following, self.lexicon)
            if not (kind := kind or ("general" if _INITIAL.match(text, start) else None)):
                continue
            may_end = kind == "general" and following[0].isupper()
            ends = may_end and following in self.lexicon.starters
            found.guesses[start + 1 : end] = bytes([JOINED]) * (end - start - 1)
            found.guesses[end - 1] = JOINED if self.abbreviations.attached and not ends else APART
            found.guesses[end] = SHORTENED_STOP if ends else SHORTENED
            found.ban(SENTENCE, *range(start + 1, end))
            # In lower case, a word of another language may only look like an abbreviation.
            if not (ends or (may_end and stem.islower())):
                found.ban(SENTENCE, end)

    def _unspaced_stops(self, text: str, found: Guesses) -> None:
        """A full stop with no space after it is part of an address, or else may end a sentence."""
        stop = 0
        for sign in _MAY_BE_ADDRESS.finditer(text):
            if sign.start() < stop:
                continue
            start, stop = text.rfind(" ", 0, sign.start()) + 1, text.index(" ", sign.start())
            for match in _ADDRESS.finditer(text, start, min(stop, start + 2000)):
                found.force(INSIDE, *range(match.start() + 1, match.end()))
                found.ban(INSIDE, match.end())
        for match in _RUN_ON.finditer(text) if _MAY_RUN_ON.search(text) else ():
            stem, stops, following = match.groups()
            if found.banned[match.end()] & 1 << TOKEN:
                continue
            if stops == "." and self.abbreviations.kind(stem, following, self.lexicon):
                found.force(TOKEN, match.end())
            elif following.lower() not in ("com", "net", "org"):
                found.force(TOKEN, match.end(1))
                found.force(SENTENCE, match.end())

    def _headings(self, paragraph: Text, found: Guesses) -> Iterator[int]:
        """The ends of lines that stand alone with no full stop, and were not broken for width."""
        text, lexicon = paragraph.text, self.lexicon
        lines = list(pairwise([*paragraph.lines, len(text)]))
        width = max(stop - start for start, stop in lines)
        opens = True
        for start, stop in lines[:-1]:
            words, following = text[start:stop].split(), text[stop : text.index(" ", stop)]
            share = 1 if following in lexicon.starters else _SHORT_LINE
            short = stop - start + len(following) < share * width
            opens = (
                opens
                and text[stop - 1] == " "
                and (short or (text[start:stop].isupper() and following.istitle()))
                and not words[0].islower()
                and words[-1][-1].isalnum()
                and lexicon.tags.get(words[-1].lower()) not in _NEEDS_MORE
                and self._opens(following.rstrip(","), words)
            )
            if opens:
                yield stop - 1
            opens = opens or found.guesses[stop - 1] == STOP

    def _opens(self, word: str, line: list[str]) -> bool:
        if word.lower() in self.lexicon.lowercase:
            return word[0].isupper()
        # After a verb, a word that always has a capital may well carry the sentence on.
        tags = {self.lexicon.tags.get(before.lower()) for before in line[1:]}
        return word[:1].isupper() and not tags & {"VERB", "AUX"}
