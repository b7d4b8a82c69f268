"""Parsed sentences as one plain record a word, for a data frame."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from conllu import TokenList

from toolkit.pipeline.tokenlists import Sentences, records_of
from treebank.record import FEATS, FORM, ID, LEMMA, MISC, UPOS, XPOS, Record
from treebank.sentence import BLANK
from treebank.tree import NO_HEAD


def records(parsed: Sentences | Iterable[list[TokenList]]) -> list[dict[str, Any]]:
    """A dictionary for each word, with numbers as numbers and None for what is missing.

    `parsed` is a sentence, several, a file, or the lists of `Parser.pipe`. Documents and sentences
    count from 1. `confidence`, `start` and `end` are there if MISC has them.
    """
    given: Any = parsed if isinstance(parsed, str | Path | TokenList) else list(parsed)
    if type(given) is list and any(type(item) is list for item in given):
        numbered = enumerate(given, 1)
        return [{"document": number, **word} for number, own in numbered for word in records(own)]
    return [
        {"sentence": number, "sent_id": record.comment("sent_id"), **word}
        for number, record in enumerate(records_of(given), 1)
        for word in words_of(record)
    ]


def words_of(record: Record) -> Iterator[dict[str, Any]]:
    """The records of one sentence's words."""
    tree, spans = record.tree, {}
    for row in record.rows:
        if "." in row[ID]:
            continue
        misc = dict(item.partition("=")[::2] for item in row[MISC].split("|"))
        first, _, last = row[ID].partition("-")
        start, _, end = misc.get("TokenRange", "").partition(":")
        if start.isdecimal() and end.isdecimal():
            # The words of a multiword token share its place in the text.
            for word in range(int(first), int(last or first) + 1):
                spans[word] = {"start": int(start), "end": int(end)}
        if last:
            continue
        at = int(first) - 1
        yield {
            "id": at + 1,
            "form": row[FORM],
            "lemma": _given(row[LEMMA]),
            "upos": _given(row[UPOS]),
            "xpos": _given(row[XPOS]),
            "feats": _given(row[FEATS]),
            "head": None if tree.heads[at] == NO_HEAD else int(tree.heads[at]),
            "deprel": _given(tree.deprels[at]),
            "misc": _given(row[MISC]),
            **_confidence(misc.get("Confidence", "")),
            **spans.get(at + 1, {}),
        }


def _given(value: str) -> str | None:
    return None if value == BLANK else value


def _confidence(value: str) -> dict[str, float]:
    try:
        return {"confidence": float(value)}
    except ValueError:
        return {}
