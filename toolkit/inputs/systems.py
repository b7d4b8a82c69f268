"""Outside parsers' files, be they tables, CG-3 or arcs, and the arcs of plugged-in backends."""

import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from pathlib import Path

from toolkit.inputs.slips import Slips, with_sound_heads
from toolkit.inputs.tables import parse_tables
from treebank import ArcweaveError, KBestArcs
from treebank.arcfile import ArcLine, parse_arcs
from treebank.cg3 import parse_cg3, sniff_cg3
from treebank.linebreaks import mended_lines
from treebank.record import Record
from treebank.textfiles import read_lines, source_name

log = logging.getLogger("arcweave")

_JSON = re.compile(r"\s*(\{|\[\s*(\{|$))")
# A file, or from the Python API its sentences.
System = str | Path | list[Record]


def system_names(paths: Sequence[System], taken: Iterable[str] = ()) -> list[str]:
    """Names for files: without folders and endings, numbered where that makes two alike.

    >>> system_names(["a/stanza.conllu.gz", "b/out.conllu", "c/out.conllu"])
    ['stanza', 'out', 'out-2']
    """
    names = list(taken)
    for path in paths:
        stem = Path(source_of(path).strip("<>").removesuffix(".gz")).stem.replace(",", "_")
        candidates = chain([stem], (f"{stem}-{n}" for n in range(2, len(names) + 3)))
        names.append(next(name for name in candidates if name not in names))
    return names[len(names) - len(paths) :]


def source_of(system: System) -> str:
    """How messages refer to a system's file."""
    return "<system>" if isinstance(system, list) else source_name(system)


def read_system(path: System, encoding: str | None = None) -> Iterator[Record]:
    """Stream a file of trees or of arcs. Slips cost their own place, and are logged at the end."""
    slips = Slips()
    for record in path if isinstance(path, list) else _parsed(path, encoding, slips):
        yield record if isinstance(record, ArcLine) else with_sound_heads(record, slips)
    for warning in slips.warnings(source_of(path)):
        log.warning("warning: %s", warning)


def _parsed(path: str | Path, encoding: str | None, slips: Slips) -> Iterator[Record]:
    lines, start = read_lines(path, encoding), []
    for line in lines:
        start.append(line)
        if line.strip() and not line.startswith(("```", "//")):
            break
    if _JSON.match("".join(start[-1:])):
        return parse_arcs(chain(start, lines), source_name(path))
    cohorts, lines = sniff_cg3(chain(start, lines))
    if cohorts:
        return parse_cg3(lines, source_name(path))
    return parse_tables(mended_lines(lines), source_name(path), slips)


def check_proposal(name: str, proposal: Sequence[KBestArcs], records: Sequence[Record]) -> None:
    """Refuse what a plugged-in backend returned unless it fits the sentences."""
    if len(proposal) != len(records):
        raise ArcweaveError(f"{name} gave arcs for {len(proposal)} of {len(records)} sentences")
    for arcs, record in zip(proposal, records, strict=True):
        if not isinstance(arcs, KBestArcs) or len(arcs) != len(record):
            raise record.error(f"{name} must give a KBestArcs with a row for each word")
        if not ((arcs.heads >= -1) & (arcs.heads <= len(record))).all():
            raise record.error(f"{name} gave a head that is out of range")
        if not ((arcs.probabilities >= 0) & (arcs.probabilities <= 1.001)).all():
            raise record.error(f"{name} gave a probability that is not from 0 to 1")
