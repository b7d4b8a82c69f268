"""The multilingual model on the dev sets of the languages that it has seen, a row for each.

Scores are from gold words with no tags, and from plain text. The weights are refitted on the first
halves of all the dev sets and scored on the second, and the other way round.
"""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from statistics import fmean

from benchmarks.combination import calibration_error
from benchmarks.corpora import print_table
from benchmarks.english import from_text
from benchmarks.languages import SEEN
from benchmarks.multilingual_training import dev_batch
from combiners.settings import CombinerSettings
from eval import score
from toolkit.ensemble.ensemble import Ensemble
from toolkit.inputs.reader import Batch
from toolkit.studies.proposals import ProposalCache
from treebank import Tree
from treebank.batching import batches
from treebank.record import Record


def halves(batch: Batch) -> list[Batch]:
    middle, states = len(batch.records) // 2, batch.states or ()
    spans = slice(middle), slice(middle, None)
    return [Batch(batch.records[span], states=states[span]) for span in spans]


def rows(ensemble: Ensemble, text_words: int) -> Iterator[list[object]]:
    """Each language's row, and last their mean."""
    sides = list(zip(*(halves(dev_batch(name)) for name in SEEN), strict=True))
    caches = [ProposalCache.parse(ensemble, side) for side in sides]
    combinations = [
        cache.combination.fit_weights(
            [r.example for r in cache.records], cache.arcs, [cache.members]
        )
        for cache in reversed(caches)
    ]
    spans = [
        [slice(*ends) for ends in pairwise([0, *accumulate(len(own.records) for own in side)])]
        for side in sides
    ]
    found, all_gold, all_decisions = [], [], []
    for at, name in enumerate(SEEN):
        gold, tagged, decisions, parts, of_parts = [], [], [], [], []
        alone: dict[str, list[Tree]] = {member: [] for member in ensemble.members}
        for side, cache, combination, own in zip(sides, caches, combinations, spans, strict=True):
            records, arcs = side[at].records, cache.proposals(cache.members, own[at])
            sentences = [record.sentence for record in cache.records[own[at]]]
            decided = combination.decode(sentences, arcs, CombinerSettings())
            gold, tagged, decisions = [*gold, *records], tagged + sentences, decisions + decided
            for member, trees in alone.items():
                trees += [own.tree() for own in arcs[member]]
            start = next(batches(records, text_words // 2))
            parts.append((replace(ensemble, combination=combination, coverage=None), start))
            of_parts += [decision.tree for decision in decided[: len(start)]]
        pairs = zip(gold, tagged, strict=True)
        words = [(r.sentence, s, i) for r, s in pairs for i in range(len(s))]
        row = [100 * fmean(right.upos[i] == own.upos[i] for right, own, i in words)]
        row += [las(gold, trees) for trees in (*alone.values(), [d.tree for d in decisions])]
        row += [fmean(chance for decision in decisions for chance in decision.confidence)]
        same = las([record for _, records in parts for record in records], of_parts)
        row += [from_text(parts, joined=True)[1] - same] if text_words else []
        found.append(row)
        all_gold, all_decisions = all_gold + gold, all_decisions + decisions
        yield [name, *row]
    yield ["mean", *map(fmean, zip(*found, strict=True))]
    yield [f"calibration error: {calibration_error(all_gold, all_decisions):.3f}"]


def las(gold: Sequence[Record], trees: Sequence[Tree]) -> float:
    return score([record.tree for record in gold], trees).las


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", default="multilingual")
    parser.add_argument("--text-words", type=int, default=4000, help="of a language, or 0 for none")
    args = parser.parse_args()
    ensemble = Ensemble.assemble(args.model, retag=True)
    header = ["treebank", "UPOS", *ensemble.members, "LAS", "confidence"]
    print_table(
        header + ["change from plain text"] * bool(args.text_words), rows(ensemble, args.text_words)
    )


if __name__ == "__main__":
    main()
