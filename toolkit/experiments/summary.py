"""Performing the runs of an experiment that are not yet done, and summing all of them up."""

import logging
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import fmean, stdev
from typing import Any

from toolkit.experiments.design import Scoring
from toolkit.experiments.runs import Outcome, perform
from toolkit.experiments.schedule import Scheduled
from toolkit.parallel.workers import mapped
from toolkit.rendering.output import export
from toolkit.rendering.tables import (
    ACCURACIES,
    COMBINED,
    INTERVAL,
    Column,
    Results,
    Row,
    Table,
    count_column,
    text_column,
)
from treebank.atomic import whole_folder
from treebank.storage import damaged, read_json, write_json

log = logging.getLogger("arcweave")

RUN_FORMAT = 1
_RECORD = "run.json"
_GROUP = "treebank", "test", "size", "system", "kind"


def complete(
    runs: Sequence[Scheduled], folder: Path, figure_format: str, jobs: int, scheduler: str | None
) -> list[dict[str, Any]]:
    """Every run's record. Each is stored as it comes in, and taken from there the next time."""
    (folder / "runs").mkdir(parents=True, exist_ok=True)
    places = {entry.key: folder / "runs" / entry.key for entry in runs}
    due = [entry for entry in runs if not _done(entry, places[entry.key])]
    if len(due) < len(runs):
        log.info("%d of %d runs are done already", len(runs) - len(due), len(runs))
    if due:
        outcomes = mapped(perform, (entry.run for entry in due), min(jobs, len(due)), scheduler)
        for number, (entry, outcome) in enumerate(zip(due, outcomes, strict=True), 1):
            _store(entry, outcome, places[entry.key], figure_format)
            log.info("finished %s (%d of %d)", entry.run.name, number, len(due))
    for entry in runs:
        for page in sorted(places[entry.key].glob("*/report.html")) if entry.run.reported else ():
            log.info("report: %s", page)
    return [_recall(place) for place in places.values()]


def _done(entry: Scheduled, place: Path) -> bool:
    return (place / _RECORD).exists() and _recall(place)["reported"] >= entry.run.reported


def _store(entry: Scheduled, outcome: Outcome, place: Path, figure_format: str) -> None:
    with whole_folder(place) as draft:
        own = {"run": entry.key, "reported": entry.run.reported}
        write_json(draft / _RECORD, RUN_FORMAT, {**own, **entry.identity, **outcome.record})
        for test, report in outcome.reports.items():
            export(report.results, draft / test, figure_format)
            (draft / test / "report.html").write_text(report.page(), encoding="utf-8")


def _recall(place: Path) -> dict[str, Any]:
    record = read_json(place / _RECORD, RUN_FORMAT)
    if not {"reported", "tests", "treebank", "size", "seed", "fold"} <= record.keys():
        raise damaged(place / _RECORD)
    return record


def summary(records: Sequence[Mapping[str, Any]], scoring: Scoring) -> Results:
    """The means over seeds and folds, then every run's own rows, and where each came from."""
    rows = [
        {key: record[key] for key in ("treebank", "size", "seed", "fold")}
        | {"test": test, "system": _system(row)}
        | {key: value for key, value in row.items() if key not in ("name", "flags")}
        for record in records
        for test, own in record["tests"].items()
        for row in own
    ]
    order = list(dict.fromkeys((row["treebank"], row["test"]) for row in rows))
    rows.sort(key=lambda row: order.index((row["treebank"], row["test"])))
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[key] for key in _GROUP)].append(row)
    means = [
        dict(zip(_GROUP, key, strict=True)) | _means(group, scoring.metric)
        for key, group in groups.items()
    ]
    metric = scoring.metric.upper()
    where = (
        text_column("treebank"),
        text_column("test"),
        count_column("size"),
        text_column("system"),
    )
    delta, spread = Column("delta", f"Δ {metric}", "signed"), Column("sd", f"{metric} sd")
    mean_columns = (
        *where,
        count_column("runs"),
        *ACCURACIES,
        spread,
        delta,
        Column("delta_sd", "Δ sd"),
    )
    run_columns = (
        *(*where, text_column("seed"), text_column("fold"), *ACCURACIES, delta, *INTERVAL),
        Column("p_holm", "p", "p"),
    )
    note = (
        "Means and standard deviations over seeds and folds. Size is in training sentences, "
        "and Δ is the difference from the combination."
    )
    tables = [
        Table("summary", "Experiment", mean_columns, means, note),
        Table("runs", "Runs", run_columns, rows),
    ]
    unlisted = "tests", "format", "reported"
    provenance = [{key: record[key] for key in record if key not in unlisted} for record in records]
    return Results({**scoring._asdict(), "provenance": provenance}, tables)


def _system(row: Row) -> str:
    return str({"full": COMBINED, "alone": row["members"][0]}.get(row["kind"], row["name"]))


def _means(rows: Sequence[Row], metric: str) -> dict[str, float | None]:
    def spread(key: str) -> float | None:
        return stdev(row[key] for row in rows) if len(rows) > 1 else None

    means: dict[str, float | None] = {"runs": len(rows)}
    means |= {column.key: fmean(row[column.key] for row in rows) for column in ACCURACIES}
    means["sd"] = spread(metric)
    if "delta" in rows[0]:
        means |= {"delta": fmean(row["delta"] for row in rows), "delta_sd": spread("delta")}
    return means
