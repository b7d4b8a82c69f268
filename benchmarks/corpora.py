"""The benchmarks' treebanks, and the backends trained on them, which are cached between runs."""

import argparse
import json
import os
import resource
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from statistics import fmean
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from treebank import Backend, Example, KBestArcs, TrainableBackend, Training
from treebank.atomic import whole_folder
from treebank.batching import batches
from treebank.reading import read_treebank

DATA = Path(os.environ.get("ARCWEAVE_DATA", Path(__file__).parents[2] / "shared"))
CACHE = Path(__file__).parent / "cache"
FIVE = ("fr_sequoia", "gl_treegal", "cs_fictree", "hi_pud", "la_perseus")
NINE = (*FIVE, "ar_padt", "es_ancora", "pt_bosque", "en_ewt")
OUT_OF_DOMAIN = {"en_pud": "en_ewt", "pt_pud": "pt_bosque", "es_pud": "es_ancora"}
ROUNDS = 25

Trained = TypeVar("Trained", bound=TrainableBackend)


def path_of(treebank: str, part: str) -> Path:
    """The file of a treebank's `train` or `dev` part."""
    return DATA / "treebanks" / treebank / f"{part}.conllu"


@cache
def examples(treebank: str, part: str) -> list[Example]:
    """The sentences and trees of a treebank's `train` or `dev` part."""
    return [record.example for record in read_treebank(path_of(treebank, part))]


def trained(
    kind: type[Trained], treebank: str, name: str, options: Mapping[str, str] | None = None
) -> Trained:
    """The backend in `cache/TREEBANK/NAME`, trained first if absent. Its cost is kept beside it."""
    folder = CACHE / treebank / name
    if not folder.exists():
        train, dev = examples(treebank, "train"), examples(treebank, "dev")
        start = time.process_time()
        backend = kind.fit(train, dev, Training(), options or {})
        cost = {
            "cpu_seconds": round(time.process_time() - start),
            "peak_megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024,
        }
        with whole_folder(folder) as draft:
            backend.save(draft)
        folder.with_suffix(".cost.json").write_text(json.dumps(cost))
    return kind.load(folder, {})


def parsed(backend: Backend, gold: Sequence[Example]) -> list[KBestArcs]:
    """A backend's arcs for the sentences of `gold`, in the batches that `combine` would use."""
    sentences = (example.sentence for example in gold)
    return [arcs for batch in batches(sentences) for arcs in backend.parse(batch)]


def timed(
    runs: Mapping[str, Callable[[], object]], rounds: int = ROUNDS
) -> dict[str, NDArray[np.float64]]:
    """Each run's CPU seconds, round by round. The runs take turns, to meet the same load."""
    seconds = {name: np.zeros(rounds) for name in runs}
    for turn in range(rounds):
        for name, run in runs.items():
            start = time.process_time()
            run()
            seconds[name][turn] = time.process_time() - start
    return seconds


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is known."""
    print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for row in rows:
        cells = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row)
        print("| " + " | ".join(cells) + " |", flush=True)
    print()


def mean_row(rows: Iterable[Sequence[object]]) -> list[object]:
    """One row for several seeds. Numbers are averaged, and texts are listed."""

    def mean(cells: Sequence[Any]) -> object:
        if isinstance(cells[0], str):
            return ", ".join(cells)
        return fmean(cells) if isinstance(cells[0], float) else round(fmean(cells))

    return list(map(mean, zip(*rows, strict=True)))


def print_with_mean(
    header: Sequence[str], row_of: Callable[[str], Sequence[object]], treebanks: Sequence[str]
) -> None:
    """Print a row for each treebank, and the mean of the five if they are among them."""
    rows = {treebank: row_of(treebank) for treebank in treebanks}
    if set(FIVE) <= set(rows):
        columns = zip(*(rows[treebank] for treebank in FIVE), strict=True)
        rows["mean of the five"] = [
            float(np.mean(column)) if isinstance(column[0], float) else "" for column in columns
        ]
    print_table(["treebank", *header], ([name, *row] for name, row in rows.items()))


def run_parts(description: str | None, *parts: Callable[[], None]) -> None:
    """Run the parts of a benchmark, or those named with `--only`."""
    named = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--only", action="append", choices=named)
    for name in parser.parse_args().only or named:
        named[name]()
