"""Where a treebank builder should look first: uncertain sentences, and disputed gold arcs."""

import heapq
import logging
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from operator import itemgetter

from combiners.combination import Decision
from combiners.settings import CombinerSettings
from toolkit.ensemble.ensemble import Ensemble, Parse
from toolkit.inputs.reader import Batch, WarningLog
from toolkit.rendering.tables import Column, Results, Row, Table, count_column, text_column
from toolkit.studies.annotated import Annotated, has_arcs
from toolkit.studies.editing import for_editor
from treebank import NO_HEAD, Tree
from treebank.record import DEPS, MISC, Record
from treebank.sentence import BLANK

log = logging.getLogger("arcweave")

_NOTES = {
    "uncertain": "confidence {confidence:.2f}, least for word {weakest}",
    "disputed": "word {word} {form} may be {proposed}",
}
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
    annotated: Annotated | None = None,
    editable: bool = False,
) -> Results:
    """The `top` least certain sentences and, where the input has trees, most disputed arcs.

    If they are to be `editable`, each row has its `record` for `as_conllu`, and a text that recurs
    is picked once.
    """
    uncertain: list[Row] = []
    disputed: list[Row] = []
    any_trees, warnings, before, passed = False, WarningLog(), 0, 0
    for read in batches:
        parse = ensemble.parse(read, combiner_settings)
        warnings.add(parse.batch.warnings)
        done = annotated.among(read.records) if annotated else set()
        present = _present(ensemble, combiner_settings, read, parse, has_gold) if editable else []
        for at, (record, decision) in enumerate(zip(parse.batch.records, parse.best, strict=True)):
            if at in done:
                continue
            place = {"number": before + at + 1} | ({"record": present[at]} if editable else {})
            uncertain.append({**_uncertainty(record, decision), **place})
            if has_gold and has_arcs(record):
                any_trees, own = True, [arcs[at].tree() for arcs in parse.members.values()]
                disputed += ({**row, **place} for row in _disputes(record, decision, own))
        uncertain.sort(key=itemgetter("confidence"))
        uncertain = (_distinct(uncertain) if editable else uncertain)[:top]
        disputed = heapq.nlargest(top, disputed, itemgetter("confidence"))
        before, passed = before + len(read.records), passed + len(done)
    if annotated:
        log.info("passed over %d of %d sentences as annotated", passed, before)
    note = "Confidence is the mean over a sentence's arcs."
    tables = [Table("uncertain", "Least certain sentences", _UNCERTAIN, uncertain, note)]
    if any_trees:
        note = "No member chose the gold arc; votes counts those that chose the proposed one."
        tables.append(Table("disputed", "Disputed gold arcs", _DISPUTED, disputed, note))
    return Results({"members": ensemble.members}, tables)


def as_conllu(results: Results, taken: Collection[str] = ()) -> str:
    """The sentences of an `editable` review, each with a comment on where to look."""
    records, notes = {}, defaultdict(list)
    for table in results.tables:
        for row in table.rows:
            records[row["number"]] = row["record"]
            notes[row["number"]].append(_NOTES[table.name].format_map(row))
    for record in records.values():
        if fault := record.tree.fault():
            log.warning("warning: %s; it is written as it is", record.error(fault[1], fault[0]))
    return "".join(for_editor(records, {at: "; ".join(notes[at]) for at in notes}, taken))


def _present(
    ensemble: Ensemble, settings: CombinerSettings, read: Batch, parse: Parse, has_gold: bool
) -> list[Record]:
    """Each sentence with the arcs and tags that a person gave it, and the parser's for the rest."""
    given = [has_gold and has_arcs(record) for record in read.records]
    whole = [r.tree.complete and BLANK not in r.tree.deprels for r in read.records]
    if any(begun and not ended for begun, ended in zip(given, whole, strict=True)):
        parse = ensemble.parse(read, settings, keep_arcs=True)
    present = []
    for at, (own, parsed) in enumerate(zip(read.records, parse.batch.records, strict=True)):
        record = own if given[at] and BLANK not in own.sentence.upos else parsed
        if not (given[at] and whole[at]):
            # Any enhanced arcs belong to another tree.
            rows = [[*r[:DEPS], BLANK, *r[MISC:]] for r in record.rows]
            record = replace(record, tree=parse.best[at].tree, rows=rows)
        present.append(record)
    return present


def _distinct(rows: Iterable[Row]) -> list[Row]:
    first: dict[str, Row] = {}
    for row in rows:
        first.setdefault(row["text"], row)
    return list(first.values())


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
