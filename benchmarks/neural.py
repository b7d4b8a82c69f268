"""The two neural backends alone on dev: with gold tags, with predicted ones, and with gaps.

"Not fine-tuned" gives the predicted tags to the network that learned from gold tags.
"""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from statistics import mean

from benchmarks.corpora import FIVE, examples, parsed, path_of, print_with_mean
from benchmarks.models import model_of
from eval.scores import Scores, score
from toolkit.ensemble.ensemble import Ensemble
from treebank import Example, KBestArcs
from treebank.labels import universal
from treebank.sentence import BLANK

MISSING = {
    "no lemmas": ["lemmas"],
    "no XPOS": ["xpos"],
    "no FEATS": ["feats"],
    "none of the three": ["lemmas", "xpos", "feats"],
}


def scored(gold: Sequence[Example], arcs: Sequence[KBestArcs]) -> Scores:
    return score([tree for _, tree in gold], [found.tree() for found in arcs])


def offered(gold: Sequence[Example], arcs: Sequence[KBestArcs]) -> float:
    """The percentage of words with the right head and label among their candidates."""
    return 100 * mean(
        any(arc.head == head and universal(arc.deprel) == universal(deprel) for arc in row)
        for (_, tree), found in zip(gold, arcs, strict=True)
        for head, deprel, row in zip(tree.heads, tree.deprels, found.to_lists(), strict=True)
    )


def row(name: str, treebank: str) -> list[float]:
    ensemble, dev = Ensemble.assemble(model_of(treebank), retag=True), examples(treebank, "dev")
    backend, batches = ensemble.loaded[name], ensemble.reader().read(path_of(treebank, "dev"))
    tagged = [record.example for batch in batches for record in ensemble.prepare(batch).records]
    as_given = [Example(replace(sentence, tag_confidence=None), tree) for sentence, tree in tagged]

    def las(gold: Sequence[Example], blank: Sequence[str] = ()) -> float:
        bare = [Example(replace(s, **dict.fromkeys(blank, (BLANK,) * len(s))), t) for s, t in gold]
        return scored(gold, parsed(backend, bare)).las

    predicted = las(tagged), las(as_given), offered(dev, parsed(backend, tagged))
    return [*predicted, given := las(dev), *(las(dev, blank) - given for blank in MISSING.values())]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("treebanks", nargs="*", default=FIVE)
    treebanks = parser.parse_args().treebanks
    header = ["LAS, predicted tags", "not fine-tuned", "in k best", "LAS, gold tags", *MISSING]
    for name in ("graph", "transition"):
        print(f"{name}\n")
        print_with_mean(header, partial(row, name), treebanks)


if __name__ == "__main__":
    main()
