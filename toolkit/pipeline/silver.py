"""From a teacher's parses to the silver trees that a student learns from."""

import logging
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from hashlib import blake2b

from treebank import NO_HEAD, Example, Tree
from treebank.record import ID, MISC, Record
from treebank.sentence import BLANK

log = logging.getLogger("arcweave")

_CONFIDENCE = re.compile(r"(?:^|\|)Confidence=([\d.]+)")
_NO_LETTER = re.compile(r"[\W_]+")


def silver_trees(
    parsed: Iterable[Record], train: Iterable[Record], dev: Iterable[Record], min_confidence: float
) -> list[Example]:
    """Each new sentence once, without the arcs that are less likely than `min_confidence`."""
    reasons = {key: "train" for record in train for key in _keys(record)}
    reasons |= {key: "dev" for record in dev for key in _keys(record)}
    silver, tally = [], Counter[str]()
    for record in map(Record.interned, parsed):
        keys = list(_keys(record))
        if reason := next(filter(None, map(reasons.get, keys)), None):
            tally[reason] += 1
            continue
        reasons |= dict.fromkeys(keys, "repeated")
        tree = _confident(record, min_confidence)
        if doubtful := tree.heads.count(NO_HEAD):
            tally["doubtful"] += doubtful
        if doubtful < len(tree):
            silver.append(Example(record.sentence, tree))
            tally["words"] += len(tree)
    log.info(
        "kept %s raw words, %s of them with no arc; dropped %s sentences of dev, %s of train "
        "and %s repeats",
        *(f"{tally[key]:,}" for key in ("words", "doubtful", "dev", "train", "repeated")),
    )
    return silver


def _keys(record: Record) -> Iterator[bytes]:
    """Digests of the letters and digits, which tokenisation, case and quotes do not change.

    A sentence with multiword tokens has two: that of its words, and that of its text.
    """
    for text in {"".join(record.sentence.forms), _tokens(record)}:
        letters = _NO_LETTER.sub("", text.casefold()) or text
        yield blake2b(letters.encode(errors="replace"), digest_size=8).digest()


def _tokens(record: Record) -> str:
    tokens, covered = [], 0
    for number, form, *_ in record.rows:
        first, _, last = number.partition("-")
        if first.isdigit() and int(first) > covered:
            tokens.append(form)
            covered = int(last or first)
    return "".join(tokens)


def _confident(record: Record, least: float) -> Tree:
    found = (_CONFIDENCE.search(row[MISC]) for row in record.rows if row[ID].isdigit())
    kept = [bool(match and float(match[1]) >= least) for match in found]
    heads, deprels = record.tree.heads, record.tree.deprels
    return Tree(
        tuple(head if sure else NO_HEAD for head, sure in zip(heads, kept, strict=True)),
        tuple(deprel if sure else BLANK for deprel, sure in zip(deprels, kept, strict=True)),
    )
