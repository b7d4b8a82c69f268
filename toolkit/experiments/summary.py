"""The tables that sum up an experiment's runs."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import fmean, stdev
from typing import Any

from toolkit.experiments.comparison import compare_variants
from toolkit.experiments.design import Experiment
from toolkit.experiments.measures import KINDS
from toolkit.rendering.tables import (
    COMBINED,
    INTERVAL,
    Column,
    Results,
    Row,
    Table,
    accuracy_columns,
    count_column,
    text_column,
)

_PLACE = text_column("treebank"), text_column("test"), count_column("size")
_VARIANT, _RUNS = text_column("variant"), count_column("runs")
_SPEED, _P = count_column("words_per_second", "words/s"), Column("p_holm", "p", "p")
_DELTA_SPREAD = Column("delta_sd", "Δ sd")
_MEANS = "Means over seeds and folds. Size is in training sentences."
_SPEED_NOTE = "Speed is per CPU second of parsing, with any tagging and encoding."


def summary(records: Sequence[Mapping[str, Any]], experiment: Experiment) -> Results:
    """The means over seeds and folds, then every run's own rows, and where each came from."""
    rows = {kind: _rows(records, kind, experiment) for kind in KINDS}
    runs = [
        {key: value for key, value in row.items() if key not in ("name", "flags")}
        | {"system": _system(row)}
        for row in rows["tests"]
    ]
    varied = any("variant" in row for row in runs)
    where = (*_PLACE, _VARIANT) if varied else _PLACE
    tables = [
        _summary(runs, where, experiment),
        *([_variants(runs, rows["sentences"], experiment)] if varied else []),
        _members(rows["members"], where, experiment),
        _pairs(rows["pairs"], where, experiment),
        _runs(runs, where, experiment),
    ]
    unlisted = *KINDS, "format", "reported"
    provenance = [{key: record[key] for key in record if key not in unlisted} for record in records]
    facts = {**experiment.scoring._asdict(), "provenance": provenance}
    return Results(facts, [table for table in tables if table.rows])


def shown(results: Results, experiment: Experiment) -> Results:
    """The tables that the experiment's file asks to show, or else the summary."""
    names = [name for name in dict.fromkeys(experiment.show) if name in results] or ["summary"]
    return replace(results, tables=[results[name] for name in names])


def _rows(records: Sequence[Mapping[str, Any]], kind: str, experiment: Experiment) -> list[Row]:
    """All runs' rows of a kind, each with its place, by test set, size and then variant."""
    about = "treebank", "size", "seed", "fold", "training_words"
    rows: list[Row] = [
        {key: record[key] for key in about if key in record} | {"test": test, **row}
        for record in records
        # A record of format 1 has only the first kind.
        for test, own in record.get(kind, {}).items()
        for row in own
    ]
    tests = list(dict.fromkeys((row["treebank"], row["test"]) for row in rows))
    variants = [(design.name, v.name) for design in experiment.designs for v in design.variants]
    return sorted(
        rows,
        key=lambda row: (
            tests.index((row["treebank"], row["test"])),
            row["size"],
            variants.index((row["treebank"], row.get("variant"))),
        ),
    )


def _system(row: Row) -> str:
    if row["kind"] == "alone" or ("variant" in row and row["kind"] == "full" and _lone(row)):
        return str(row["members"][0])
    return COMBINED if row["kind"] == "full" else str(row["name"])


def _lone(row: Row) -> bool:
    return len(row["members"]) == 1


def _groups(rows: Sequence[Row], *columns: Column) -> Iterator[tuple[dict[str, Any], list[Row]]]:
    """The values that rows have in these columns, each with its rows."""
    groups = defaultdict(list)
    for row in rows:
        groups[tuple((c.key, row[c.key]) for c in columns if c.key in row)].append(row)
    return ((dict(values), group) for values, group in groups.items())


def _means(rows: Sequence[Row], *columns: Column) -> dict[str, Any]:
    """The number of runs, and each column's mean over those in which it is defined."""
    defined = {c.key: [row[c.key] for row in rows if row.get(c.key) is not None] for c in columns}
    return {"runs": len(rows)} | {key: fmean(own) if own else None for key, own in defined.items()}


def _spread(rows: Sequence[Row], key: str) -> float | None:
    return stdev(row[key] for row in rows) if len(rows) > 1 else None


def _scores(rows: Sequence[Row], metric: str) -> dict[str, Any]:
    timed = [row for row in rows if "words" in row]
    words, seconds = (sum(row[key] for row in timed) for key in ("words", "seconds"))
    speed = round(words / seconds) if seconds else None
    return _means(rows, *accuracy_columns(metric)) | {
        "sd": _spread(rows, metric),
        _SPEED.key: speed,
    }


