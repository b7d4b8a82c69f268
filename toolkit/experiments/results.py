"""An experiment's folder of results: performing the runs that it lacks, and storing them."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from toolkit.experiments.design import Experiment
from toolkit.experiments.runs import Outcome, perform
from toolkit.experiments.schedule import Scheduled, schedule
from toolkit.experiments.summary import summary
from toolkit.parallel.workers import mapped
from toolkit.rendering.output import export
from toolkit.rendering.tables import Results
from treebank.atomic import whole_folder
from treebank.storage import damaged, read_json, write_json

log = logging.getLogger("arcweave")

RUN_FORMAT = 2
_RECORD = "run.json"


def carry_out(
    experiment: Experiment,
    folder: Path,
    figure_format: str = "svg",
    jobs: int = 1,
    scheduler: str | None = None,
) -> Results:
    """Perform the runs that are not yet in `folder`, and write the tables and figures of all."""
    runs = [run for design in experiment.designs for run in schedule(design, experiment.scoring)]
    results = summary(_complete(runs, folder, figure_format, jobs, scheduler), experiment)
    export(results, folder, figure_format)
    log.info("wrote the tables and figures to %s", folder)
    return results


def _complete(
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
