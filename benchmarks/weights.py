"""What the fitted weights gain from each group of features, from foreign trees, and from few words.

No weights are scored on a sentence that they were fitted on.
"""

import logging
from collections.abc import Collection, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from benchmarks.corpora import DATA, path_of, print_table, run_parts
from benchmarks.merging import GOLD, SYSTEMS, TREEBANKS, file_of, records
from combiners.combination import Combination
from combiners.labelling import Labelling
from combiners.pool import Proposals, pool_arcs
from combiners.settings import CombinerSettings
from combiners.weighting.accuracy import measure_accuracies, weighted_votes
from combiners.weighting.fitting import PLAIN_MIXTURE
from combiners.weighting.loglinear import LogLinear
from eval import score
from toolkit.ensemble.ensemble import Ensemble
from toolkit.inputs.held_out import align_held_out
from toolkit.studies.proposals import ProposalCache
from treebank import Example, Tree
from treebank.batching import batches

# The groups of features that were first chosen on the CoNLL 2018 treebanks.
GROUPS = {
    "label in context": ("tags, side and label", "offset and label"),
    "support at the head": ("support for its members at the head",),
    "form and label": ("form and label",),
    "crossing arcs": ("crossing arcs",),
    "share of the votes": ("share of the votes cast",),
    "length": ("log length",),
}


class Parsed(NamedTuple):
    """Gold trees, and each member's arcs for their sentences."""

    gold: Sequence[Example]
    arcs: Proposals

    def part(self, sentences: slice, members: Collection[str] = ()) -> "Parsed":
        arcs = {name: self.arcs[name][sentences] for name in members or self.arcs}
        return Parsed(self.gold[sentences], arcs)

    def halves(self) -> tuple["Parsed", "Parsed"]:
        middle = len(self.gold) // 2
        return self.part(slice(middle)), self.part(slice(middle, None))

    def fitted(self, start: Combination | None = None) -> Combination:
        """Weights for all the members, with the constraints of the default model."""
        english = Ensemble.assemble().combination
        unweighed = Combination(english.constraints, english.labelling)
        return unweighed.fit_weights(self.gold, self.arcs, [list(self.arcs)], start)

    def trees(self, combination: Combination) -> list[Tree]:
        sentences = [example.sentence for example in self.gold]
        return [own.tree for own in combination.decode(sentences, self.arcs, CombinerSettings())]

    def las(self, trees: Sequence[Tree]) -> float:
        return score([example.tree for example in self.gold], trees).las


@cache
def english(treebank: str) -> Parsed:
    """The default model's arcs for a dev set, from gold words and no tags."""
    ensemble = Ensemble.assemble(retag=True)
    text = list(ensemble.reader().batches(records(path_of(treebank, "dev"))))
    parsed = ProposalCache.parse(ensemble, text)
    gold = [record.example for record in parsed.records]
    return Parsed(gold, parsed.proposals(parsed.members, slice(None)))


def features() -> None:
    """The points of right arcs that each group adds, on the best system's words before decoding.

    A group is kept for a treebank if its mean gain on the other seven passes its standard error.
    """

    @cache
    def halves(treebank: str) -> tuple[Parsed, Parsed]:
        files = {name: records(file_of(treebank, name)) for name in SYSTEMS}
        aligned = align_held_out(records(file_of(treebank, GOLD)), files)
        return Parsed([record.example for record in aligned.records], aligned.arcs).halves()

    def right(treebank: str, dropped: Collection[str]) -> float:
        without = [name for group in dropped for name in GROUPS[group]]
        parts, hits = [], 0
        for gold, arcs in halves(treebank):
            pool = pool_arcs([own.sentence for own in gold], arcs, Labelling.learn(gold))
            parts.append((pool, *pool.matches([own.tree for own in gold])))
        for (pool, *truth), (scored, matches, _) in (parts, parts[::-1]):
            accuracies = measure_accuracies(pool, *truth, {})
            votes, new = (weighted_votes(own, accuracies, "accuracy") for own in (pool, scored))
            model = LogLinear.fit(pool, votes, *truth, PLAIN_MIXTURE, without)
            order = np.lexsort((-model.probabilities(scored, new), scored.word))
            hits += int(matches[order[np.diff(scored.word[order], prepend=-1) > 0]].sum())
        return 100 * hits / sum(len(pool.words) for pool, _, _ in parts)

    full = np.array([right(name, ()) for name in TREEBANKS])
    gains = full[:, None] - [[right(name, [group]) for group in GROUPS] for name in TREEBANKS]
    others = np.array([np.delete(gains, at, axis=0) for at in range(len(gains))])
    kept = others.mean(axis=1) > others.std(axis=1, ddof=1) / np.sqrt(others.shape[1])
    columns = gains.mean(axis=0), gains.std(axis=0, ddof=1) / np.sqrt(len(gains)), kept.sum(axis=0)
    print_table(
        ["group", "mean gain", "standard error", "kept for so many of 8"],
        zip(GROUPS, *(column.tolist() for column in columns), strict=True),
    )
    chosen = [
        right(name, [group for group, keep in zip(GROUPS, own, strict=True) if not keep])
        for name, own in zip(TREEBANKS, kept, strict=True)
    ]
    none = [right(name, GROUPS) for name in TREEBANKS]
    means = [float(np.mean(own)) for own in (full, chosen, none)]
    print_table(["all groups", "those chosen on the other seven", "none"], [means])


def foreign() -> None:
    """The default model on en_ewt dev with spaCy's trees, fitted on halves or on 3,000 words."""
    files = {name: DATA / f"peers/en_ewt/dev.spacy-{name}.conllu.gz" for name in ("md", "trf")}
    spacy = align_held_out(records(path_of("en_ewt", "dev")), files, keep_words=True).arcs
    gold, arcs = english("en_ewt")

    def las(added: Collection[str], words: int) -> float:
        whole = Parsed(gold, {**arcs, **{name: spacy[name] for name in added}})
        trees = []
        for scored, other in (whole.halves(), whole.halves()[::-1]):
            taken = len(next(batches((example.tree for example in other.gold), words)))
            trees += scored.trees(other.part(slice(taken)).fitted())
        return whole.las(trees)

    sizes = {"half": sum(len(example.tree) for example in gold), "3,000 words": 3000}
    rows = ([size, las((), n), *(las([name], n) for name in files)] for size, n in sizes.items())
    print_table(["fitted on", "alone", *(f"with {name}" for name in files)], rows)


def few() -> None:
    """The default model's members on half of en_pud: LAS above the best one, over four samples."""
    samples, scored = english("en_pud").halves()
    best = max(scored.las([own.tree() for own in arcs]) for arcs in scored.arcs.values())

    def gains(size: int, start: Combination | None) -> list[float]:
        parts = (samples.part(slice(first, first + size)) for first in range(0, 240, 60))
        found = [scored.las(scored.trees(part.fitted(start))) - best for part in parts]
        return [float(np.mean(found)), min(found)]

    start = Ensemble.assemble().combination
    print_table(
        ["sentences", "from nothing: mean", "worst", "from the model's weights: mean", "worst"],
        ([size, *gains(size, None), *gains(size, start)] for size in (5, 20, 60)),
    )


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    run_parts(__doc__, features, foreign, few)
