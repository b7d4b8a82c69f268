"""Mending the lines of a CoNLL file: breaks that a text brought in, and those that `cat` lost."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from itertools import pairwise, takewhile

# A row has at least the six columns of the shortest CoNLL-X.
_FEWEST_TABS = 5
# No comment or row is broken into more lines than this.
MOST_PIECES = 100
_TEXT = re.compile(r"#\s*text(\w*)\s*=")
_ROW = re.compile(r"([0-9]{1,9})(?:-([0-9]{1,9}))?\t([^\t]*)")
# A row in any layout: with tabs, with bars, or with spaces and an empty value or a root.
_ANY_ROW = re.compile(r"[^\t]*\t[^\t]*\t\s*\S|\s*\||\s*[0-9].*[ ,;][_0](?![^ ,;])")
_COMMENT = re.compile(r"#(\s|\w+\s*=)")
_SPACE_WORD = re.compile(r"([0-9]+)\t\s+\t(\S.*)")
_GLUED_COMMENT = re.compile(r"(.*\t[^\t]+?)\ufeff?(# (?:newdoc|newpar|[\w.]+ =)[^\t]*)")
_GLUED_ID = re.compile(r"(.+?)\ufeff?(1(?:-[0-9]+)?)")


def mended_lines(lines: Iterable[str]) -> Iterator[str]:
    r"""The lines with one for each comment and row. Blank ones keep later lines at their numbers.

    >>> list(mended_lines(["# text = Go", "on", "1\tGo\t_\t_\t_\t_", "2\ton\t_\t_\t_\t_"]))[:2]
    ['', '# text = Go on']
    """
    held: list[str] = []
    for line in lines:
        if (not line or line.isspace()) and not ends_inside(held):
            yield from _mended(held)
            yield line
            held = []
        else:
            held.append(line)
    yield from _mended(held)


def ends_inside(lines: Sequence[str]) -> bool:
    """Whether a blank line after these may be part of a comment or of a word."""
    for at in reversed(range(len(lines))[-MOST_PIECES:]):
        line = lines[at]
        if _TEXT.match(line):
            return True
        if (found := _ROW.match(line)) and line.count("\t") <= 2:
            return not found[3].strip() or (at > 0 and lines[at - 1].count("\t") >= _FEWEST_TABS)
        if _ANY_ROW.match(line):
            break
    return False


def _mended(lines: list[str]) -> list[str]:
    rows = [line for line in lines if line[:2] != "# "]
    widths = [row.count("\t") for row in rows]
    if not any(widths) or (min(widths) == max(widths) and "# " not in "".join(rows)):
        return lines
    counts = Counter(tabs for tabs, row in zip(widths, rows, strict=True) if _ROW.match(row))
    width = max(counts, key=lambda tabs: (tabs >= _FEWEST_TABS, counts[tabs]), default=0)
    parted = [part for pair in pairwise([*lines, ""]) for part in _parted(*pair, width)]
    whole_rows = list(_with_whole_rows(parted, width))
    whole = list(_with_whole_texts(whole_rows))
    return [""] * (len(whole_rows) - len(whole)) + whole + [""] * (len(parted) - len(whole_rows))


def _parted(line: str, following: str, width: int) -> Sequence[str]:
    """A file's last row, apart from the first line of the file that was joined to it."""
    cells = line.split("\t")
    last = _ROW.match(line) and following.startswith(("#", "1\t", "1-"))
    if last and len(cells) == width + 1 and (found := _GLUED_COMMENT.fullmatch(line)):
        return found.groups()
    if width and len(cells) == 2 * width + 1 and (found := _GLUED_ID.fullmatch(cells[width])):
        return "\t".join([*cells[:width], found[1]]), "\t".join([found[2], *cells[width + 1 :]])
    return [line]


def _with_whole_rows(lines: list[str], width: int) -> Iterator[str]:
    """A line break or a tab that is in FORM or LEMMA becomes a space."""
    at = 0
    while at < len(lines):
        row, end = lines[at], at + 1
        if row.count("\t") != width and _ROW.match(row):
            for stop in range(end, min(len(lines), at + MOST_PIECES) + 1):
                joined = " ".join(lines[at:stop])
                if (found := _SPACE_WORD.fullmatch(joined)) and found[2].count("\t") == width - 3:
                    row, end = f"{found[1]}\t \t \t{found[2]}", stop
                elif joined.count("\t") == width and row.count("\t") <= 2:
                    row, end = joined, stop
                elif stop < len(lines) and not _ROW.match(lines[stop]):
                    continue
                break
        yield row
        at = end


def _with_whole_texts(lines: list[str]) -> Iterator[str]:
    at = 0
    while at < len(lines):
        line, at = lines[at], at + 1
        if found := _TEXT.match(line):
            after = lines[at : at + MOST_PIECES]
            pieces = list(
                takewhile(lambda own: not (_ROW.match(own) or _COMMENT.match(own)), after)
            )
            if pieces and found[1]:
                # The words cannot vouch for a translation, so it ends at a blank line.
                pieces = list(takewhile(lambda own: own.strip() and "\t" not in own, pieces))
            elif pieces:
                pieces = _rest_of_text(line[found.end() :], pieces, lines[at + len(pieces) :])
            if pieces:
                line, at = " ".join(" ".join([line, *pieces]).split()), at + len(pieces)
        yield line


def _rest_of_text(text: str, pieces: list[str], following: list[str]) -> list[str]:
    """The lines with which a text comes nearest to its words. Others are no part of it."""
    tokens, covered = [], 0
    for line in following:
        if (found := _ROW.match(line)) and int(found[1]) > covered:
            covered = int(found[2] or found[1])
            tokens.append(found[3])
        elif line.startswith("# text =") or (tokens and not line[:1].isdigit()):
            break
    matcher = SequenceMatcher(None, "", "".join("".join(tokens).split()), autojunk=False)

    def likeness(count: int) -> tuple[float, int]:
        matcher.set_seq1("".join("".join([text, *pieces[:count]]).split()))
        return matcher.ratio(), count

    ratio, count = max(map(likeness, range(len(pieces) + 1)))
    return pieces[:count] if tokens and ratio > 0.8 else []
