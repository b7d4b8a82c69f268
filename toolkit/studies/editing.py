"""Sentences taken out of their file, as plain and valid CoNLL-U for a tree editor."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from itertools import count
from unicodedata import normalize

from treebank.record import COLUMNS, DEPS, FORM, ID, MISC, Record
from treebank.sentence import BLANK
from treebank.writing import format_record

_REWRITTEN = re.compile(r"#\s*(sent_id|text|global\.columns)\s*=")
_OPENING = re.compile(r"#\s*new(doc|par)\b")
_NO_SPACE = "SpaceAfter=No"


def for_editor(
    records: Mapping[int, Record], notes: Mapping[int, str], taken: Collection[str] = ()
) -> Iterator[str]:
    """The sentences in the order of their numbers, which stand in for any missing `sent_id`.

    No `sent_id` is given twice or is among those `taken`.
    """
    used, numbers = set(taken), sorted(records)
    for number, following in zip(numbers, [*numbers[1:], None], strict=False):
        record = records[number]
        rows = [_ten_columns(row, record.columns) for row in record.rows]
        tokens = _tokens(rows)
        text = _spaced_as(tokens, record.comment("text") or "")
        if following and any(map(_OPENING.match, records[following].comments)):
            _set_space(tokens[-1], True)
        stem = "_".join((record.comment("sent_id") or str(number)).split())
        names = (stem if n == 1 else f"{stem}-{n}" for n in count(1))
        used.add(name := next(name for name in names if name not in used))
        others = [comment for comment in record.comments if not _REWRITTEN.match(comment)]
        comments = [*filter(_OPENING.match, others), f"# sent_id = {name}", f"# text = {text}"]
        comments += (comment for comment in others if not _OPENING.match(comment))
        if (stated := record.comment("text")) and stated.split() != text.split():
            comments.append(f"# text_original = {stated}")
        plain = replace(record, comments=comments, rows=rows, columns=COLUMNS)
        enhanced = any(":" in row[DEPS] for row in rows)
        note = {"review": notes[number]}
        yield normalize(
            "NFC", format_record(plain, record.tree, keep_enhanced=enhanced, notes=note)
        )


def _ten_columns(row: list[str], columns: tuple[str, ...]) -> list[str]:
    """Editors do not read CoNLL-U Plus, so its further columns go into MISC."""
    further = zip((name for name in columns if name not in COLUMNS), row[MISC + 1 :], strict=True)
    misc = [row[MISC], *(f"{name}={value}" for name, value in further if value != BLANK)]
    return [*row[:MISC], "|".join(part for part in misc if part != BLANK) or BLANK]


def _tokens(rows: list[list[str]]) -> list[list[str]]:
    """The rows that make up the text: multiword tokens, and the words outside them."""
    tokens, covered = [], 0
    for row in rows:
        if "." not in row[ID] and (last := int(row[ID].rpartition("-")[2])) > covered:
            tokens.append(row)
            covered = last
    return tokens


def _spaced_as(tokens: list[list[str]], stated: str) -> str:
    """The text of the tokens, which first take their spacing from `stated` if they spell it."""
    rest, spaces = normalize("NFC", stated), []
    for row in tokens:
        if not rest.startswith(form := normalize("NFC", row[FORM])):
            break
        spaces.append(rest[len(form) :][:1].isspace())
        rest = rest[len(form) :].lstrip()
    if len(spaces) == len(tokens) and not rest:
        for row, space in zip(tokens[:-1], spaces, strict=False):
            _set_space(row, space)
        return stated
    spaced = (row[FORM] + " " * (_NO_SPACE not in row[MISC].split("|")) for row in tokens)
    return "".join(spaced).strip()


def _set_space(row: list[str], space: bool) -> None:
    if space == (_NO_SPACE in (parts := row[MISC].split("|"))):
        kept = [part for part in parts if part not in (BLANK, _NO_SPACE)]
        row[MISC] = "|".join(kept if space else [*kept, _NO_SPACE]) or BLANK
