"""Reading the stream format of VISL CG-3: cohorts, their readings, and text between them."""

import logging
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from typing import NamedTuple
from unicodedata import normalize

from treebank.errors import ArcweaveError, error_at
from treebank.record import FORM, HEAD, LazyRows, Record
from treebank.sentence import BLANK, Sentence
from treebank.tree import NO_HEAD, Tree

log = logging.getLogger("arcweave")

_COHORT = re.compile(r'(?:\s+(?=\S+\s*$))?"<(.*?)>"(?!\S)')
_READING = re.compile(r'(\s+|(?=.*\s#[0-9]+(?:->|→)))"(.*?)"(?!\S)(.*)')
_ARC = re.compile(r"#([0-9]{1,18})(?:->|→)([0-9]{1,18})")
_BOUNDARY = re.compile(r"\s*($|</?[sp][\s>]|<STREAMCMD:FLUSH>)")
_SENT_ID = re.compile(r"""\s*<s\s(?:[^>]*\s)?id=["']?([^"'>]+)""")
_COMMENT = re.compile(r"# *(?!global\.)(\w+ *=|newdoc|newpar)")
# A tag that is not secondary (`<x>`), a function, a rule's trace or a relation (`R:name:2`).
_PLAIN_TAG = re.compile(r"(?![A-Z-]+(\(.*\))?:)\w[^|]*")
_UD_FUNCTION = re.compile(r"@([a-z]+(?::\w+)*)")
# VISL's own parsers write punctuation as `$.`.
_PUNCTUATION = re.compile(r"\$([^\w\s$]+)")
_FINAL = re.compile(r"[.!?…。؟।]+")
_CLOSERS = (")", "]", "»", "”", "’")
_CONLL_ROW = re.compile(r"[0-9]+\t.*\t")
# CG-3 ends a window after 500 cohorts at the latest.
_SAMPLE = 1000
# The other tags of UD are also those of VISL, which has N and V for these.
_ONLY_UD = frozenset({"NOUN", "VERB", "PROPN", "ADP", "CCONJ", "SCONJ", "PUNCT"})
_UD = _ONLY_UD | {"ADJ", "ADV", "AUX", "DET", "INTJ", "NUM", "PART", "PRON", "SYM", "X"}


class _Reading(NamedTuple):
    depth: int
    lemma: str
    tags: list[str]
    function: str
    arc: tuple[int, int] | None


@dataclass
class _Cohort:
    """`readings` includes subreadings. `opens` says that a sentence seems to begin here."""

    form: str
    line: int
    opens: bool
    comments: list[str]
    readings: list[_Reading] = field(default_factory=list)

    @property
    def arcs(self) -> list[tuple[int, int]]:
        return [reading.arc for reading in self.readings if reading.arc]

    @property
    def tags(self) -> list[str]:
        return (self.readings and self.readings[0].tags) or [BLANK]


@dataclass(frozen=True, slots=True)
class _Window(Record):
    """A sentence whose words stand on `lines`, with their readings between them."""

    lines: tuple[int, ...] = ()

    def error(self, cause: str, word: int = 1) -> ArcweaveError:
        return Record.error(replace(self, line=self.lines[word - 1] - word + 1), cause, word)


def sniff_cg3(lines: Iterable[str]) -> tuple[bool, Iterator[str]]:
    """Whether a cohort comes before any row of a table, and all of the lines again."""
    rest, seen = iter(lines), []
    for line in islice(rest, _SAMPLE):
        seen.append(line)
        if _COHORT.match(line) or _CONLL_ROW.match(line):
            break
    return bool(seen and _COHORT.match(seen[-1])), chain(seen, rest)


def parse_cg3(lines: Iterable[str], source: str, start: int = 1) -> Iterator[Record]:
    r"""Stream the sentences. A word that heads itself, or has no `#2->3`, is unattached.

    >>> lines = '"<Birds>"', '\t"bird" N Pl @SUBJ> #1->2', '"<sing>"', '\t"sing" V #2->2'
    >>> next(parse_cg3(lines, "in")).tree
    Tree(heads=(2, -1), deprels=('@SUBJ>', '_'))
    """
    cohorts = _with_restarts(_cohorts(lines, source, start))
    sample = list(islice(cohorts, _SAMPLE))
    tags = [cohort.tags[0] for cohort in sample if cohort.tags != [BLANK]]
    universal = not _ONLY_UD.isdisjoint(tags) and sum(tag in _UD for tag in tags) > 0.9 * len(tags)
    marked = any(cohort.opens for cohort in sample[1:])
    before = {0: 0}
    lost: list[int] = []
    for window in _windows(chain(sample, cohorts), marked):
        places = _places(window)
        arcs = [_arc(cohort, places, before, lost) for cohort in window]
        yield _record(window, arcs, universal, source)
        before = places or before
    if lost:
        cause = "words with a head outside their sentence are left unattached"
        log.warning("warning: %s:%d: %s (%d in all)", source, lost[0], cause, len(lost))


