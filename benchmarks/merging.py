"""Merging the submissions to the CoNLL 2018 shared task, which all cut the text differently.

Every tree comes from the commands `train` and `combine`. There is no dev set, so weights are
fitted on one half of the text and applied to the other, both ways.
"""

import logging
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, partial
from itertools import accumulate, combinations
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from benchmarks.corpora import DATA, FIVE, path_of, print_table, run_parts, timed
from eval.alignment import project
from eval.comparison import Comparison, Gold
from eval.scores import scores_of
from eval.significance import differences
from toolkit.cli.command import main as command
from toolkit.inputs.systems import read_system
from treebank.alignment.tokens import tokens_of, written
from treebank.record import Record
from treebank.writing import format_record

SYSTEMS = (
    *("HIT-SCIR", "TurkuNLP", "UDPipe-Future", "LATTICE"),
    *("ICS-PAS", "CEA-LIST", "Stanford", "Uppsala"),
)
TREEBANKS = (
    *("sv_talbanken", "nl_alpino", "el_gdt", "ga_idt"),
    *("sl_sst", "he_htb", "zh_gsd", "vi_vtb"),
)
PEERS = ("biaffine", "udpipe", "malt-stacklazy", "malt-nivrestandard")
GOLD = "gold"
# With no gold trees the words are the first file's, and its Hebrew ones are poor.
POORLY_CUT = "he_htb"
SCRATCH = TemporaryDirectory(prefix="arcweave-")


class Half(NamedTuple):
    """The systems' files for half of a text, and a model that was fitted on the other half."""

    files: list[Path]
    model: Path


def file_of(treebank: str, name: str) -> Path:
    return DATA / "conll18" / treebank / f"{name}.conllu.gz"


def peer_files(treebank: str) -> list[Path]:
    return [DATA / "peers" / treebank / f"dev.{name}.conllu" for name in PEERS]


@cache
def records(path: Path) -> list[Record]:
    return list(read_system(path))


def run(name: str, files: Iterable[Path], *arguments: object) -> None:
    systems = [part for file in files for part in ("--system", file)]
    if command(name, list(map(str, [*systems, *arguments, "--quiet"]))):
        raise SystemExit(f"{name} failed")


def merged(files: Iterable[Path], *flags: object) -> list[Record]:
    run("combine", files, *flags, "-o", output := Path(SCRATCH.name, "merged.conllu"))
    return list(read_system(output))


def compared(gold: Path, system: Sequence[Record]) -> Comparison:
    projection = project(records(gold), system)
    key = Gold.of([record.tree for record in records(gold)])
    return key.compare(projection.trees, projection.spurious)


def las(gold: Path, system: Sequence[Record]) -> float:
    return scores_of(compared(gold, system)).las


def write(path: Path, sentences: Iterable[Record]) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(format_record(r, r.tree) for r in sentences), "utf-8")
    return path


def common_middle(files: Mapping[str, Sequence[Record]]) -> dict[str, int]:
    """How many sentences of each file lie before the most central place where all end one."""
    ends = {
        name: list(accumulate(len("".join(map(written, tokens_of(r)))) for r in own))
        for name, own in files.items()
    }
    common = set.intersection(*map(set, ends.values()))
    middle = min(sorted(common), key=lambda end: abs(2 * end - max(common)))
    return {name: own.index(middle) + 1 for name, own in ends.items()}


@cache
def halves(treebank: str) -> list[Half]:
    files = {name: records(file_of(treebank, name)) for name in (GOLD, *SYSTEMS)}
    middle, parts = common_middle(files), []
    for number in (0, 1):
        folder = Path(SCRATCH.name, treebank, str(number))
        gold, *systems = (
            write(folder / f"{name}.conllu", (own[: middle[name]], own[middle[name] :])[number])
            for name, own in files.items()
        )
        run("train", systems, "--dev", gold, "--model", folder / "model", "--jobs", 1)
        parts.append(Half(systems, folder / "model"))
    return [Half(own.files, other.model) for own, other in (parts, parts[::-1])]


@cache
def cross_fitted(treebank: str, *flags: str) -> Comparison:
    parts = (merged(half.files, "--model", half.model, *flags) for half in halves(treebank))
    return compared(file_of(treebank, GOLD), [record for part in parts for record in part])


@cache
def without_gold(treebank: str, *flags: str) -> Comparison:
    files = [file_of(treebank, name) for name in SYSTEMS]
    return compared(file_of(treebank, GOLD), merged(files, *flags))


