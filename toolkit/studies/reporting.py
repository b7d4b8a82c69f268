"""The whole of a study, ablation, correlation and sentences, gathered for the report."""

from dataclasses import asdict
from typing import Any

from eval.comparison import Gold
from eval.significance import differences
from toolkit.rendering.browser import browser_data
from toolkit.rendering.html import Report
from toolkit.rendering.tables import Results, Row
from toolkit.studies.ablation import ablate
from toolkit.studies.correlation import LEARNERS, MIXED, correlate
from toolkit.studies.gold import conventions
from toolkit.studies.provenance import described
from toolkit.studies.schemes import scoring_note
from toolkit.studies.study import Study

_SIGNIFICANT = 0.05


def report_of(study: Study, shapley: bool = False) -> Report:
    """Without gold trees, the members' trees are set against the combined ones."""
    records, gold = study.cache.records, study.gold
    combined, members = study.cache.decode(study.full).trees, study.trees
    results = correlate(study, combined)
    if gold is None:
        reference = Gold.of(combined, subtypes=study.subtypes)
        browser = browser_data(records, reference, None, members, study.rule_based, study.metric)
        subtitle = f"{len(reference):,} words in {len(records):,} sentences, with no gold trees."
        results = Results({**results.facts, "warnings": study.warnings}, results.tables)
        return Report(study.name, f"{subtitle} {described(study.provenance)}", {}, results, browser)
    ablation = ablate(study, shapley)
    facts = {**results.facts, **ablation.facts, **_rules_against_learning(study, gold, results)}
    results = Results(facts, [*ablation.tables, *results.tables])
    browser = browser_data(
        records, gold, combined, members, study.rule_based, study.metric, study.converted
    )
    subtitle = f"{conventions(gold)} {described(study.provenance)}"
    if study.converted:
        subtitle += f"{scoring_note(study)} Only the ablation scores such trees as they are."
    if study.cross_fit:
        subtitle += " Each half is combined with weights fitted on the other."
    headlines = _headlines(results, study.metric)
    return Report(study.name, subtitle, headlines, results, browser)


def _rules_against_learning(study: Study, gold: Gold, correlated: Results) -> dict[str, Any]:
    """The `finding` that opens the page, and the `gain_from_rules` that it cites."""
    if "contrast" not in correlated:
        which = "No" if study.learners else "Every"
        return {"finding": f"{which} member is rule-based, so rules are not set against learning."}
    rules, learners = (row["members"] for row in correlated["groups"].rows)
    pairs = {row["kind"]: row for row in correlated["contrast"].rows}
    finding = (
        f"The errors of the rules ({rules}) and of the learners ({learners}) have "
        f"{_pearson(pairs[MIXED])}"
    )
    if alike := pairs.get(f"both {LEARNERS}"):
        finding += f"; those of two learners have {_pearson(alike)}"
    setups = study.full, study.full._replace(members=study.learners)
    together, apart = (gold.compare(study.cache.decode(setup).trees) for setup in setups)
    (gain,) = differences([together], apart, study.metric)
    effect = "make no clear difference to"
    # With a handful of sentences the bootstrap alone is too sure of itself.
    if gain.low * gain.high > 0 and gain.p < _SIGNIFICANT:
        effect = "improve" if gain.delta > 0 else "harm"
    finding += (
        f". The rules {effect} the learners' parse: {gain.delta:+z.2f} {study.metric.upper()} "
        f"(95%: {gain.low:+z.2f} to {gain.high:+z.2f})."
    )
    return {"finding": finding, "gain_from_rules": asdict(gain)}


def _pearson(row: Row) -> str:
    if row["pearson"] is None:
        return "no defined correlation"
    ends = "no interval" if row["low"] is None else f"95%: {row['low']:z.2f} to {row['high']:z.2f}"
    return f"a correlation of {row['pearson']:z.2f} ({ends})"


def _headlines(results: Results, metric: str) -> dict[str, str]:
    full, *rows = results["ablation"].rows
    best = max((row for row in rows if row["kind"] == "alone"), key=lambda row: row[metric])
    interval = f"{-best['high']:+z.2f} to {-best['low']:+z.2f}"
    return {
        f"Combined {metric.upper()}": f"{full[metric]:.2f}",
        f"Best member: {best['members'][0]}": f"{best[metric]:.2f}",
        f"Gain (95%: {interval})": f"{-best['delta']:+z.2f}",
        "Oracle over all candidates": f"{results['members'].rows[-1]['oracle_at_k']:.2f}",
    }
