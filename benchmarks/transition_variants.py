"""Table 1 of Jaf and Ramsay (2015) on Arabic and Latin, with the plain MLP and with the encoder.

Rule weights are fitted on one half of dev and scored on the other, both ways.
"""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from benchmarks.corpora import CACHE, examples, parsed, print_table, timed, trained
from eval.scores import score
from parsers.transition import TransitionParser
from parsers.transition.bonuses import RuleWeights
from treebank import Example, KBestArcs

TREEBANKS = ("ar_padt", "la_perseus")
ORACLES = {"plain MLP": ("transition-plain", {"encoder": "off"}), "encoder": ("transition", {})}
ROWS = {
    "DD": {},
    "CDD": {"variant": "cdd"},
    "SDD": {"variant": "sdd"},
    "S-CD": {"variant": "s-cd"},
    "DD, agenda": {"search": "agenda"},
    "S-CD, agenda": {"search": "agenda", "variant": "s-cd"},
    "DD, label patterns": {"labeller": "patterns"},
}

Fold = tuple[Sequence[Example], dict[str, RuleWeights]]


def run(parser: TransitionParser, folds: Sequence[Fold]) -> list[KBestArcs]:
    arcs = []
    for held_out, parser.rule_weights in folds:
        arcs += parsed(parser, held_out)
    return arcs


def rows(treebank: str, name: str, options: dict[str, str]) -> Iterator[list[object]]:
    parser = trained(TransitionParser, treebank, name, options)
    dev = examples(treebank, "dev")
    even, odd = dev[::2], dev[1::2]
    folds = [(even, parser.fitted_weights(odd)), (odd, parser.fitted_weights(even))]
    baseline = trained(TransitionParser, treebank, f"{name}-reach1", {**options, "reach": "1"})
    runs = {"arc-standard": partial(run, baseline, folds)}
    for title, switches in ROWS.items():
        runs[title] = partial(run, TransitionParser.load(CACHE / treebank / name, switches), folds)
    seconds = timed(runs)
    gold = [tree for held_out, _ in folds for _, tree in held_out]
    for title, parse in runs.items():
        scores = score(gold, [arcs.tree() for arcs in parse()])
        speed = np.median(seconds["arc-standard"] / seconds[title])
        yield [title, scores.uas, scores.las, scores.la, speed]


def main() -> None:
    for treebank in TREEBANKS:
        for oracle, (name, options) in ORACLES.items():
            header = [f"{treebank}, {oracle}", "UAS", "LAS", "LA", "relative speed"]
            print_table(header, rows(treebank, name, options))


if __name__ == "__main__":
    main()
