"""Turning the records of a gold file into what systems are scored against."""

import logging
from collections.abc import Sequence

from eval.comparison import Gold
from treebank import NO_HEAD, ArcweaveError
from treebank.record import Record

log = logging.getLogger("arcweave")


def gold_of(records: Sequence[Record], source: str, punctuation: bool, subtypes: bool) -> Gold:
    """Refuse a file with nothing to score, and say so if its trees are partial."""
    trees = [record.tree for record in records]
    sentences = [record.sentence for record in records]
    gold = Gold.of(trees, punctuation=punctuation, subtypes=subtypes, sentences=sentences)
    if not len(gold):
        cause = "no word that counts has a gold HEAD" if records else "the file is empty"
        raise ArcweaveError(f"{source}: nothing to score: {cause}")
    if headless := sum(tree.heads.count(NO_HEAD) for tree in trees):
        log.warning("%s: %d words have no gold HEAD and are not scored", source, headless)
    return gold


def conventions(gold: Gold) -> str:
    """What was counted, in words."""
    return (
        f"{len(gold):,} words in {len(gold.trees):,} sentences; "
        f"punctuation {'counted' if gold.punctuation else 'left out'}, "
        f"label subtypes {'compared' if gold.subtypes else 'ignored'}."
    )


def facts_of(gold: Gold) -> dict[str, object]:
    """What was counted, for JSON."""
    return {
        "words": len(gold),
        "sentences": len(gold.trees),
        "punctuation": gold.punctuation,
        "subtypes": gold.subtypes,
    }
