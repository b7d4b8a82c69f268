"""Accuracy of the combination, its weighing schemes and its constraints, on dev.

Weights are fitted on one half of dev and scored on the other, both ways.
"""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import get_args

import numpy as np

from benchmarks.corpora import DATA, FIVE, NINE, examples, parsed, path_of, print_table, trained
from combiners.combination import Combination, Decision
from combiners.constraints.definitions import HARD
from combiners.pool import Proposals, pool_arcs
from combiners.settings import CombinerSettings, Weighing
from eval import Scores, score
from eval.violations import violations
from toolkit.ensemble.backends import BUILT_IN, backend_class
from toolkit.ensemble.fitting import cross_fitted, outside_arcs
from treebank import Tree
from treebank.reading import read_treebank
from treebank.record import Record

PEERS = ("biaffine", "udpipe", "malt-stacklazy", "malt-nivrestandard")
FREE = CombinerSettings("mst", constraints=())


@dataclass
class ProposalCache:
    """Some members' arcs for a treebank's dev set."""

    gold: list[Record]
    proposals: Proposals
    learned: Combination

    @cached_property
    def halves(self) -> list[tuple[slice, Combination]]:
        return list(cross_fitted(self.learned, self.gold, self.proposals, [list(self.proposals)]))

    def decisions(self, combiner_settings: CombinerSettings) -> list[Decision]:
        sentences = [record.sentence for record in self.gold]
        return [
            decision
            for half, combination in self.halves
            for decision in combination.decode(
                sentences[half],
                {name: arcs[half] for name, arcs in self.proposals.items()},
                combiner_settings,
            )
        ]

    def trees(self, combiner_settings: CombinerSettings) -> list[Tree]:
        return [decision.tree for decision in self.decisions(combiner_settings)]

    def score(self, trees: Sequence[Tree]) -> Scores:
        return score([record.tree for record in self.gold], trees)

    def alone(self, name: str) -> float:
        return self.score([arcs.tree() for arcs in self.proposals[name]]).las

    def only(self, *names: str) -> "ProposalCache":
        return ProposalCache(
            self.gold, {name: self.proposals[name] for name in names}, self.learned
        )

    def hard_breaches(self, trees: Sequence[Tree]) -> int:
        return sum(
            breach.penalty == HARD
            for record, tree in zip(self.gold, trees, strict=True)
            for breach in self.learned.constraints.violations(record.sentence, tree)
        )


@cache
def backends(treebank: str) -> ProposalCache:
    dev = examples(treebank, "dev")
    arcs = {name: parsed(trained(backend_class(name), treebank, name), dev) for name in BUILT_IN}
    learned = Combination.learn_constraints(examples(treebank, "train"))
    return ProposalCache(read_treebank(path_of(treebank, "dev")), arcs, learned)


def peers(treebank: str) -> ProposalCache:
    gold = read_treebank(path_of(treebank, "dev"))
    files = {name: DATA / "peers" / treebank / f"dev.{name}.conllu" for name in PEERS}
    learned = Combination.learn_constraints(examples(treebank, "train"))
    return ProposalCache(gold, outside_arcs(gold, files), learned)


def calibration_error(bench: ProposalCache, decisions: Sequence[Decision]) -> float:
    """Expected calibration error of the arcs' confidences, in ten bins of equal width."""
    confidence = np.concatenate([decision.confidence for decision in decisions])
    right = np.concatenate(
        [
            np.equal(d.tree.heads, r.tree.heads) & np.equal(d.tree.deprels, r.tree.deprels)
            for d, r in zip(decisions, bench.gold, strict=True)
        ]
    )
    bins = np.minimum(confidence * 10, 9).astype(int)
    return float(np.abs(np.bincount(bins, confidence - right)).sum() / len(right))


