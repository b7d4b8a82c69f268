"""Choosing the trees of a treebank that can be learned from."""

import logging
from collections.abc import Iterable

from treebank import ArcweaveError
from treebank.reading import tree_faults
from treebank.record import Record

log = logging.getLogger("arcweave")

# Beyond this share, broken trees point to a fault of the whole file, such as shifted numbers.
_TOLERATED = 0.1


def usable_trees(records: Iterable[Record], strict: bool = False) -> list[Record]:
    """One file's sentences, less those with a cycle or a head out of range, which are named.

    The file is refused if many are broken, and with `strict` if any is.
    """
    sound: list[Record] = []
    broken: list[Record] = []
    for record in records:
        (broken if record.tree.fault() else sound).append(record.interned())
    if not broken:
        return sound
    faults, total = tree_faults(broken), len(sound) + len(broken)
    if strict:
        raise ArcweaveError("\n".join(faults))
    share = f"{len(broken):,} of {total:,} trees"
    if len(broken) > max(1, _TOLERATED * total) or len(broken) >= len(sound):
        raise ArcweaveError("\n".join([*faults, f"too many to leave out: {share} are broken"]))
    for fault in faults:
        log.warning("warning: %s", fault)
    log.warning("warning: %s: left out %s as broken", broken[0].source, share)
    return sound