def _cohorts(lines: Iterable[str], source: str, start: int) -> Iterator[_Cohort]:
    """Removed readings and cohorts begin with `;`, and so are text like any other."""
    cohort, opens = None, False
    comments: list[str] = []
    for number, line in enumerate(lines, start):
        if found := _COHORT.match(line):
            if cohort:
                yield cohort
            if not found[1]:
                raise error_at(source, number, "the cohort has no word between its brackets")
            cohort, opens, comments = _Cohort(_text(found[1]), number, opens, comments), False, []
        elif cohort and (found := _READING.match(line)):
            cohort.readings.append(_reading(len(found[1]), found[2], found[3].split()))
            opens = False
        else:
            opens = opens or bool(_BOUNDARY.match(line))
            if found := _SENT_ID.match(line):
                comments = [f"# sent_id = {found[1]}"]
            elif _COMMENT.match(line):
                comments.append(line.rstrip())
    if cohort:
        yield cohort


def _text(quoted: str) -> str:
    text = " ".join(quoted.replace('\\"', '"').split()) or " "
    return found[1] if (found := _PUNCTUATION.fullmatch(text)) else text


def _reading(depth: int, lemma: str, tags: list[str]) -> _Reading:
    function = next((tag for tag in tags if tag[0] == "@" and tag[1:]), "")
    if found := _UD_FUNCTION.fullmatch(function):
        function = found[1]
    arcs = ((int(arc[1]), int(arc[2])) for arc in map(_ARC.fullmatch, tags) if arc)
    plain = list(filter(_PLAIN_TAG.fullmatch, tags))
    return _Reading(depth, _text(lemma or BLANK), plain, function, next(arcs, None))


def _with_restarts(cohorts: Iterable[_Cohort]) -> Iterator[_Cohort]:
    """A number that comes again opens a sentence too."""
    seen: set[int] = set()
    for cohort in cohorts:
        numbers = {number for number, _ in cohort.arcs}
        if cohort.opens or not seen.isdisjoint(numbers):
            cohort.opens, seen = True, set()
        seen |= numbers
        yield cohort


def _windows(cohorts: Iterable[_Cohort], marked: bool) -> Iterator[list[_Cohort]]:
    """The sentences. In a stream that does not mark them, they end at their punctuation."""
    held: list[_Cohort] = []
    for part in _parts(cohorts, marked):
        if held and not _joined(held, part):
            yield held
            held = []
        held += part
    if held:
        yield held


def _parts(cohorts: Iterable[_Cohort], marked: bool) -> Iterator[list[_Cohort]]:
    part: list[_Cohort] = []
    ended = False
    for cohort in cohorts:
        final = not marked and bool(_FINAL.fullmatch(cohort.form))
        closes = cohort.form in _CLOSERS or (
            ended and cohort.form == '"' and sum(own.form == '"' for own in part) % 2
        )
        if part and (cohort.opens or (ended and not final and not closes)):
            yield part
            part, ended = [], False
        part.append(cohort)
        ended |= final
    yield part


def _joined(first: list[_Cohort], second: list[_Cohort]) -> bool:
    """Whether the numbers run on, and an arc leads from one part into the other."""
    ours, theirs = _places(first), _places(second)
    if not ours or not theirs or max(ours) + 1 != min(theirs):
        return False
    pairs = (first, theirs), (second, ours)
    return any(head in other for own, other in pairs for word in own for _, head in word.arcs)


def _places(window: list[_Cohort]) -> dict[int, int]:
    """The word that each number stands for. A cohort that has none counts on from the others."""
    places = {n: at for at, cohort in enumerate(window, 1) for n, _ in cohort.arcs}
    number = next((n - at for n, at in places.items()), 0)
    for at, cohort in enumerate(window if places else (), 1):
        number = cohort.arcs[0][0] if cohort.arcs else number + 1
        if number > 0:
            places.setdefault(number, at)
    return places


def _arc(
    cohort: _Cohort, places: dict[int, int], before: dict[int, int], lost: list[int]
) -> tuple[int, str]:
    """The first head that is another word. The lines of heads that are missing go into `lost`."""
    for reading in cohort.readings:
        if not reading.arc or places.get(head := reading.arc[1]) == places.get(reading.arc[0]):
            continue
        # Where numbers run on, a sentence's root has one of its own, before its first word's.
        root = not head or (min(before) < head < min(places) and head not in before)
        if not root and head not in places:
            lost.append(cohort.line)
            break
        functions = (own.function for own in cohort.readings if own.depth == reading.depth)
        return places.get(head, 0), reading.function or next(filter(None, functions), BLANK)
    return NO_HEAD, BLANK


def _record(
    window: list[_Cohort], arcs: list[tuple[int, str]], universal: bool, source: str
) -> Record:
    rows = []
    for at, (cohort, (head, deprel)) in enumerate(zip(window, arcs, strict=True), 1):
        lemma = cohort.readings[0].lemma if cohort.readings else BLANK
        tag, *features = cohort.tags
        upos, xpos = (tag, BLANK) if universal and tag in _UD else (BLANK, tag)
        tags = lemma, upos, xpos, "|".join(dict.fromkeys(features)) or BLANK
        arc = BLANK if head == NO_HEAD else str(head), deprel
        rows.append([str(at), cohort.form, *tags, *arc, BLANK, BLANK])
    columns = (tuple(normalize("NFC", row[at]) for row in rows) for at in range(FORM, HEAD))
    forms, lemmas, categories, own_tags, feats = columns
    return _Window(
        Sentence(forms, lemmas, categories, own_tags, feats),
        Tree(tuple(head for head, _ in arcs), tuple(normalize("NFC", own) for _, own in arcs)),
        window[0].comments,
        LazyRows(tuple(map("\t".join, rows))),
        source,
        window[0].line,
        lines=tuple(cohort.line for cohort in window),
    )
