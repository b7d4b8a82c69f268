"""Where a treebank builder should look first: uncertain sentences, and disputed gold arcs."""

import heapq
from collections.abc import Iterable, Iterator
from operator import itemgetter

from combiners.combination import Decision
from combiners.settings import CombinerSettings
from toolkit.ensemble.ensemble import Ensemble
from toolkit.inputs.reader import Batch, WarningLog
from toolkit.rendering.tables import Column, Results, Row, Table, count_column, text_column
from treebank import NO_HEAD, Tree
from treebank.record import Record
from treebank.sentence import BLANK

_UNCERTAIN = (
    text_column("sentence"),
    count_column("words"),
    Column("expected_errors", "expected errors"),
    Column("confidence", "confidence"),
    text_column("weakest", "least certain word"),
)
_DISPUTED = (
    text_column("sentence"),
    count_column("word"),
    *map(text_column, ("form", "gold", "proposed")),
    Column("confidence", "confidence"),
    count_column("votes"),
)


def review(
    ensemble: Ensemble,
    combiner_settings: CombinerSettings,
    batches: Iterable[Batch],
    top: int,
    has_gold: bool,
) -> Results:
    """The `top` least certain sentences and, where the input has trees, most disputed arcs."""
    uncertain: list[Row] = []
    disputed: list[Row] = []
    annotated, warnings = False, WarningLog()
    for read in batches:
        batch, proposals, _ = parse = ensemble.parse(read, combiner_settings)
        warnings.add(batch.warnings)
        for at, (record, decision) in enumerate(zip(batch.records, parse.best, strict=True)):
            uncertain.append(_uncertainty(record, decision))
            if has_gold and set(record.tree.heads) != {NO_HEAD}:
                annotated = True
                disputed += _disputes(record, decision, [a[at].tree() for a in proposals.values()])
        uncertain = heapq.nsmallest(top, uncertain, itemgetter("confidence"))
        disputed = heapq.nlargest(top, disputed, itemgetter("confidence"))
    note = "Confidence is the mean over a sentence's arcs."
    tables = [Table("uncertain", "Least certain sentences", _UNCERTAIN, uncertain, note)]
    if annotated:
        note = "No member chose the gold arc; votes counts those that chose the proposed one."
        tables.append(Table("disputed", "Disputed gold arcs", _DISPUTED, disputed, note))
    return Results({"members": ensemble.members}, tables)


def _uncertainty(record: Record, decision: Decision) -> Row:
    weakest = int(decision.confidence.argmin())
    return {
        "sentence": record.name,
        "words": len(record),
        "expected_errors": float(len(record) - decision.confidence.sum()),
        "confidence": float(decision.confidence.mean()),
        "weakest": f"{weakest + 1} {record.sentence.forms[weakest]}",
        "text": " ".join(record.sentence.forms),
    }


def _disputes(record: Record, decision: Decision, own: list[Tree]) -> Iterator[Row]:
    for at, form in enumerate(record.sentence.forms):
        gold, proposed, *votes = (
            (tree.heads[at], tree.deprels[at]) for tree in (record.tree, decision.tree, *own)
        )
        if gold[0] != NO_HEAD and gold[1] != BLANK and gold not in (proposed, *votes):
            yield {
                "sentence": record.name,
                "word": at + 1,
                "form": form,
                "gold": f"{gold[0]} {gold[1]}",
                "proposed": f"{proposed[0]} {proposed[1]}",
                "confidence": float(decision.confidence[at]),
                "votes": votes.count(proposed),
            }
