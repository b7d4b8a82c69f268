"""LingPars on dev with gold tags: accuracy, cost, and each stage's worth."""

import json
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, replace
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from benchmarks.corpora import (
    CACHE,
    FIVE,
    NINE,
    OUT_OF_DOMAIN,
    examples,
    parsed,
    print_table,
    run_parts,
    trained,
)
from eval import Scores, score
from parsers.lingpars import LingPars
from parsers.lingpars.settings import AFTER_TRAINING, Settings
from treebank import Example, KBestArcs, Training

FORCED_WEIGHT = 0.3


def default(treebank: str) -> LingPars:
    return trained(LingPars, OUT_OF_DOMAIN.get(treebank, treebank), "lingpars")


def scored(gold: Sequence[Example], arcs: Sequence[KBestArcs]) -> Scores:
    return score([example.tree for example in gold], [each.tree() for each in arcs])


def on_dev(parser: LingPars, treebank: str) -> Scores:
    gold = examples(treebank, "dev")
    return scored(gold, parsed(parser, gold))


def accuracy() -> None:
    def row(treebank: str) -> list[object]:
        gold = examples(treebank, "dev")
        arcs = parsed(default(treebank), gold)
        scores = scored(gold, arcs)
        hits = [
            ([arc[:2] for arc in word].count(wanted), word[0][:2] == wanted, word[0].probability)
            for each, (_, tree) in zip(arcs, gold, strict=True)
            for word, wanted in zip(
                each.to_lists(), zip(tree.heads, tree.deprels, strict=True), strict=True
            )
        ]
        among, first, promised = np.array(hits).T
        error = np.abs(np.bincount((promised * 10).astype(int), promised - first)).sum() / len(hits)
        return [treebank, scores.uas, scores.las, 100 * among.mean(), f"{error:.3f}"]

    header = ["treebank", "UAS", "LAS", "right arc among the 6", "calibration error"]
    print_table(header, map(row, (*NINE, *OUT_OF_DOMAIN)))
    print(f"Mean LAS of the five: {fmean(on_dev(default(t), t).las for t in FIVE):.2f}\n")


def cost() -> None:
    default("en_ewt")
    folder = CACHE / "en_ewt" / "lingpars"
    training = json.loads(folder.with_suffix(".cost.json").read_bytes())
    start = time.process_time()
    LingPars.load(folder, {})
    loading = time.process_time() - start
    size = sum(file.stat().st_size for file in folder.iterdir()) / 1e6
    header = ["training, CPU seconds", "peak MB", "model, MB", "loading, CPU seconds"]
    print_table(header, [[training["cpu_seconds"], training["peak_megabytes"], size, loading]])


def ablation() -> None:
    def las(options: Mapping[str, str]) -> list[float]:
        def parser(treebank: str) -> LingPars:
            if options.keys() <= set(AFTER_TRAINING):
                return LingPars.load(CACHE / treebank / "lingpars", options)
            return LingPars.fit(examples(treebank, "train"), [], Training(), options)

        return [on_dev(parser(treebank), treebank).las for treebank in FIVE]

    def rows() -> Iterator[list[object]]:
        whole = [on_dev(default(treebank), treebank).las for treebank in FIVE]
        yield ["nothing (LAS)", *whole, fmean(whole)]
        off = {f.name: {f.name: "off"} for f in fields(Settings) if f.type is bool}
        off["reruns"] = {"reruns": "0"}
        off["contexts, second_pass"] = off["contexts"] | off["second_pass"]
        for name, options in off.items():
            changes = np.subtract(las(options), whole)
            yield [f"`{name}`", *(f"{change:+z.2f}" for change in (*changes, changes.mean()))]

    print_table(["switched off", *FIVE, "mean"], rows())


def sequences() -> None:
    """What the check of dependent sequences does on dev, with and without the second pass."""

    def right(parser: LingPars, gold: Sequence[Example], weight: float) -> NDArray[np.bool_]:
        forced = replace(parser.model.sequences, weight=np.array([weight]))
        arcs = parsed(LingPars(replace(parser.model, sequences=forced)), gold)
        return np.concatenate(
            [
                np.equal(found.heads, tree.heads) & np.equal(found.deprels, tree.deprels)
                for found, (_, tree) in zip((each.tree() for each in arcs), gold, strict=True)
            ]
        )

    def row(treebank: str, second_pass: str) -> list[object]:
        train, gold = examples(treebank, "train"), examples(treebank, "dev")
        options = {"second_pass": second_pass}
        on = second_pass == "on"
        parser = default(treebank) if on else LingPars.fit(train, [], Training(), options)
        fitted, before = parser.model.sequences.weight.item(), right(parser, gold, 0)
        after = (right(parser, gold, weight) for weight in (fitted, FORCED_WEIGHT))
        changes = (f"{(now & ~before).sum()} / {(before & ~now).sum()}" for now in after)
        return [treebank, second_pass, f"{fitted:g}", *changes]

    header = ["treebank", "second pass", "fitted weight", "arcs mended / spoiled"]
    rows = (row(treebank, second_pass) for second_pass in ("on", "off") for treebank in FIVE)
    print_table([*header, f"at weight {FORCED_WEIGHT}"], rows)


if __name__ == "__main__":
    run_parts(__doc__, accuracy, cost, ablation, sequences)
