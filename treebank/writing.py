"""Writing a sentence back with a new tree, and all else as it came."""

import re
from collections.abc import Mapping, Sequence

from treebank.record import COLUMNS, DECLARATION, DEPREL, DEPS, HEAD, ID, MISC, Record
from treebank.sentence import BLANK
from treebank.tree import NO_HEAD, Tree

_OWN_PREFIX = "# arcweave_"
_OPENING = re.compile(r"#\s*(global\.|newdoc\b|newpar\b)")


def has_enhanced(record: Record) -> bool:
    """Whether the record has DEPS or empty nodes, which belong to an earlier analysis."""
    return any(row[DEPS] != BLANK or "." in row[ID] for row in record.rows)


def keeps_comment(comment: str, notes: Mapping[str, str]) -> bool:
    """Whether a comment of the input still holds for a new tree with these notes.

    An earlier run's notes do not. A tree below rank 1 repeats its sentence, so it opens no file,
    document or paragraph.
    """
    repeats = notes.get("rank", "1") != "1"
    return not (comment.startswith(_OWN_PREFIX) or (repeats and _OPENING.match(comment)))


def format_record(
    record: Record,
    tree: Tree,
    *,
    keep_enhanced: bool = False,
    notes: Mapping[str, str] | None = None,
    confidence: Sequence[float] | None = None,
) -> str:
    """The sentence as CoNLL-U with `tree` in HEAD and DEPREL, ending in a blank line.

    `notes` become `# arcweave_KEY = VALUE` comments, in place of those of an earlier run.
    """
    lines = [comment for comment in record.comments if keeps_comment(comment, notes or {})]
    for key, value in (notes or {}).items():
        lines.append(f"{_OWN_PREFIX}{key} = {' '.join(value.splitlines())}")
    rows = []
    word = 0
    for row in map(list.copy, record.rows):
        if row[ID].isdigit():
            head = tree.heads[word]
            row[HEAD] = BLANK if head == NO_HEAD else str(head)
            row[DEPREL] = tree.deprels[word]
            if row[DEPS] != BLANK and not keep_enhanced:
                if row[DEPS].isdigit() and "=" not in row[MISC]:
                    row[MISC] = BLANK  # CoNLL-X: these two columns are PHEAD and PDEPREL.
                row[DEPS] = BLANK
            if confidence is not None and head != NO_HEAD:
                row[MISC] = _with_confidence(row[MISC], confidence[word])
            word += 1
        elif "." in row[ID] and not keep_enhanced:
            continue
        rows.append(row)
    if record.columns != COLUMNS:
        needed = ("HEAD", "DEPREL") if confidence is None else ("HEAD", "DEPREL", "MISC")
        lines, rows = _in_own_columns(record.columns, needed, lines, rows)
    return "\n".join([*lines, *map("\t".join, rows), "\n"])


def _with_confidence(misc: str, confidence: float) -> str:
    kept = [part for part in misc.split("|") if part != BLANK and part[:11] != "Confidence="]
    return "|".join([*kept, f"Confidence={confidence:.3f}"])


def _in_own_columns(
    columns: tuple[str, ...], needed: tuple[str, ...], comments: list[str], rows: list[list[str]]
) -> tuple[list[str], list[list[str]]]:
    """Lay rows out as their file did, adding the needed columns that it lacked."""
    held = [*COLUMNS, *(name for name in columns if name not in COLUMNS)]
    order = [*columns, *(name for name in needed if name not in columns)]
    if columns == COLUMNS[: len(columns)]:
        order = list(COLUMNS)
    declaration = "# global.columns = " + " ".join(order)
    comments = [
        declaration if (found := DECLARATION.match(line)) and found[1].split() != order else line
        for line in comments
    ]
    places = [held.index(name) for name in order]
    return comments, [[row[place] for place in places] for row in rows]
