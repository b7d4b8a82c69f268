"""Cutting a tagger's output into sentences, and finding out which tag set it uses."""

import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple
from unicodedata import normalize

from treebank.errors import UsageError, error_at
from treebank.record import FORM, HEAD, Record
from treebank.sentence import BLANK, Sentence
from treebank.taggers.eagles import eagles, freeling_english
from treebank.taggers.penn import penn_tags
from treebank.taggers.tables import FRENCH_AND_ITALIAN, GERMAN, SPANISH, Reading, TagSet
from treebank.textfiles import read_lines, source_name
from treebank.tree import NO_HEAD, Tree

log = logging.getLogger("arcweave")
FORMATS = ("treetagger", "freeling")
_TAG_SETS: tuple[TagSet, ...] = (freeling_english, eagles, FRENCH_AND_ITALIAN, SPANISH, GERMAN)
_SAMPLE_SENTENCES = 50
_MARKUP = re.compile(r"</?([A-Za-z?!][^\s>/]*)[^\t]*>")
_BLOCKS = ("s", "p", "doc", "text")
_FINAL_TAGS = ("SENT", "FS", "$.", "Fp", "Fat", "Fit", ".")
_CLOSERS = (")", "]", "»", "”", "’", "''")
_NO_LEMMA = ("", "<unknown>", "@card@", "@ord@")
_AUXILIARIES = ("être", "avoir", "essere", "avere", "ser", "estar", "haber", "haver", "ter", "sein")


class _Token(NamedTuple):
    form: str
    tag: str
    lemma: str
    line: int


def read_tagged(path: str | Path, format: str, encoding: str | None = None) -> Iterator[Record]:
    """Stream a tagger's output as sentences without trees.

    Its own tags go into XPOS, the English ones as the Penn Treebank spells them.
    """
    if format not in FORMATS:
        raise UsageError(f"unknown format '{format}'; choose from {', '.join(FORMATS)}")
    source, lines = source_name(path), enumerate(read_lines(path, encoding), 1)
    cut = _treetagger if format == "treetagger" else _freeling
    return _records(filter(None, cut(lines, source)), source)


def _freeling(lines: Iterable[tuple[int, str]], source: str) -> Iterator[list[_Token]]:
    """`form lemma tag probability`, with a blank line after each sentence."""
    tokens: list[_Token] = []
    for number, line in lines:
        fields = line.split()
        if not fields:
            yield tokens
            tokens = []
        elif len(fields) < 3:
            raise error_at(source, number, "expected FreeLing's form, lemma and tag")
        else:
            tokens.append(_Token(fields[0], fields[2], fields[1], number))
    yield tokens


def _treetagger(lines: Iterable[tuple[int, str]], source: str) -> Iterator[list[_Token]]:
    """`form tag lemma`. Sentences end at `</s>` if they start with `<s>`, or else by their tags."""
    tokens: list[_Token] = []
    marked = ended = False
    for number, line in lines:
        line = line.strip()
        markup = _MARKUP.fullmatch(line)
        if not line or (markup and markup[1].lower() in _BLOCKS):
            marked = bool(markup and markup[1].lower() == "s" and line[1] != "/")
            yield tokens
            tokens, ended = [], False
        elif not markup:
            token = _treetagger_token(line, source, number)
            open_quote = token.form == '"' and sum(t.form == '"' for t in tokens) % 2
            final = token.tag in _FINAL_TAGS and token.form not in (":", ";", "¿", "¡")
            if ended and not (final or open_quote or token.form in _CLOSERS):
                yield tokens
                tokens, ended = [], False
            tokens.append(token)
            ended = ended or (final and not marked)
    yield tokens


def _treetagger_token(line: str, source: str, number: int) -> _Token:
    fields = [field.strip() for field in line.split("\t" if "\t" in line else None)]
    if len(fields) < 2 or not fields[1] or ("\t" not in line and len(fields) > 3):
        cause = "expected a word, a tab and a tag; run TreeTagger with -token -lemma"
        raise error_at(source, number, cause)
    # With -prob, each analysis is one column of `tag lemma probability`, the best first.
    tag, lemma, *_ = [*(fields[1].split() if " " in fields[1] else fields[1:]), ""]
    return _Token(fields[0], tag, BLANK if lemma in _NO_LEMMA else lemma, number)


