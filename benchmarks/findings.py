"""The findings: rules against learners, a learning curve, other domains, and an ablation's cost."""

import resource
import subprocess
import sys
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path

from benchmarks.corpora import (
    CACHE,
    NINE,
    OUT_OF_DOMAIN,
    examples,
    parsed,
    path_of,
    print_table,
    run_parts,
    trained,
)
from benchmarks.models import model_of
from combiners.combination import Combination
from eval.comparison import Gold
from toolkit.ensemble.backends import BUILT_IN, backend_class
from toolkit.ensemble.fitting import TrainingSettings, read_trees, train_model
from toolkit.ensemble.model import Model
from toolkit.experiments.schedule import sample
from toolkit.rendering.figures import draw_figures
from toolkit.rendering.tables import COMBINED, Results, Row, Table
from toolkit.studies.ablation import ablation_rows
from toolkit.studies.correlation import correlate
from toolkit.studies.proposals import ProposalCache
from toolkit.studies.study import Study
from toolkit.studies.variants import member_variants
from treebank import Backend
from treebank.record import Record

RULES = "compression"
CURVE, SIZES, TUNING = "pt_bosque", (100, 300, 1000), 100
FIGURE = Path(__file__).parents[1] / "docs" / "learning-curve.svg"
LEARNERS = tuple(name for name in BUILT_IN if name != RULES)
SUBSETS = (tuple(BUILT_IN), LEARNERS, *((name,) for name in BUILT_IN))
SYSTEMS = ("full system", *(f"{name} alone" for name in BUILT_IN), f"without {RULES}")


def backends_of(treebank: str) -> dict[str, Backend]:
    return {name: trained(backend_class(name), treebank, name) for name in BUILT_IN}


def parse(
    backends: Mapping[str, Backend], records: list[Record], combination: Combination
) -> ProposalCache:
    gold = [record.example for record in records]
    arcs = {name: parsed(backend, gold) for name, backend in backends.items()}
    return ProposalCache(records, arcs, dict.fromkeys(arcs, 0.0), [(slice(None), combination)])


def weighed_on(bench: ProposalCache) -> Combination:
    gold = [record.example for record in bench.records]
    return bench.combination.fit_weights(gold, bench.arcs, SUBSETS)


@cache
def in_domain(treebank: str) -> ProposalCache:
    """A treebank's dev set, each half combined with weights fitted on the other."""
    learned = Combination.learn_constraints(examples(treebank, "train"))
    dev = read_trees(path_of(treebank, "dev"))
    return parse(backends_of(treebank), dev, learned).cross_fitted(SUBSETS)


def study_of(bench: ProposalCache, metric: str = "las", punctuation: bool = True) -> Study:
    gold = Gold.of([record.tree for record in bench.records], punctuation=punctuation)
    return Study("", bench, gold, metric, rule_based=[RULES])


def ablation(bench: ProposalCache) -> dict[str, Row]:
    study = study_of(bench)
    variants = [variant for variant in member_variants(study.full) if variant.name in SYSTEMS]
    return {row["name"]: row for row in ablation_rows(bench, variants, study.gold, "las")}


def scores(rows: dict[str, Row]) -> list[float]:
    """The LAS of each backend alone, and of all together."""
    return [rows[name]["las"] for name in (*SYSTEMS[1:-1], SYSTEMS[0])]


def gain(rows: dict[str, Row]) -> str:
    """What the rules add to the learners, with its 95% interval."""
    row = rows[SYSTEMS[-1]]
    return f"{-row['delta']:+z.2f} ({-row['high']:+z.2f} to {-row['low']:+z.2f})"


def pair(results: Results, *names: str) -> Row:
    return next(row for row in results["pairs"].rows if {row["first"], row["second"]} == {*names})


