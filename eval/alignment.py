"""Laying a system's trees over gold's words when the two are tokenised differently."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, zip_longest
from typing import Any, NamedTuple
from unicodedata import normalize

from eval.comparison import UNALIGNED
from eval.scores import Retrieval
from treebank import ArcweaveError, Tree
from treebank.record import COLUMNS, FORM, ID, XPOS, Record
from treebank.sentence import BLANK
from treebank.writing import format_record


@dataclass(frozen=True)
class Projection:
    """A system's trees over gold's words, and the labels of its words that match none.

    A head with no counterpart in the gold sentence is out of range, and so always wrong.
    `segmentation` scores tokens, words and sentences, and is empty if the words are gold's.
    """

    trees: list[Tree]
    spurious: list[str] = field(default_factory=list)
    segmentation: dict[str, Retrieval] = field(default_factory=dict)


def project(gold: Sequence[Record], system: Sequence[Record]) -> Projection:
    """Match words as the CoNLL 2018 scorer does. The two must spell the same text."""
    if [record.sentence.forms for record in gold] == [record.sentence.forms for record in system]:
        return Projection([record.tree for record in system])
    _check_same_text(gold, system)
    matches, segmentation = _official_alignment(gold, system)
    places = [(at, word) for at, record in enumerate(gold) for word in range(len(record))]
    heads = [[UNALIGNED] * len(record) for record in gold]
    deprels = [[BLANK] * len(record) for record in gold]
    spurious = []
    for start, record in zip(accumulate(map(len, system), initial=0), system, strict=False):
        numbers = range(start, start + len(record))
        found = [places[matches[n]] if n in matches else None for n in numbers]
        for place, head, deprel in zip(found, record.tree.heads, record.tree.deprels, strict=True):
            if place is None:
                spurious.append(deprel)
                continue
            at, word = place
            if head > 0:
                parent = found[head - 1] if head <= len(found) else None
                head = parent[1] + 1 if parent and parent[0] == at else len(gold[at]) + 1
            heads[at][word], deprels[at][word] = head, deprel
    trees = [Tree(tuple(h), tuple(d)) for h, d in zip(heads, deprels, strict=True)]
    return Projection(trees, spurious, segmentation)


class _Token(NamedTuple):
    record: Record
    word: int
    form: str


def _tokens(records: Sequence[Record]) -> Iterator[_Token]:
    """The tokens of the surface text, each with its first word, and without spaces."""
    for record in records:
        covered = 0
        for row in record.rows:
            first, _, last = row[ID].partition("-")
            if first.isdigit() and int(first) > covered:
                yield _Token(record, int(first), "".join(normalize("NFC", row[FORM]).split()))
                covered = int(last or first)


def _check_same_text(gold: Sequence[Record], system: Sequence[Record]) -> None:
    characters = (
        ((character, token) for token in _tokens(side) for character in token.form)
        for side in (gold, system)
    )
    for wanted, found in zip_longest(*characters):
        if wanted is None or found is None:
            token = (wanted or found)[1]
            short = "the system's" if wanted else "the gold"
            raise token.record.error(f"{short} file ends before this word", token.word)
        if wanted[0] != found[0]:
            ours, theirs = wanted[1], found[1]
            cause = f"the text has '{theirs.form}' where gold has '{ours.form}'"
            raise theirs.record.error(f"{cause} (sentence {ours.record.name})", theirs.word)


@dataclass(eq=False)
class _Witness:
    """Stands in for a tag and notes what it is compared with.

    The scorer returns no alignment, but it compares the tags of each pair of aligned words.
    """

    number: int
    matches: dict[int, int]

    def __eq__(self, other: Any) -> bool:
        self.matches[other.number] = self.number
        return True


def _official_alignment(
    gold: Sequence[Record], system: Sequence[Record]
) -> tuple[dict[int, int], dict[str, Retrieval]]:
    """For system words, numbered through the file, their gold words; and segmentation scores."""
    try:
        from udtools import udeval
    except ImportError:
        raise ArcweaveError(
            f"{system[0].source}: its words or sentences are not those of {gold[0].source}; "
            "to align them, install arcweave with its [align] extra"
        ) from None
    matches: dict[int, int] = {}
    try:
        sides = [
            udeval.load_conllu(io.StringIO("".join(map(_bare, side))), side[0].source, {})
            for side in (gold, system)
        ]
        for side in sides:
            for number, word in enumerate(side.words):
                word.columns[XPOS] = _Witness(number, matches)
        results = udeval.evaluate(*sides)
    except udeval.UDError as error:
        cause = str(error).splitlines()[0]
        raise ArcweaveError(f"{system[0].source}: cannot be aligned with gold: {cause}") from error
    return matches, {
        unit.lower(): Retrieval.of(result.correct, result.gold_total, result.system_total)
        for unit in ("Tokens", "Words", "Sentences")
        for result in [results[unit]]
    }


def _bare(record: Record) -> str:
    """The sentence with its forms alone and a flat tree, since the scorer refuses faulty trees."""
    rows = [[row[ID], normalize("NFC", row[FORM]), *[BLANK] * 8] for row in record.rows]
    flat = Tree((0, *[1] * (len(record) - 1)), (BLANK,) * len(record))
    return format_record(replace(record, comments=[], rows=rows, columns=COLUMNS), flat)
