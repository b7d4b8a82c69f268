"""The tables of `ablate`: what each member, constraint, combiner and weighing contributes."""

from collections.abc import Sequence
from dataclasses import asdict

from combiners.constraints.definitions import HARD, Constraints
from eval.comparison import Gold, Metric
from eval.scores import scores_of
from eval.shapley import shapley_values
from eval.significance import RESAMPLES, differences
from toolkit.rendering.tables import (
    INTERVAL,
    Column,
    Results,
    Row,
    Table,
    accuracy_columns,
    count_column,
    text_column,
)
from toolkit.studies.gold import conventions, facts_of
from toolkit.studies.proposals import ProposalCache
from toolkit.studies.study import Study
from toolkit.studies.variants import Variant, combiner_variants, member_variants
from treebank import Tree
from treebank.progress import progress


def ablate(study: Study, shapley: bool = False) -> Results:
    """Score every variant of the full system against it."""
    cache, full, gold, metric = study.cache, study.full, study.gold, study.metric
    assert gold is not None
    enforced = cache.enforced(full)
    weighed = any(name in cache.combination.weights.accuracies for name in full.members)
    variants = [*member_variants(full, shapley), *combiner_variants(full, enforced, weighed)]
    rows = ablation_rows(cache, variants, gold, metric)
    columns = (
        *(text_column("name", "system"), *accuracy_columns(metric)),
        *(count_column("violations"), Column("seconds", "CPU s")),
        *(Column("delta", f"Δ {metric.upper()}", "signed"), *INTERVAL, Column("p_holm", "p", "p")),
    )
    note = (
        f"{conventions(gold)} Violations are breaches of the full system's hard constraints. "
        "CPU s counts the encoder and the tagger in each row that needs them. "
        "Δ is the difference from the full system, with a paired bootstrap interval and a paired "
        f"permutation test over sentences ({RESAMPLES:,} draws); p is corrected by Holm."
    )
    tables = [Table("ablation", "Variants of the full system", columns, rows, note)]
    if shapley:
        tables.append(_shapley(rows, metric))
    facts = {"metric": metric, "cross_fit": study.cross_fit, "warnings": study.warnings}
    sources = {"provenance": study.provenance, "foreign": study.foreign}
    return Results(facts_of(gold) | facts | sources, tables)


def ablation_rows(
    cache: ProposalCache, variants: Sequence[Variant], gold: Gold, metric: Metric
) -> list[Row]:
    """A row for each variant, compared with the first. Equal setups are one comparison."""
    full, *others = setups = list(dict.fromkeys(variant.setup for variant in variants))
    decoded = {setup: cache.decode(setup) for setup in progress(setups, "combining", "system")}
    compared = {setup: gold.compare(decoded[setup].trees) for setup in setups}
    tests = differences([compared[setup] for setup in others], compared[full], metric)
    tested = dict(zip(others, map(asdict, tests), strict=True))
    violations = _Violations(cache, cache.enforced(full))
    rows: list[Row] = []
    for kind, name, flags, setup in variants:
        scores = scores_of(compared[setup])
        rows.append(
            {"name": name, "kind": kind, "members": list(setup.members), "flags": flags}
            | {column.key: getattr(scores, column.key) for column in accuracy_columns(metric)}
            | violations.count(decoded[setup].trees)
            | {"seconds": decoded[setup].seconds}
            | tested.get(setup, {})
        )
    return rows


class _Violations:
    """Counts violations, checking each tree once, since most variants share most trees."""

    def __init__(self, cache: ProposalCache, constraints: Sequence[Constraints]) -> None:
        self.records, self.constraints = cache.records, constraints
        self.penalties: dict[tuple[int, Tree], list[float]] = {}

    def count(self, trees: Sequence[Tree]) -> dict[str, int]:
        found = []
        for at, tree in enumerate(trees):
            if (at, tree) not in self.penalties:
                breaches = self.constraints[at].violations(self.records[at].sentence, tree)
                self.penalties[at, tree] = [breach.penalty for breach in breaches]
            found += self.penalties[at, tree]
        hard = found.count(HARD)
        return {"violations": hard, "soft_violations": len(found) - hard}


def _shapley(rows: Sequence[Row], metric: Metric) -> Table:
    subsets = (row for row in rows if row["kind"] in ("full", "alone", "without", "subset"))
    worth = {frozenset(row["members"]): row[metric] for row in subsets}
    values, members = shapley_values(worth), rows[0]["members"]
    everyone = frozenset(members)
    shares = [
        {"member": name, "shapley": values[name], "alone": worth[frozenset([name])]}
        | {"last": worth[everyone] - worth[everyone - {name}]}
        for name in members
    ]
    columns = (
        *(text_column("member"), Column("shapley", "Shapley value")),
        *(Column("alone", "alone"), Column("last", "added last", "signed")),
    )
    note = (
        f"A member's mean gain in {metric.upper()} over all orders of joining, starting from 0. "
        "The values sum to the full system's score."
    )
    return Table("shapley", "Shapley values", columns, shares, note)
