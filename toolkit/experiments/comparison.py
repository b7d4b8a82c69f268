"""Paired tests between variants, over all their seeds and folds."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from statistics import stdev

import numpy as np

from eval.significance import differences_of_counts, holm
from toolkit.rendering.tables import Row


def compare_variants(counts: Sequence[Row], against: Mapping[str, str | None]) -> dict[str, Row]:
    """Each variant's difference from the one that it is `against`, on one test set at one size.

    `counts` has a row for each variant, seed and fold, with its sentences' `lines`, `sizes` and
    numbers of `right` words. Variants that were scored on different sentences are not compared.
    """
    runs: dict[str, dict[object, Row]] = defaultdict(dict)
    for row in counts:
        runs[row["variant"]][row["seed"], row["fold"]] = row
    tests = {}
    for name, other in against.items():
        if other is not None:
            pairs = [(row, runs[other][run]) for run, row in runs[name].items()]
            if all(ours["lines"] == theirs["lines"] for ours, theirs in pairs):
                tests[name] = {"against": other, **_difference(pairs)}
    corrected = holm([test["p"] for test in tests.values()])
    return {name: {**tests[name], "p_holm": p} for name, p in zip(tests, corrected, strict=True)}


def _difference(pairs: Sequence[tuple[Row, Row]]) -> Row:
    gains: Counter[int] = Counter()
    sizes: Counter[int] = Counter()
    deltas = []
    for ours, theirs in pairs:
        gained = np.subtract(ours["right"], theirs["right"]).tolist()
        gains.update(dict(zip(ours["lines"], gained, strict=True)))
        sizes.update(dict(zip(ours["lines"], ours["sizes"], strict=True)))
        deltas.append(100 * sum(gained) / sum(ours["sizes"]))
    [difference] = differences_of_counts(
        np.array([[gains[line]] for line in sizes]), np.array(list(sizes.values()))
    )
    return asdict(difference) | {"delta_sd": stdev(deltas) if len(deltas) > 1 else None}