def _metric_columns(experiment: Experiment) -> tuple[Column, Column]:
    metric = experiment.scoring.metric.upper()
    return Column("sd", f"{metric} sd"), Column("delta", f"Δ {metric}", "signed")


def _summary(runs: Sequence[Row], where: Sequence[Column], experiment: Experiment) -> Table:
    system, (spread, delta) = text_column("system"), _metric_columns(experiment)
    rows = []
    for row, group in _groups(runs, *where, system, text_column("kind")):
        row |= _scores(group, experiment.scoring.metric)
        if delta.key in group[0]:
            row |= _means(group, delta) | {_DELTA_SPREAD.key: _spread(group, delta.key)}
        rows.append(row)
    columns = (
        *where,
        system,
        _RUNS,
        *accuracy_columns(experiment.scoring.metric),
        spread,
        delta,
        _DELTA_SPREAD,
        _SPEED,
    )
    note = f"{_MEANS} Δ is the difference from the combination. {_SPEED_NOTE}"
    return Table("summary", experiment.title, columns, rows, note)


def _variants(runs: Sequence[Row], counts: Sequence[Row], experiment: Experiment) -> Table:
    against = {
        design.name: {v.name: v.against for v in design.variants if v.name is not None}
        for design in experiment.designs
    }
    tests = {
        tuple(place.values()): compare_variants(group, against[place["treebank"]])
        for place, group in _groups([row for row in counts if "variant" in row], *_PLACE)
    }
    words, doubled = count_column("training_words"), Column("doubled", "doubled")
    whole = [row for row in runs if row["kind"] == "full" and "variant" in row]
    rows = []
    for row, group in _groups(whole, *_PLACE, _VARIANT):
        *place, name = row.values()
        row |= _scores(group, experiment.scoring.metric) | _means(group, doubled)
        row[words.key] = round(fmean(run[words.key] for run in group))
        rows.append({**row, **tests[tuple(place)].get(name, {})})
    spread, delta = _metric_columns(experiment)
    columns = (
        *(
            *_PLACE,
            _VARIANT,
            words,
            _RUNS,
            *accuracy_columns(experiment.scoring.metric),
            spread,
            doubled,
            _SPEED,
        ),
        *(text_column("against"), delta, _DELTA_SPREAD, *INTERVAL, _P),
    )
    filled = [c for c in columns if any(row.get(c.key) is not None for row in rows)]
    note = (
        f"{_MEANS} Doubled: heads with two subjects or two objects. {_SPEED_NOTE} Δ is over the "
        "words of all runs, with a paired bootstrap interval and a paired permutation test over "
        "sentences; p is corrected by Holm within a test set and size. These cover the choice of "
        "sentences, and Δ sd that of seeds and folds."
    )
    return Table("variants", f"{experiment.title}: variants", filled, rows, note)


def _members(rows: Sequence[Row], where: Sequence[Column], experiment: Experiment) -> Table:
    keys = *where, text_column("member")
    scores = Column("precision", "precision"), Column("recall", "recall"), Column("f1", "F")
    means = [row | _means(group, *scores) for row, group in _groups(rows, *keys)]
    arcs = "labelled" if experiment.scoring.metric == "las" else "unlabelled"
    note = f"{_MEANS} Each member's own {arcs} arcs; an unattached word counts against recall only."
    return Table("members", f"{experiment.title}: members", (*keys, _RUNS, *scores), means, note)


def _pairs(rows: Sequence[Row], where: Sequence[Column], experiment: Experiment) -> Table:
    keys = *where, text_column("first"), text_column("second")
    scores = (
        Column("pearson", "Pearson", "coefficient"),
        Column("pearson_all_words", "all words", "coefficient"),
        Column("shared", "shared"),
    )
    means = [row | _means(group, *scores) for row, group in _groups(rows, *keys)]
    note = (
        f"{_MEANS} Pearson's r of being right is over the words that both attach, or over all "
        "words. Shared: of the words that either gets right, the percentage that both do."
    )
    return Table("pairs", f"{experiment.title}: correlation", (*keys, _RUNS, *scores), means, note)


def _runs(runs: Sequence[Row], where: Sequence[Column], experiment: Experiment) -> Table:
    keys, (_, delta) = map(text_column, ("system", "seed", "fold")), _metric_columns(experiment)
    columns = (
        *where,
        *keys,
        *accuracy_columns(experiment.scoring.metric),
        delta,
        *INTERVAL,
        _P,
        Column("seconds", "CPU s"),
    )
    return Table("runs", "Runs", columns, runs)