def accuracy() -> None:
    """LAS F1, and the gain over the best system in hindsight."""
    rows = {}
    for treebank in TREEBANKS:
        alone = [las(file_of(treebank, GOLD), records(file_of(treebank, s))) for s in SYSTEMS]
        results = without_gold(treebank, "--weighing", "equal"), without_gold(treebank)
        scores = [scores_of(own).las for own in (*results, cross_fitted(treebank))]
        rows[treebank] = [alone[0], max(alone), *scores, *(own - max(alone) for own in scores)]
    means = {
        "mean": list(rows.values()),
        f"mean without {POORLY_CUT}": [row for name, row in rows.items() if name != POORLY_CUT],
    }
    rows |= {name: np.mean(own, axis=0).tolist() for name, own in means.items()}
    ways = "equal votes", "Dawid-Skene", "fitted"
    print_table(
        ["treebank", f"{SYSTEMS[0]} (the winner)", "best", *ways, *(f"gain, {w}" for w in ways)],
        ([name, *row] for name, row in rows.items()),
    )


def peers() -> None:
    """No gold, on one strong parser and three weak ones, two of which are nearly copies."""

    def three(treebank: str) -> list[object]:
        """Dawid-Skene less equal votes, for each three of the files with the weakest first."""
        gold = path_of(treebank, "dev")
        files = sorted(peer_files(treebank), key=lambda file: las(gold, records(file)))
        gains = [
            las(gold, merged(own)) - las(gold, merged(own, "--weighing", "equal"))
            for own in combinations(files, 3)
        ]
        return [treebank, min(gains), float(np.mean(gains))]

    def row(treebank: str) -> list[object]:
        gold = path_of(treebank, "dev")
        files = peer_files(treebank)
        scores = [
            las(gold, merged(order, "--weighing", weighing))
            for order in (files, files[::-1])
            for weighing in ("equal", "dawid-skene")
        ]
        return [treebank, las(gold, records(files[0])), *scores]

    ways = [f"{end} first: {way}" for end in ("best", "worst") for way in ("equal", "Dawid-Skene")]
    print_table(["treebank", "best file", *ways], map(row, FIVE))
    print_table(["treebank", "three files against equal votes: worst", "mean"], map(three, FIVE))


def grammar() -> None:
    """No gold: what an untrained grammar adds to each parser's LAS."""

    def row(treebank: str) -> list[object]:
        gold = path_of(treebank, "dev")
        name = "romance" if treebank in ("fr_sequoia", "gl_treegal") else "universal"
        gains = (
            las(gold, merged([file], gold, "--grammar", name)) - las(gold, records(file))
            for file in peer_files(treebank)
        )
        return [treebank, name, *gains]

    print_table(["treebank", "grammar", *PEERS], map(row, FIVE))


def constraints() -> None:
    """What each kind of constraint adds to LAS, with p from a paired permutation test."""

    def added(with_it: Comparison, free: Comparison) -> list[float]:
        [difference] = differences([with_it], free, "las")
        return [scores_of(with_it).las - scores_of(free).las, difference.p]

    rows = {}
    for treebank in TREEBANKS:
        fitted = partial(cross_fitted, treebank, "--constraints")
        rows[treebank] = [
            *added(without_gold(treebank), without_gold(treebank, "--constraints", "none")),
            *added(fitted("unique"), fitted("none")),
            *added(cross_fitted(treebank), fitted("unique")),
        ]
    means = np.mean(list(rows.values()), axis=0).tolist()
    rows["mean"] = ["" if at % 2 else mean for at, mean in enumerate(means)]
    kinds = "no gold: uniqueness", "fitted: uniqueness", "fitted: barriers besides"
    print_table(
        ["treebank", *(heading for kind in kinds for heading in (kind, "p"))],
        ([name, *row] for name, row in rows.items()),
    )


def speed() -> None:
    """Merging the files as they are, against the same trees laid over the first file's words."""

    def row(treebank: str) -> list[object]:
        folder, output = Path(SCRATCH.name, treebank), Path(SCRATCH.name, "timed.conllu")
        files = {name: records(file_of(treebank, name)) for name in SYSTEMS}
        differing = [write(folder / "differing" / name, own) for name, own in files.items()]
        matching = [
            write(folder / "matching" / f.name, merged([f], differing[0])) for f in differing
        ]
        runs = {"matching": matching, "differing": differing}
        seconds = timed(
            {n: partial(run, "combine", own, "-o", output) for n, own in runs.items()}, 5
        )
        words = sum(map(len, files[SYSTEMS[0]]))
        speeds = (f"{words / np.median(own):,.0f}" for own in seconds.values())
        return [treebank, *speeds, float(np.median(seconds["matching"] / seconds["differing"]))]

    print_table(
        ["treebank", "matching, words per CPU second", "differing", "ratio"],
        map(row, ("nl_alpino", "he_htb", "vi_vtb")),
    )


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    with SCRATCH:
        run_parts(__doc__, accuracy, peers, grammar, constraints, speed)
