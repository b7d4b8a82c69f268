"""The whole of a study, ablation, correlation and sentences, gathered for the report."""

from eval.comparison import Gold
from toolkit.rendering.browser import browser_data
from toolkit.rendering.html import Report
from toolkit.rendering.tables import Results
from toolkit.studies.ablation import ablate
from toolkit.studies.correlation import correlate, own_trees
from toolkit.studies.gold import conventions
from toolkit.studies.study import Study


def report_of(study: Study, shapley: bool = False) -> Report:
    """Without gold trees, the members' trees are set against the combined ones."""
    records, gold = study.cache.records, study.gold
    combined, members = study.cache.decode(study.full).trees, own_trees(study.cache.arcs)
    results = correlate(study, combined)
    if gold is None:
        reference = Gold.of(combined, subtypes=study.subtypes)
        browser = browser_data(records, reference, None, members, study.rule_based, study.metric)
        subtitle = f"{len(reference):,} words in {len(records):,} sentences, with no gold trees."
        return Report(study.name, subtitle, {}, results, browser)
    ablation = ablate(study, shapley)
    results = Results({**results.facts, **ablation.facts}, [*ablation.tables, *results.tables])
    browser = browser_data(records, gold, combined, members, study.rule_based, study.metric)
    subtitle = conventions(gold)
    if study.cross_fit:
        subtitle += " Each half is combined with weights fitted on the other."
    headlines = _headlines(results, study.metric)
    return Report(study.name, subtitle, headlines, results, browser)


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
