"""The two neural backends on nine treebanks: accuracy, missing columns and the cost of training."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import mean

from benchmarks.corpora import CACHE, FIVE, NINE, examples, parsed, print_table, trained
from eval.scores import Scores, score
from parsers.graph import GraphParser
from parsers.transition import TransitionParser
from treebank import Backend, Example, KBestArcs, TrainableBackend
from treebank.labels import universal
from treebank.sentence import BLANK

KINDS: dict[str, type[TrainableBackend]] = {"graph": GraphParser, "transition": TransitionParser}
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


def las_without(backend: Backend, gold: Sequence[Example], columns: Sequence[str]) -> float:
    bare = [
        Example(replace(sentence, **dict.fromkeys(columns, (BLANK,) * len(tree))), tree)
        for sentence, tree in gold
    ]
    return scored(gold, parsed(backend, bare)).las


def accuracy(name: str) -> Iterator[list[object]]:
    figures = {}
    for treebank in NINE:
        backend, dev = trained(KINDS[name], treebank, name), examples(treebank, "dev")
        arcs = parsed(backend, dev)
        scores = scored(dev, arcs)
        losses = [las_without(backend, dev, columns) - scores.las for columns in MISSING.values()]
        figures[treebank] = [scores.uas, scores.las, offered(dev, arcs), *losses]
        yield [treebank, *figures[treebank]]
    for title, group in ("mean of the first five", FIVE), ("mean of all nine", NINE):
        yield [title, *map(mean, zip(*map(figures.__getitem__, group), strict=True))]


def cost(name: str, treebank: str) -> list[object]:
    folder = CACHE / treebank / name
    spent = json.loads(folder.with_suffix(".cost.json").read_text())
    words = sum(len(tree) for _, tree in examples(treebank, "train"))
    size = sum(file.stat().st_size for file in folder.iterdir()) / 1e6
    return [treebank, f"{words:,}", spent["cpu_seconds"], spent["peak_megabytes"], size]


def main() -> None:
    for name in KINDS:
        print(f"{name}\n")
        print_table(["treebank", "UAS", "LAS", "in k best", *MISSING], accuracy(name))
        header = ["treebank", "training words", "CPU seconds", "peak MB", "MB on disk"]
        print_table(header, (cost(name, treebank) for treebank in NINE))


if __name__ == "__main__":
    main()