def _records(sentences: Iterator[list[_Token]], source: str) -> Iterator[Record]:
    sample = list(islice(sentences, _SAMPLE_SENTENCES))
    tokens = [token for sentence in sample for token in sentence]
    tag_set = max(_TAG_SETS, key=lambda each: sum(bool(_read(each, token)) for token in tokens))
    foreign = [token for token in tokens if not _read(tag_set, token)]
    if 2 * len(foreign) > len(tokens):
        cause = f"'{foreign[0].tag[:20]}' and most other tags belong to no known tag set"
        raise error_at(source, foreign[0].line, cause + "; is the format right?")
    warned = False
    for ambiguous in chain(sample, sentences):
        following = [*ambiguous[1:], None]
        sentence = [
            _with_one_lemma(tag_set, *pair) for pair in zip(ambiguous, following, strict=True)
        ]
        readings = [_read(tag_set, token) for token in sentence]
        if None in readings and not warned:
            token, warned = sentence[readings.index(None)], True
            log.warning("%s:%d: unknown tags such as '%s' become X", source, token.line, token.tag)
        known = [reading or ("X", "") for reading in readings]
        yield _record(sentence, known, tag_set is freeling_english, source)


def _with_one_lemma(tag_set: TagSet, token: _Token, following: _Token | None) -> _Token:
    """Of lemmas such as `suivre|être`, the auxiliary, which is far commoner, or else the first."""
    lemmas = token.lemma.split("|")
    if len(lemmas) == 1 or not all(lemmas):
        return token

    def category(word: _Token | None) -> str:
        return " ".join((word and _read(tag_set, word)) or ())

    # "Go" is common too, as in "foi para casa", unless the tag itself says "be".
    goes = "ir" in lemmas and re.search("ADP|VerbForm=(Inf|Ger)", category(following))
    if goes and "AUX" not in category(token._replace(lemma="ir")):
        return token._replace(lemma="ir")
    choices = [token._replace(lemma=lemma) for lemma in lemmas]
    auxiliaries = (each for each in choices if normalize("NFC", each.lemma) in _AUXILIARIES)
    return next((each for each in auxiliaries if "AUX" in category(each)), choices[0])


def _read(tag_set: TagSet, token: _Token) -> Reading | None:
    form, lemma = (normalize("NFC", text).lower() for text in (token.form, token.lemma))
    return tag_set(token.tag, form, lemma)


def _record(
    tokens: Sequence[_Token], readings: Sequence[Reading], english: bool, source: str
) -> Record:
    upos = [_decided(tag, readings[at : at + 4]) for at, (tag, _) in enumerate(readings, 1)]
    xpos = [token.tag for token in tokens]
    if english:
        xpos = penn_tags(xpos, upos)
    rows = []
    for at, (token, (_, feats)) in enumerate(zip(tokens, readings, strict=True)):
        feats = "|".join(sorted(feats.split("|"), key=str.lower)) or BLANK
        rows.append([str(at + 1), token.form, token.lemma, upos[at], xpos[at], feats, *[BLANK] * 4])
    columns = (tuple(normalize("NFC", row[at]) for row in rows) for at in range(FORM, HEAD))
    forms, lemmas, tags, own_tags, features = columns
    sentence = Sentence(forms, lemmas, tags, own_tags, features)
    tree = Tree((NO_HEAD,) * len(rows), (BLANK,) * len(rows))
    return Record(sentence, tree, [], rows, source, tokens[0].line)


def _decided(upos: str, following: Sequence[Reading]) -> str:
    """The first of two categories if the word introduces what follows it, else the second."""
    introducing, _, alone = upos.partition("|")
    if not alone:
        return upos
    skipped = ("ADV", "PART", "PRON") if introducing == "AUX" else ("ADV",)
    tag, feats = next((each for each in following if each[0] not in skipped), ("", ""))
    if introducing == "DET":
        return introducing if tag in ("NOUN", "PROPN", "ADJ", "NUM", "DET") else alone
    return introducing if "VerbForm=Inf" in feats or "VerbForm=Part" in feats else alone
