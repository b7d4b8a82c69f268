"""Table 1 of Jaf and Ramsay (2015) on Arabic and Latin, with the plain MLP and with the encoder.

Rule weights are fitted on one half of dev and scored on the other, both ways.
"""

import time
from collections.abc import Iterator, Sequence

from benchmarks.corpora import examples, parsed, print_table, trained
from eval.scores import score
from parsers.transition import TransitionParser
from parsers.transition.bonuses import RuleWeights
from treebank import Example
from treebank.settings import with_options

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


def measure(parser: TransitionParser, folds: Sequence[Fold]) -> tuple[list[float], float]:
    """UAS, LAS and LA over both folds, and the CPU seconds of the fastest of three rounds."""
    rounds = []
    for _ in range(3):
        start, arcs = time.process_time(), []
        for held_out, parser.rule_weights in folds:
            arcs += parsed(parser, held_out)
        rounds.append(time.process_time() - start)
    gold = [tree for held_out, _ in folds for _, tree in held_out]
    scores = score(gold, [found.tree() for found in arcs])
    return [scores.uas, scores.las, scores.la], min(rounds)


def rows(treebank: str, name: str, options: dict[str, str]) -> Iterator[list[object]]:
    parser = trained(TransitionParser, treebank, name, options)
    baseline = trained(TransitionParser, treebank, f"{name}-reach1", {**options, "reach": "1"})
    dev, usual = examples(treebank, "dev"), parser.settings
    even, odd = dev[::2], dev[1::2]
    folds = [(even, parser.fitted_weights(odd)), (odd, parser.fitted_weights(even))]
    scores, unit = measure(baseline, folds)
    yield ["arc-standard", *scores, 1.0]
    for title, switches in ROWS.items():
        parser.settings = with_options(usual, switches)
        scores, seconds = measure(parser, folds)
        yield [title, *scores, unit / seconds]


def main() -> None:
    for treebank in TREEBANKS:
        for oracle, (name, options) in ORACLES.items():
            header = [f"{treebank}, {oracle}", "UAS", "LAS", "LA", "relative speed"]
            print_table(header, rows(treebank, name, options))


if __name__ == "__main__":
    main()