def accuracy(treebank: str) -> list[object]:
    bench = backends(treebank)
    alone = [bench.alone(name) for name in BUILT_IN]
    decisions = bench.decisions(CombinerSettings())
    scores = bench.score([decision.tree for decision in decisions])
    pool = pool_arcs([record.sentence for record in bench.gold], bench.proposals)
    in_pool = 100 * float(pool.matches([r.tree for r in bench.gold])[0].sum() / len(pool.words))
    error = f"{calibration_error(bench, decisions):.3f}"
    return [*alone, scores.las, scores.las - max(alone), scores.uas, in_pool, error]


def weighing(treebank: str) -> list[object]:
    bench = backends(treebank)
    return [
        bench.score(bench.trees(CombinerSettings(weighing=name))).las for name in get_args(Weighing)
    ]


def merging(treebank: str) -> list[object]:
    bench = peers(treebank)
    best = max(map(bench.alone, PEERS))
    equal, fitted = (
        bench.score(bench.trees(CombinerSettings(weighing=w))).las for w in ("equal", "fitted")
    )
    return [best, equal, fitted, fitted - best]


def constraints(treebank: str) -> list[object]:
    bench = backends(treebank)
    alternatives = (
        FREE,
        CombinerSettings("mst"),
        CombinerSettings(constraints=("unique",)),
        CombinerSettings(),
    )
    runs = [bench.trees(combiner_settings) for combiner_settings in alternatives]
    barriers = bench.learned.constraints.only(["barrier"])
    barred = sum(
        len(
            {
                breach.words[0]
                for breach in barriers.violations(*r.example)
                if breach.penalty == HARD
            }
        )
        for r in bench.gold
    )
    breaches = [bench.hard_breaches(runs[at]) for at in (0, 1, 3)]
    share = f"{100 * barred / sum(map(len, bench.gold)):.3f}"
    return [*(bench.score(trees).las for trees in runs), *breaches, share]


def repairs(treebank: str) -> list[list[object]]:
    """Ambati's comparison, on each neural backend's own k-best arcs."""
    unique = {"weighing": "equal", "constraints": ("unique",)}
    alternatives = {
        "baseline": CombinerSettings("mst", "equal", ()),
        "naive": CombinerSettings("mst", repair="naive", **unique),
        "probabilistic": CombinerSettings("mst", **unique),
        "ILP": CombinerSettings(**unique),
    }
    rows = []
    for name in ("graph", "transition"):
        bench = backends(treebank).only(name)
        for method, combiner_settings in alternatives.items():
            scores = bench.score(trees := bench.trees(combiner_settings))
            doubled = sum(violations(trees).unique.values())
            rows.append([treebank, name, method, scores.uas, scores.las, scores.la, doubled])
    return rows


def by_treebank(header: Sequence[str], row_of, treebanks: Sequence[str]) -> None:
    rows = {treebank: row_of(treebank) for treebank in treebanks}
    if set(FIVE) <= set(rows):
        columns = zip(*(rows[treebank] for treebank in FIVE), strict=True)
        rows["mean of the five"] = [
            float(np.mean(column)) if isinstance(column[0], float) else "" for column in columns
        ]
    print_table(["treebank", *header], ([name, *row] for name, row in rows.items()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("treebanks", nargs="*", default=NINE)
    treebanks = parser.parse_args().treebanks
    combined = ["combined", "gain", "combined UAS", "gold arc in pool", "calibration error"]
    by_treebank([*BUILT_IN, *combined], accuracy, treebanks)
    by_treebank(get_args(Weighing), weighing, treebanks)
    with_peers = [treebank for treebank in treebanks if treebank in FIVE]
    by_treebank(["best file", "equal votes", "fitted", "gain"], merging, with_peers)
    decoders = ["free MST", "MST", "ILP, unique only", "ILP"]
    breaches = ["breaches: free MST", "MST", "ILP", "gold arcs barred, %"]
    by_treebank([*decoders, *breaches], constraints, treebanks)
    print_table(
        ["treebank", "backend", "method", "UAS", "LAS", "LA", "doubled subjects and objects"],
        [row for name in ("hi_pud", "cs_fictree") if name in treebanks for row in repairs(name)],
    )


if __name__ == "__main__":
    main()
