"""Words per CPU second on one thread, on fr_sequoia dev, beside UDPipe in the same run.

Every figure runs from CoNLL-U text to CoNLL-U text. Each is the best of several rounds; the median
of the rounds' own ratios stands beside it. Start-up is timed apart, in fresh processes.
"""

import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from ufal import udpipe

from benchmarks.corpora import DATA, examples, path_of, print_table, timed
from benchmarks.models import model_of
from combiners.decoding.decoder import decode
from combiners.decoding.lattice import build_lattice
from combiners.pool import pool_arcs
from combiners.settings import CombinerSettings
from toolkit.ensemble.ensemble import Ensemble
from toolkit.pipeline.parsing import Job
from treebank.writing import format_record

TREEBANK = "fr_sequoia"
DEV = path_of(TREEBANK, "dev")
PEERS = DATA / "peers" / TREEBANK


def end_to_end(ensemble: Ensemble) -> list[str]:
    source = DEV if ensemble.backends else None
    return [Job(ensemble)(batch).text for batch in ensemble.reader().read(source)]


def stages(ensemble: Ensemble) -> dict[str, Callable[[], object]]:
    [batch] = ensemble.reader().read(DEV)
    combination, proposals = ensemble.combination, ensemble.propose(batch)
    pool = pool_arcs(batch.sentences, proposals, combination.labelling)
    probability = combination.weights.probabilities(pool, "fitted")
    lattice = build_lattice(pool, probability, combination.constraints)
    combiner_settings = CombinerSettings()
    return {
        "reading": lambda: list(ensemble.reader().read(DEV)),
        **{name: partial(ensemble.proposal, name, batch) for name in ensemble.members},
        "pooling": lambda: pool_arcs(batch.sentences, proposals, combination.labelling),
        "weighing": lambda: combination.weights.probabilities(pool, "fitted"),
        "fallback arcs and prices": lambda: build_lattice(
            pool, probability, combination.constraints
        ),
        "decoding": lambda: [decode(problem, combiner_settings) for problem in lattice.problems],
        "writing": lambda: [format_record(record, record.tree) for record in batch.records],
    }


def start_up(*arguments: object) -> list[float]:
    """The least wall and CPU seconds of a fresh Python process."""
    times = []
    for _ in range(3):
        wall, used = time.perf_counter(), resource.getrusage(resource.RUSAGE_CHILDREN)
        subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True)
        now = resource.getrusage(resource.RUSAGE_CHILDREN)
        times.append([time.perf_counter() - wall, sum(now[:2]) - sum(used[:2])])
    return min(times)


def main() -> None:
    model, words = model_of(TREEBANK), sum(len(tree) for _, tree in examples(TREEBANK, "dev"))
    peer = udpipe.Model.load(str(PEERS / "parser.udpipe"))
    pipeline = udpipe.Pipeline(
        peer, "conllu", udpipe.Pipeline.NONE, udpipe.Pipeline.DEFAULT, "conllu"
    )
    whole = Ensemble.assemble(model)
    files = [PEERS / f"dev.{name}.conllu" for name in ("biaffine", "udpipe", "malt-stacklazy")]
    ensembles = {
        "all four, fitted weights, ILP": whole,
        **{f"{name} alone": Ensemble.assemble(model, backends=[name]) for name in whole.members},
        "merging three files, ILP": Ensemble.assemble(systems=files),
    }
    seconds = timed(
        {"UDPipe": lambda: pipeline.process(DEV.read_text("utf-8"))}
        | {name: partial(end_to_end, ensemble) for name, ensemble in ensembles.items()}
    )
    usual = seconds["UDPipe"]
    print_table(
        ["what", "words per CPU second", "times UDPipe", "median of the rounds"],
        (
            [name, f"{words / own.min():,.0f}", usual.min() / own.min(), np.median(usual / own)]
            for name, own in seconds.items()
        ),
    )
    by_stage = {name: own.min() for name, own in timed(stages(whole)).items()}
    total = sum(by_stage.values())
    print_table(
        ["stage", "µs a word", "share"],
        (
            [name, f"{1e6 * own / words:.1f}", f"{own / total:.0%}"]
            for name, own in by_stage.items()
        ),
    )
    with tempfile.TemporaryDirectory() as scratch:
        ten = Path(scratch, "ten.conllu")
        ten.write_text("\n\n".join(DEV.read_text("utf-8").split("\n\n")[:10]) + "\n\n", "utf-8")
        commands = {
            "--help": ["-m", "toolkit", "--help"],
            "ten sentences, all four": ["-m", "toolkit.combine", ten, "--model", model],
            "ten sentences, merging": ["-m", "toolkit.combine", *["--system", ten] * 3],
            "UDPipe, loading its model": [
                "-c",
                f"from ufal.udpipe import Model; Model.load({str(PEERS / 'parser.udpipe')!r})",
            ],
        }
        rows = ([name, *start_up(*command)] for name, command in commands.items())
        print_table(["fresh process", "wall seconds", "CPU seconds"], rows)


if __name__ == "__main__":
    main()
