"""The tables of `evaluate`: one system's file against gold, and against another system's."""

import logging
from collections.abc import Sequence
from dataclasses import asdict

from eval.alignment import Projection, project
from eval.comparison import DIRECTED, Comparison, Gold, Metric
from eval.confusion import confusion, label_scores
from eval.hints import case_hints, scheme_hints, subtype_hints
from eval.scores import Retrieval, scores_of
from eval.significance import RESAMPLES, differences, mcnemar
from eval.violations import Violations, violations
from toolkit.rendering.tables import INTERVAL, Column, Results, Table, count_column, text_column
from toolkit.studies.gold import conventions
from treebank import Tree
from treebank.labels import UD_GROUPS, LabelGroup
from treebank.record import Record

log = logging.getLogger("arcweave")

_RETRIEVAL = (Column("precision", "precision"), Column("recall", "recall"), Column("f1", "F1"))
_METRICS = {
    "uas": "UAS",
    "las": "LAS",
    "la": "LA",
    "clas": "CLAS",
    "exact_match": "exact match",
    "unlabelled_exact_match": "unlabelled exact match",
    "undirected": "undirected attachment",
    "ned": "neutral edge direction",
}
_TAGS = {"upos": "UPOS", "xpos": "XPOS", "feats": "features", "lemmas": "lemmas"}


def label_groups(
    model: str | None, constraint_file: str | None, records: Sequence[Record]
) -> Sequence[LabelGroup]:
    """The groups of which a head should have one dependent: by default, those of UD."""
    if model is None and constraint_file is None:
        return UD_GROUPS
    # Imported here, since plain scoring should not wait for the combiners.
    from combiners.constraints.definitions import Constraints
    from combiners.constraints.files import read_constraints
    from toolkit.ensemble.model import Model

    constraints = Constraints() if model is None else Model.load(model).combination.constraints
    if constraint_file is not None:
        tags = {tag for record in records for tag in record.sentence.upos}
        labels = {deprel for record in records for deprel in record.tree.deprels}
        constraints = read_constraints(constraint_file, constraints, tags, labels)
    return [unique.group for unique in constraints.unique]


def projected(records: Sequence[Record], gold: Gold, system: Sequence[Record]) -> Projection:
    """A system's trees over the gold words, with a warning of whatever makes a score mislead."""
    projection = project(records, system)
    hints = *case_hints(gold, projection.trees), *subtype_hints(gold)
    for warning in (*projection.warnings, *hints, *scheme_hints(gold, projection.trees)):
        log.warning("warning: %s", warning)
    return projection


def evaluation(
    compared: Comparison,
    projection: Projection,
    trees: Sequence[Tree],
    groups: Sequence[LabelGroup],
) -> Results:
    """Scores and violations. `trees` are the system's own, before any alignment."""
    gold, scores = compared.gold, scores_of(compared)
    facts = asdict(scores) | {"punctuation": gold.punctuation, "subtypes": gold.subtypes}
    del facts["tags"]
    metrics = _METRICS
    if any(tags.f1 < 100 for tags in projection.tags.values()):
        facts |= {key: projection.tags[key].f1 for key in _TAGS}
        metrics = _METRICS | _TAGS
    rows = [{"metric": heading, "score": facts[key]} for key, heading in metrics.items()]
    columns = text_column("metric"), Column("score", "%")
    tables = [Table("scores", "Scores", columns, rows, conventions(gold))]
    if scores.coverage < 100:
        note = f"{scores.coverage:.2f}% of words have a head. The rest count against recall only."
        parts = {"unlabelled": scores.unlabelled, "labelled": scores.labelled}
        tables.append(_retrieval("partial", "Partial parses", "arcs", parts, note))
    if projection.segmentation:
        note = "The words differ from gold's and were aligned, so each accuracy above is an F1."
        parts = projection.segmentation
        tables.append(_retrieval("segmentation", "Segmentation", "unit", parts, note))
    tables.append(_violations(violations(trees, groups), violations(gold.trees, groups)))
    return Results(facts, tables)


def _retrieval(name: str, title: str, key: str, parts: dict[str, Retrieval], note: str) -> Table:
    rows = [{key: part, **asdict(retrieval)} for part, retrieval in parts.items()]
    return Table(name, title, (text_column(key), *_RETRIEVAL), rows, note)


def _violations(system: Violations, gold: Violations) -> Table:
    counts = [
        *(
            (name, f"heads with more than one {name}", count, gold.unique[name])
            for name, count in system.unique.items()
        ),
        ("root", "sentences with several roots", system.several_roots, gold.several_roots),
        ("tree", "sentences with a cycle or a stray head", system.malformed, gold.malformed),
        ("projective", "sentences with crossing arcs", system.non_projective, gold.non_projective),
    ]
    keys = "constraint", "counted", "system", "gold"
    columns = *map(text_column, keys[:2]), *map(count_column, keys[2:])
    rows = [dict(zip(keys, row, strict=True)) for row in counts]
    return Table("violations", "Constraint violations", columns, rows)


def label_table(compared: Comparison) -> Table:
    """Precision and recall of each label."""
    counts = map(count_column, ("gold", "system", "correct"))
    rows = [row._asdict() for row in label_scores(compared)]
    note = "An arc is correct if it has the gold head and the gold label."
    return Table("labels", "By label", (text_column("label"), *counts, *_RETRIEVAL), rows, note)


def confusion_table(compared: Comparison) -> Table:
    """The confusion matrix, the commonest labels first."""
    counts = confusion(compared)
    given = {label for _, label in counts}
    labels = label_scores(compared)
    order = [row.label for row in labels]
    across = [label for label in dict.fromkeys([*order, *sorted(given)]) if label in given]
    # The space keeps this key apart from any label.
    corner = text_column("gold label", "gold \\ system")
    rows = [
        {corner.key: row.label} | {label: counts[row.label, label] for label in across}
        for row in labels
        if row.gold
    ]
    note = "Words by gold label (rows) and system label (columns), whatever their heads."
    return Table("confusion", "Confusion matrix", (corner, *map(count_column, across)), rows, note)


def comparison_table(
    first: Comparison,
    second: Comparison,
    names: tuple[str, str],
    metrics: Sequence[Metric] | None = None,
) -> Table:
    """Whether the first system differs from the second."""
    rows = []
    for metric in metrics or DIRECTED:
        ours, theirs = first.right(metric), second.right(metric)
        (difference,) = differences([first], second, metric)
        row = {"metric": metric.upper(), "system": 100 * ours.mean(), "other": 100 * theirs.mean()}
        row |= {key: getattr(difference, key) for key in ("delta", "low", "high", "p")}
        row["p_mcnemar"] = mcnemar(int((ours & ~theirs).sum()), int((theirs & ~ours).sum()))
        rows.append(row)
    columns = (
        *(text_column("metric"), Column("system", "system"), Column("other", "other")),
        *(Column("delta", "Δ", "signed"), *INTERVAL),
        *(Column("p", "p", "p"), Column("p_mcnemar", "McNemar p", "p")),
    )
    note = (
        "Shares of gold words. The interval is a paired bootstrap and p a paired permutation test, "
        f"each over {RESAMPLES:,} draws of sentences. McNemar's test takes words as independent."
    )
    return Table("comparison", f"{names[0]} against {names[1]}", columns, rows, note)
