"""The tables of `correlate`: who is right about the same words, and who agrees with whom."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from itertools import combinations, compress
from statistics import fmean

from eval.agreement import agreement, decisions
from eval.comparison import Gold, percent
from eval.correlation import Outcomes, correlation, mean_pearson_interval
from eval.significance import holm
from toolkit.rendering.tables import (
    COMBINED,
    INTERVAL,
    Column,
    Results,
    Row,
    Table,
    count_column,
    text_column,
)
from toolkit.studies.breakdowns import breakdown_tables
from toolkit.studies.gold import conventions, facts_of
from toolkit.studies.schemes import pattern_table, scoring_note
from toolkit.studies.study import Study
from treebank import Tree

log = logging.getLogger("arcweave")

RULES, LEARNERS, MIXED = "rule-based", "data-driven", "one of each"
_PAIR = text_column("first"), text_column("second")
_ORACLES = Column("oracle_at_1", "oracle@1"), Column("oracle_at_k", "oracle@k")
_OUTCOMES = (
    *(Column("right", "right"), Column("wrong", "wrong"), Column("abstained", "abstained")),
    *(Column("precision", "precision"), _ORACLES[1]),
)


def correlate(study: Study, combined: Sequence[Tree] | None = None) -> Results:
    """Compare the members: in pairs, in two groups, and class by class beside any `combined`."""
    records, arcs, gold, metric = study.cache.records, study.cache.arcs, study.gold, study.metric
    origin = {"provenance": study.provenance, "foreign": study.foreign}
    if gold is None:
        sizes = {"words": sum(map(len, records)), "sentences": len(records)} | origin
        return Results(sizes | {"subtypes": study.subtypes}, [_agreement(study)])
    compared = {name: gold.compare(own) for name, own in (study.trees | study.converted).items()}
    outcomes = {name: Outcomes.of(compared[name], arcs[name], metric) for name in compared}
    groups = {
        RULES: [name for name in compared if name in study.rule_based],
        LEARNERS: study.learners,
    }
    pairs = _pairs(outcomes)
    tables = [
        _members(
            outcomes,
            f"Percentages by {metric.upper()}, of {conventions(gold)}{scoring_note(study)}",
        ),
        pairs,
        _agreement(study),
    ]
    if study.foreign:
        tables.append(pattern_table(gold, {name: study.trees[name] for name in study.foreign}))
    if all(groups.values()):
        tables += _groups(outcomes, groups), _contrast(outcomes, groups[RULES], pairs.rows, gold)
        sides: Mapping[str, Sequence[str]] = groups
    else:
        sides = {name: [name] for name in compared}
    if combined is not None:
        compared[COMBINED] = gold.compare(combined)
    else:
        # The report gives these among its own warnings.
        for warning in study.member_warnings:
            log.warning("warning: %s", warning)
    tables += breakdown_tables(records, compared, metric, sides)
    return Results(
        facts_of(gold) | {"metric": metric, "warnings": study.member_warnings} | origin, tables
    )


def _agreement(study: Study) -> Table:
    """Agreement and kappa of each pair, over the counted words or else over all."""
    made = {name: decisions(own, study.subtypes) for name, own in study.trees.items()}
    if study.gold:
        counted = study.gold.counted.tolist()
        made = {name: list(compress(own, counted)) for name, own in made.items()}
    rows = [
        {"first": first, "second": second, **asdict(agreement(made[first], made[second]))}
        for first, second in combinations(made, 2)
    ]
    columns = (
        *(*_PAIR, count_column("words")),
        *(Column("head_agreement", "same head"), Column("head_kappa", "kappa", "coefficient")),
        *(Column("arc_agreement", "same arc"), Column("arc_kappa", "kappa", "coefficient")),
    )
    note = (
        "Over the words that both attach. An arc is a head with its label. "
        "Cohen's kappa takes a head as its offset from the word."
    )
    if study.foreign:
        note += (
            f" Conventions count as disagreement; in another scheme: {', '.join(study.foreign)}."
        )
    return Table("agreement", "Agreement", columns, rows, note)


def _shares(outcomes: Outcomes) -> dict[str, float | None]:
    words, attached, right = len(outcomes.right), outcomes.attached.sum(), outcomes.right.sum()
    return {
        "right": percent(right, words),
        "wrong": percent(attached - right, words),
        "abstained": percent(words - attached, words),
        "precision": percent(right, attached),
        "oracle_at_k": percent(outcomes.reachable.sum(), words),
    }


def _members(outcomes: Mapping[str, Outcomes], note: str) -> Table:
    rows: list[Row] = [{"member": name, **_shares(own)} for name, own in outcomes.items()]
    rows.append({"member": "oracle of all", **_shares(Outcomes.best_of([*outcomes.values()]))})
    note += " Oracle@k has the gold arc among its candidates; the last row picks the best member."
    return Table("members", "Members", (text_column("member"), *_OUTCOMES), rows, note)


def _pairs(outcomes: Mapping[str, Outcomes]) -> Table:
    found = {(a, b): correlation(outcomes[a], outcomes[b]) for a, b in combinations(outcomes, 2)}
    corrected = holm([pair.p_mcnemar for pair in found.values()])
    rows = [
        {"first": first, "second": second, **asdict(pair), "p_holm": p}
        for ((first, second), pair), p in zip(found.items(), corrected, strict=True)
    ]
    columns = [*_PAIR, Column("pearson", "Pearson", "coefficient")]
    note = (
        "Pearson's r of being right is over the words that both attach. Shared: of the words "
        "that either gets right, the percentage that both do. McNemar's p is corrected by Holm."
    )
    if any(pair.abstained for pair in found.values()):
        columns.append(Column("pearson_all_words", "all words", "coefficient"))
        note += " Under 'all words', r takes an abstention as a miss."
    columns += [Column("shared", "shared"), Column("p_holm", "McNemar p", "p"), *_ORACLES]
    return Table("pairs", "Correlation of correctness", columns, rows, note)


def _groups(outcomes: Mapping[str, Outcomes], groups: Mapping[str, Sequence[str]]) -> Table:
    best = {g: Outcomes.best_of([outcomes[name] for name in names]) for g, names in groups.items()}
    rows = [
        {"group": group, "members": ", ".join(groups[group]), **_shares(best[group])}
        | {"alone": int((best[group].right & ~best[other].right).sum())}
        for group, other in ((RULES, LEARNERS), (LEARNERS, RULES))
    ]
    columns = (
        *map(text_column, ("group", "members")),
        *(Column("right", "oracle@1"), *_OUTCOMES[1:], count_column("alone")),
    )
    note = (
        "An oracle picks a group's best member for each word, so these are upper bounds and no "
        "parser's scores. Alone: the words that only this group gets right."
    )
    return Table("groups", "Rules against learning: each group's oracle", columns, rows, note)


def _contrast(
    outcomes: Mapping[str, Outcomes], rules: Sequence[str], pairs: Sequence[Row], gold: Gold
) -> Table:
    rows = []
    for count, kind in enumerate((f"both {LEARNERS}", MIXED, f"both {RULES}")):
        if chosen := [p for p in pairs if len({p["first"], p["second"]} & {*rules}) == count]:
            sides = [(outcomes[pair["first"]], outcomes[pair["second"]]) for pair in chosen]
            low, high = mean_pearson_interval(sides, gold) or (None, None)
            rows.append(
                {"kind": kind, "pairs": len(chosen), "low": low, "high": high}
                | {key: _mean(chosen, key) for key in ("pearson", "pearson_all_words", "shared")}
            )
    columns = (
        *(text_column("kind", "pairs"), count_column("pairs", "number")),
        Column("pearson", "Pearson", "coefficient"),
        *(end._replace(style="coefficient") for end in INTERVAL),
        *(Column("pearson_all_words", "all words", "coefficient"), Column("shared", "shared")),
    )
    note = "The interval is a bootstrap over sentences."
    return Table("contrast", "Mean correlation within and between the groups", columns, rows, note)


def _mean(rows: Sequence[Row], key: str) -> float | None:
    defined = [row[key] for row in rows if row[key] is not None]
    return fmean(defined) if defined else None
