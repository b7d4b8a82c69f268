"""Reading a parser's output as it comes: CoNLL-U with slips, or a table amid a model's chat."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from toolkit.inputs.columns import (
    NUMBER,
    Layout,
    fits,
    infer_layout,
    layout_of_heading,
    layout_of_stray,
)
from toolkit.inputs.rows import blocks, split_lines
from toolkit.inputs.slips import Slips
from treebank import NO_HEAD, ArcweaveError
from treebank.errors import error_at
from treebank.reading import parse_records
from treebank.record import COLUMNS, DECLARATION, Record
from treebank.sentence import BLANK

_OWN_COMMENT = re.compile(r"#\s*(sent_id|text)\b")


def parse_tables(lines: Iterable[str], source: str, slips: Slips) -> Iterator[Record]:
    """Stream the sentences in `lines`. What had to be mended or passed over goes into `slips`."""
    reader = _TableReader(source, slips)
    for block, start in blocks(lines):
        yield from reader.read(block, start)
    if not reader.last_id and (line := slips.first.get("text")):
        cause = "there is no table of words here; each word needs a line with its FORM and HEAD"
        raise error_at(source, line, cause)


class _TableReader:
    """What carries over from one block of lines to the next."""

    def __init__(self, source: str, slips: Slips) -> None:
        self.source, self.slips = source, slips
        self.last_id = 0
        self._columns: tuple[str, ...] = COLUMNS
        self._layouts: dict[int, Layout] = {}
        self._comments: list[str] = []

    def read(self, block: list[str], line: int) -> Iterator[Record]:
        """The sentences in a block of lines, from number `line` on."""
        if "" not in block and (record := self._clean(block, line)):
            self.last_id, self._comments = len(record), []
            yield record
            return
        rows: dict[int, list[str]] = {}
        last = -1
        for number, (text, cells, row) in enumerate(split_lines(block), line):
            comment = not row and text.lstrip().startswith("#") and not layout_of_heading(cells)
            start = int(re.split("[-.]", cells[0])[0]) if row else None
            if rows and (comment or (start in (0, 1) and start <= last and "." not in cells[0])):
                yield self._mended(rows)
                rows, last = {}, -1
            if start is not None:
                rows[number] = cells
                last = start if cells[0].isdigit() else last
            elif comment:
                self._keep(text.strip(), number)
            elif layout := layout_of_heading(cells):
                self._layouts[len(layout)] = layout
            elif text:
                self.slips.note("text", number)
        if rows:
            yield self._mended(rows)

    def _clean(self, block: list[str], line: int) -> Record | None:
        """The sentence, if the block is one of CoNLL-U with no fault but empty cells."""
        start = next((at for at, text in enumerate(block) if text[0] != "#"), len(block))
        comments, rows = block[:start], block[start:]
        if not rows or self._comments or any("global.columns" in text for text in comments):
            return None
        empty = [at for at, text in enumerate(rows) if "\t\t" in text]
        for at in empty:
            rows[at] = rows[at].replace("\t\t", "\t_\t").replace("\t\t", "\t_\t")
        with suppress(ArcweaveError):
            record = self._record(comments, rows, line + start)
            # With no heads here, they may stand in another column.
            if max(record.tree.heads) != NO_HEAD:
                if empty:
                    self.slips.note("empty", line + start + empty[0], len(empty))
                return record
        return None

    def _record(self, comments: list[str], rows: list[str], line: int) -> Record:
        declaration = "# global.columns = " + " ".join(self._columns)
        record, *others = parse_records([declaration, *rows], self.source)
        if others:
            raise error_at(self.source, line, "two sentences have no blank line between them")
        return replace(record, comments=comments, line=line)

    def _keep(self, comment: str, line: int) -> None:
        if declared := DECLARATION.match(comment):
            self._columns = tuple(declared[1].split())
            self._layouts[len(self._columns)] = self._columns
        if own := _OWN_COMMENT.match(comment):
            # An earlier one belongs to a sentence for which the parser gave no words.
            self._comments = [text for text in self._comments if not text.startswith(own[0] + " ")]
        self._comments.append(comment)

    def _mended(self, rows: dict[int, list[str]]) -> Record:
        """A sentence from its rows' cells, by line."""
        named = self._named(rows)
        words = {line: row for line, row in named.items() if row["ID"].isdigit()}
        if not words:
            raise error_at(self.source, min(rows), "a sentence has no words")
        comments, self._comments = self._comments, []

        def record(kept: Iterable[dict[str, str]]) -> Record:
            lines = ["\t".join(row.get(name) or BLANK for name in self._columns) for row in kept]
            return self._record(comments, lines, min(rows))

        if not self._renumber(words):
            with suppress(ArcweaveError):
                return record(named.values())
        if len(words) < len(named):
            self.slips.note("text", min(named.keys() - words.keys()), len(named) - len(words))
        return record(words.values())

    def _named(self, rows: dict[int, list[str]]) -> dict[int, dict[str, str]]:
        """Each row's cells by the name of their column."""
        words = [cells for cells in rows.values() if cells[0].isdigit()] or list(rows.values())
        width = Counter(map(len, words)).most_common(1)[0][0]
        usual = [cells for cells in words if len(cells) == width]
        layout = self._layouts.get(width)
        if layout is None or not (fits(layout, usual) or layout == self._columns != COLUMNS):
            try:
                layout = self._layouts[width] = infer_layout(usual)
            except ValueError as error:
                if not self.last_id:
                    raise error_at(self.source, min(rows), str(error)) from error
                # In a file that has been readable so far, this costs one sentence's votes.
                layout = ("ID", "FORM", *[""] * (width - 2))
        named = {}
        for line, cells in rows.items():
            own = layout if len(cells) == width else layout_of_stray(cells, layout)
            named[line] = dict(zip(own, cells, strict=True))
            if "" in cells:
                self.slips.note("empty", line)
        return named

    def _renumber(self, words: dict[int, dict[str, str]]) -> bool:
        """Number the words from 1 and point their heads there. Returns whether an ID changed."""
        ids = [int(row["ID"]) for row in words.values()]
        places = ({-1: 0} if ids[0] == 0 else {0: 0}) | {id_: n for n, id_ in enumerate(ids, 1)}
        for number, (line, row) in enumerate(words.items(), 1):
            cell = row.get("HEAD", "")
            given = int(float(cell)) if NUMBER.fullmatch(cell) else None
            if 1 < ids[0] == self.last_id + 1 and given is not None and 0 < given < ids[0]:
                cause = f"expected ID 1, found {ids[0]}; is there a blank line inside the sentence?"
                raise error_at(self.source, min(words), cause)
            head = None if given is None else places.get(given)
            if head is None and cell != BLANK:
                says_root = "root" in (cell.lower(), row.get("DEPREL", "").lower())
                head = 0 if says_root else None
                self.slips.note("root" if says_root else "head", line)
            row.update(ID=str(number), HEAD=BLANK if head is None else str(head))
        self.last_id = max(1, ids[-1])
        return [row["ID"] for row in words.values()] != list(map(str, ids))
