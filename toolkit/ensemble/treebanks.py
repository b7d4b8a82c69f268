"""Reading and checking the trees that a model learns from."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import cast

from toolkit.ensemble.model import fingerprints
from toolkit.inputs.coverage import withheld_warning
from toolkit.inputs.reader import MAX_WORDS, too_long
from toolkit.inputs.trees import usable_trees
from treebank import NO_HEAD, ArcweaveError
from treebank.reading import read_records
from treebank.record import Record
from treebank.textfiles import source_name

log = logging.getLogger("arcweave")

# A file of trees or its sentences, or several of either.
Source = str | Path | Sequence[Record]
Trees = Source | Sequence[Source]


def sources_of(trees: Trees | None) -> list[Source]:
    """Each file, or each set of sentences."""
    if trees is None:
        return []
    if isinstance(trees, str | Path) or not trees or isinstance(trees[0], Record):
        return [cast(Source, trees)]
    return list(cast(Sequence[Source], trees))


def read_trees(
    trees: Trees | None,
    encoding: str | None = None,
    max_words: int = MAX_WORDS,
    strict: bool = True,
    role: str | None = None,
) -> list[Record]:
    """Read and check treebanks. Unless `strict`, a few broken trees are named and left out.

    With a `role`, the log says how many sentences came from each file.
    """
    records: list[Record] = []
    for source in sources_of(trees):
        if isinstance(source, str | Path):
            if not (own := usable_trees(read_records(source, encoding), strict)):
                raise ArcweaveError(f"{source_name(source)}: the file has no sentences")
            if role:
                count = f"{len(own):,} sentence{'s' * (len(own) > 1)}"
                log.info("%s: %s from %s", role, count, source_name(source))
        else:
            own = usable_trees(source, strict)
        records += own
    for record in records:
        if len(record) > max_words:
            raise record.error(too_long(len(record), max_words))
    return records


def check_treebanks(train: Sequence[Record], dev: Sequence[Record]) -> None:
    """Refuse a set with nothing to learn from, and warn of what would spoil a model."""
    for records in filter(None, (train, dev)):
        arcs = (zip(r.tree.heads, r.tree.deprels, strict=True) for r in records)
        if not any(head != NO_HEAD and deprel != "_" for own in arcs for head, deprel in own):
            raise records[0].error("no word in this set has both HEAD and DEPREL to learn from")
        if warning := withheld_warning(records):
            log.warning("warning: %s", warning)
    known, fresh = (fingerprints([record.sentence for record in part]) for part in (train, dev))
    if 4 * len(known & fresh) > len(fresh):
        log.warning(
            "warning: %d dev sentences are in train too, so the weights will trust whichever "
            "backend memorises best",
            len(known & fresh),
        )
