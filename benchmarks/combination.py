"""Accuracy of the combination, its weighing schemes and its constraints, on dev.

Weights are fitted on one half of dev and scored on the other, both ways. With several seeds, the
figures are their means.
"""

import argparse
from collections.abc import Sequence
from typing import get_args

import numpy as np

from benchmarks.corpora import DATA, FIVE, examples, mean_row, path_of, print_with_mean
from benchmarks.models import add_encoder, add_seeds, model_of, proposals_of
from combiners.combination import Combination, Decision
from combiners.constraints.definitions import HARD
from combiners.pool import Proposals, pool_arcs
from combiners.settings import CombinerSettings, Weighing
from eval import Scores, score
from eval.comparison import Gold
from toolkit.ensemble.backends import BUILT_IN, JOINT
from toolkit.inputs.held_out import align_held_out
from toolkit.studies.ablation import ablation_rows
from toolkit.studies.proposals import Decoded, ProposalCache, Setup
from toolkit.studies.variants import Variant
from treebank import Tree
from treebank.reading import read_treebank
from treebank.record import Record

PEERS = ("biaffine", "udpipe", "malt-stacklazy", "malt-nivrestandard")
FREE = CombinerSettings("mst", constraints=())


def cross_fitted(treebank: str, dev: Sequence[Record], arcs: Proposals) -> ProposalCache:
    learned = Combination.learn_constraints(examples(treebank, "train"))
    whole = ProposalCache(dev, arcs, dict.fromkeys(arcs, 0.0), [(slice(None), learned)])
    return whole.cross_fitted([whole.members])


def peers(treebank: str) -> ProposalCache:
    dev = read_treebank(path_of(treebank, "dev"))
    files = {name: DATA / "peers" / treebank / f"dev.{name}.conllu" for name in PEERS}
    return cross_fitted(treebank, dev, align_held_out(dev, files, keep_words=True).arcs)


def combined(proposals: ProposalCache, settings: CombinerSettings) -> Decoded:
    return proposals.decode(Setup(proposals.members, settings))


def scored(proposals: ProposalCache, trees: Sequence[Tree]) -> Scores:
    return score([record.tree for record in proposals.records], trees)


def alone(proposals: ProposalCache) -> list[float]:
    return [scored(proposals, [a.tree() for a in own]).las for own in proposals.arcs.values()]


def calibration_error(gold: Sequence[Record], decisions: Sequence[Decision]) -> float:
    """Expected calibration error of the arcs' confidences, in ten bins of equal width."""
    confidence = np.concatenate([decision.confidence for decision in decisions])
    right = np.concatenate(
        [
            np.equal(d.tree.heads, r.tree.heads) & np.equal(d.tree.deprels, r.tree.deprels)
            for d, r in zip(decisions, gold, strict=True)
        ]
    )
    bins = np.minimum(confidence * 10, 9).astype(int)
    return float(np.abs(np.bincount(bins, confidence - right)).sum() / len(right))


def accuracy(proposals: ProposalCache) -> list[object]:
    gold, decoded = proposals.records, combined(proposals, CombinerSettings())
    own, scores = alone(proposals), scored(proposals, decoded.trees)
    pool = pool_arcs([record.sentence for record in gold], proposals.arcs)
    in_pool = 100 * float(pool.matches([r.tree for r in gold])[0].sum() / len(pool.words))
    error = f"{calibration_error(gold, decoded.decisions):.3f}"
    return [*own, scores.las, scores.las - max(own), scores.uas, in_pool, error]


def weighed(proposals: ProposalCache, name: Weighing) -> float:
    return scored(proposals, combined(proposals, CombinerSettings(weighing=name)).trees).las


def weighing(proposals: ProposalCache) -> list[object]:
    return [weighed(proposals, name) for name in get_args(Weighing)]


def merging(treebank: str) -> list[object]:
    proposals = peers(treebank)
    best, fitted = max(alone(proposals)), weighed(proposals, "fitted")
    return [best, weighed(proposals, "equal"), fitted, fitted - best]


def constraints(proposals: ProposalCache) -> list[object]:
    gold = proposals.records
    alternatives = {
        "ILP": CombinerSettings(),
        "free MST": FREE,
        "MST": CombinerSettings("mst"),
        "unique": CombinerSettings(constraints=("unique",)),
    }
    variants = [
        Variant("combiner", name, "", Setup(proposals.members, settings))
        for name, settings in alternatives.items()
    ]
    key = Gold.of([record.tree for record in gold])
    ilp, free, mst, unique = ablation_rows(proposals, variants, key, "las")
    barriers = proposals.combination.constraints.only(["barrier"])
    barred = sum(
        len({v.words[0] for v in barriers.violations(*record.example) if v.penalty == HARD})
        for record in gold
    )
    return [
        *(row["las"] for row in (free, mst, unique, ilp)),
        *(row["violations"] for row in (free, mst, ilp)),
        f"{100 * barred / sum(map(len, gold)):.3f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("treebanks", nargs="*", default=FIVE)
    parser.add_argument("--gold-tags", action="store_true", help="(default: predicted ones)")
    parser.add_argument("--peers", action="store_true", help="merge the peers' files instead")
    add_encoder(parser)
    add_seeds(parser)
    args = parser.parse_args()
    if args.peers:
        print_with_mean(["best file", "equal votes", "fitted", "gain"], merging, args.treebanks)
        return
    retag = not args.gold_tags
    caches = {
        name: [
            proposals_of(model_of(name, encoder=args.encoder, seed=seed), name, retag=retag)
            for seed in args.seeds
        ]
        for name in args.treebanks
    }
    together = ["combined", "gain", "combined UAS", "gold arc in pool", "calibration error"]
    decoders = ["free MST", "MST", "ILP, unique only", "ILP"]
    breaches = ["breaches: free MST", "MST", "ILP", "gold arcs barred, %"]
    for header, row in [
        ([*BUILT_IN, *[JOINT] * retag, *together], accuracy),
        (get_args(Weighing), weighing),
        ([*decoders, *breaches], constraints),
    ]:
        rows = {name: mean_row(map(row, seeds)) for name, seeds in caches.items()}
        print_with_mean(header, rows.__getitem__, args.treebanks)


if __name__ == "__main__":
    main()
