"""The arc file: k-best arcs as JSON Lines, a header and then one sentence a line."""

import json
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from unicodedata import normalize

from treebank.arcs import Arc, KBestArcs
from treebank.errors import error_at
from treebank.record import Record
from treebank.sentence import BLANK, Sentence
from treebank.storage import check_version

FORMAT = 1
HEADER = json.dumps({"arcweave": "arcs", "format": FORMAT}) + "\n"
# Probabilities that were rounded for printing may add up to a little over 1.
_ROUNDING = 0.02


@dataclass(frozen=True, slots=True)
class ArcLine(Record):
    """One sentence of an arc file. It has no tags and no rows; its tree is the first choices."""

    arcs: KBestArcs = field(kw_only=True)

    @property
    def forms(self) -> tuple[str, ...]:
        return self.sentence.forms


def format_arcs(forms: Sequence[str], arcs: KBestArcs | None) -> str:
    """One sentence's line. With no `arcs`, every word is an abstention."""
    rows = [
        [[*arc[:2], float(f"{arc.probability:.6g}"), *filter(None, [arc.rule])] for arc in row]
        for row in ([[]] * len(forms) if arcs is None else arcs.to_lists())
    ]
    content = {"words": list(forms), "arcs": rows}
    return json.dumps(content, ensure_ascii=False, separators=(",", ":")) + "\n"


def parse_arcs(lines: Iterable[str], source: str) -> Iterator[ArcLine]:
    """Stream the sentences in the lines of an arc file."""
    started = False
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        try:
            content = json.loads(line, parse_float=_number)
        except (ValueError, RecursionError) as error:
            raise error_at(source, number, "not one whole JSON object") from error
        if not isinstance(content, dict):
            raise error_at(source, number, "not a JSON object")
        if started:
            try:
                forms, arcs = _sentence(content.get("words"), content.get("arcs"))
            except ValueError as error:
                raise error_at(source, number, str(error)) from error
            blank = (BLANK,) * len(forms)
            sentence = Sentence(forms, blank, blank, blank, blank)
            yield ArcLine(sentence, arcs.tree(), [], (), source, number, arcs=arcs)
        elif content.get("arcweave") == "arcs":
            check_version(source, content.get("format"), FORMAT)
            started = True
        else:
            raise error_at(source, number, f"an arc file starts with the line {HEADER.strip()}")


def _number(text: str) -> float:
    """Array libraries write the head 2 as 2.0."""
    number = float(text)
    return int(number) if number.is_integer() else number


def _sentence(words: object, rows: object) -> tuple[tuple[str, ...], KBestArcs]:
    if not isinstance(words, list) or not words or not all(isinstance(w, str) for w in words):
        raise ValueError('"words" must be a list of strings')
    if not isinstance(rows, list) or len(rows) != len(words):
        raise ValueError(f'"arcs" must hold a list for each of the {len(words)} words')
    candidates = []
    for word, row in enumerate(rows, 1):
        if not isinstance(row, list):
            raise ValueError(f"word {word}: its arcs must be a list")
        arcs = [_arc(word, arc, len(words)) for arc in row]
        if len({arc[:2] for arc in arcs}) < len(arcs):
            raise ValueError(f"word {word}: the same head and label are given twice")
        if math.fsum(arc.probability for arc in arcs) > 1 + _ROUNDING:
            raise ValueError(f"word {word}: the probabilities add up to more than 1")
        candidates.append(arcs[:1] + sorted(arcs[1:], key=lambda arc: -arc.probability))
    return tuple(normalize("NFC", word) for word in words), KBestArcs.from_lists(candidates)


def _arc(word: int, value: object, words: int) -> Arc:
    match value:
        case [int(head), str(deprel), int(chance) | float(chance), *rest] if not rest or (
            len(rest) == 1 and isinstance(rest[0], str)
        ):
            if not 0 <= head <= words:
                raise ValueError(f"word {word}: head {head} is out of range")
            if deprel.split() != [deprel] or not deprel.isprintable():
                raise ValueError(f"word {word}: the label {deprel!r} is empty or holds a space")
            if not 0 <= chance <= 1:
                raise ValueError(f"word {word}: the probability {chance} is not from 0 to 1")
            return Arc(head, normalize("NFC", deprel), float(chance), *map(str, rest))
    raise ValueError(f"word {word}: an arc is [head, label, probability] with an optional rule")
