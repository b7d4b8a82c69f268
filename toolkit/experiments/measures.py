"""What a run records of one variant on one test set."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from itertools import combinations

from eval.comparison import Comparison, Gold
from eval.correlation import Outcomes, correlation
from eval.scores import Retrieval
from eval.violations import violations
from toolkit.rendering.tables import Row
from toolkit.studies.ablation import ablation_rows
from toolkit.studies.study import Study
from toolkit.studies.variants import member_variants

KINDS = ("tests", "sentences", "members", "pairs")


def measures(study: Study, variant: str | None) -> dict[str, list[Row]]:
    """The rows of each of `KINDS`: systems, counts by sentence, members' own arcs, and pairs."""
    gold = study.gold
    assert gold is not None
    compared = {
        name: gold.compare(trees) for name, trees in (study.trees | study.converted).items()
    }
    found = (
        _systems(study, gold, lone=variant is not None and len(compared) == 1),
        [_sentences(study, gold)],
        _members(study, compared),
        _pairs(study, compared),
    )
    named = {} if variant is None else {"variant": variant}
    return {kind: [{**named, **r} for r in rows] for kind, rows in zip(KINDS, found, strict=True)}


def _systems(study: Study, gold: Gold, lone: bool) -> Iterator[Row]:
    """The combination, each member alone and each left out. A `lone` member has one row."""
    cache, systems = study.cache, list(member_variants(study.full))[: 1 if lone else None]
    words = sum(map(len, cache.records))
    for system, row in zip(systems, ablation_rows(cache, systems, gold, study.metric), strict=True):
        doubled = sum(violations(cache.decode(system.setup).trees).unique.values())
        yield {**row, "doubled": doubled, "words": words}


def _sentences(study: Study, gold: Gold) -> Row:
    """What a paired test needs. A sentence is known by its line, whichever fold it is in."""
    right = gold.compare(study.cache.decode(study.full).trees).right(study.metric)
    return {
        "lines": [record.line for record in study.cache.records],
        "sizes": gold.by_sentence().tolist(),
        "right": gold.by_sentence(right).tolist(),
    }


def _members(study: Study, compared: Mapping[str, Comparison]) -> Iterator[Row]:
    for name, own in compared.items():
        right = int(own.right(study.metric).sum())
        retrieval = Retrieval.of(right, len(own.gold), int(own.attached.sum()))
        yield {"member": name, **asdict(retrieval)}


def _pairs(study: Study, compared: Mapping[str, Comparison]) -> Iterator[Row]:
    arcs = study.cache.arcs
    outcomes = {name: Outcomes.of(own, arcs[name], study.metric) for name, own in compared.items()}
    for first, second in combinations(outcomes, 2):
        found = correlation(outcomes[first], outcomes[second])
        yield {"first": first, "second": second, **asdict(found)}