def complementarity() -> None:
    def row(treebank: str) -> list[object]:
        results = correlate(study_of(in_domain(treebank)))
        (rules, _), (learners, mixed) = results["groups"].rows, results["contrast"].rows
        neural = pair(results, "transition", "graph")
        return [
            *(treebank, rules["right"]),
            *(mixed["pearson"], learners["pearson"], neural["pearson"]),
            *(100 * rules["alone"] / results.facts["words"], gain(ablation(in_domain(treebank)))),
        ]

    pearson = ["r: rules and a learner", "r: two learners", "r: the two networks"]
    header = ["treebank", "rules right", *pearson, "only rules right", "gain"]
    print_table(header, map(row, NINE))

    def as_in_paper(treebank: str) -> list[object]:
        results = correlate(study_of(in_domain(treebank), "uas", punctuation=False))
        found = pair(results, RULES, "transition")
        return [treebank, found["pearson_all_words"], found["shared"]]

    print_table(["treebank", "r", "shared"], map(as_in_paper, ("pt_bosque", "es_ancora")))


def curve_points() -> Iterator[tuple[int, ProposalCache]]:
    """The small models stop training, and fit their weights, on a few more training sentences."""
    train = read_trees(path_of(CURVE, "train"))
    tuning = sample(train, TUNING, seed=0)
    taken = {record.line for record in tuning}
    rest = [record for record in train if record.line not in taken]
    dev = read_trees(path_of(CURVE, "dev"))
    for size in SIZES:
        folder, part = CACHE / CURVE / f"curve-{size}", sample(rest, size, seed=1)
        model = (
            Model.load(folder)
            if folder.exists()
            else train_model(part, tuning, folder, TrainingSettings())
        )
        # Only the backends are taken from the bench, so that the combiner is never stale.
        backends = {name: model.backend(name) for name in BUILT_IN}
        learned = Combination.learn_constraints([record.example for record in part])
        yield size, parse(backends, dev, weighed_on(parse(backends, tuning, learned)))
    yield len(train), in_domain(CURVE)


def curve() -> None:
    points = {size: ablation(bench) for size, bench in curve_points()}
    rows = ([f"{size:,}", *scores(own), gain(own)] for size, own in points.items())
    print_table(["sentences", *BUILT_IN, "combined", "gain"], rows)
    same = {"treebank": CURVE, "test": "dev", "kind": "", "sd": None}
    summary = [
        {"size": size, "system": system, "las": las, **same}
        for size, own in points.items()
        for system, las in zip((*BUILT_IN, COMBINED), scores(own), strict=True)
    ]
    results = Results({"metric": "las"}, [Table("summary", "", (), summary)])
    FIGURE.write_bytes(dict(draw_figures(results, "svg"))["curves"])


def domains() -> None:
    def row(test: str) -> list[object]:
        home = OUT_OF_DOMAIN[test]
        near, records = ablation(in_domain(home)), read_trees(path_of(test, "dev"))
        far = ablation(parse(backends_of(home), records, weighed_on(in_domain(home))))
        changes = zip(scores(near), scores(far), strict=True)
        return [f"{home} → {test}", *(f"{b:.1f} ({b - a:+.1f})" for a, b in changes), gain(far)]

    print_table(["", *BUILT_IN, "combined", "gain"], map(row, OUT_OF_DOMAIN))


def cpu_seconds(*argv: object) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, "-m", *map(str, argv)], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def cost() -> None:
    given = path_of("en_ewt", "dev"), "--model", model_of("en_ewt")
    # The better of two runs, since the first may compile.
    once = min(cpu_seconds("toolkit.combine", *given) for _ in range(2))
    rows = [["combine", once, 1.0]]
    for flags in ([], ["--cross-fit"], ["--shapley"]):
        seconds = cpu_seconds("toolkit.ablate", *given, *flags)
        rows.append([" ".join(["ablate", *flags]), seconds, seconds / once])
    print_table(["command", "CPU seconds", "times combine"], rows)


if __name__ == "__main__":
    run_parts(__doc__, complementarity, curve, domains, cost)
