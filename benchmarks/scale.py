"""How `combine` scales from plain text with the English model: cores, a cluster, and memory.

Run it on an idle machine with two cores or more. `--only length` times one very long sentence.
"""

import argparse
import filecmp
import subprocess
import sys
import tempfile
import time
from itertools import chain, cycle, islice
from pathlib import Path
from statistics import median
from typing import NamedTuple

import distributed
import numpy as np
from numpy.typing import NDArray

from benchmarks.corpora import DATA, print_table
from toolkit.ensemble.ensemble import Ensemble
from toolkit.inputs.reader import MAX_WORDS
from toolkit.pipeline.corpus import parse_corpus
from toolkit.pipeline.parsing import Job
from treebank.textfiles import read_lines

TEXT = DATA / "text" / "en_wikipedia.txt.gz"
PARAGRAPH_LINES = 5
# A child starts from its parent's peak memory, so a small process of its own must be the parent.
_METER = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
    "print(*resource.getrusage(resource.RUSAGE_CHILDREN)[:3])"
)


class Cost(NamedTuple):
    """Wall seconds, the CPU seconds of all processes, and the peak memory of the largest."""

    seconds: float
    cpu_seconds: float
    megabytes: int


def write_text(path: Path, words: int) -> Path:
    """Paragraphs with about that many words in all."""
    lines = cycle(read_lines(TEXT))
    with path.open("w", encoding="utf-8") as stream:
        while words > 0:
            paragraph = " ".join(islice(lines, PARAGRAPH_LINES))
            stream.write(paragraph + "\n\n")
            words -= len(paragraph.split())
    return path


def measure(source: Path, output: Path, *flags: str) -> Cost:
    """The whole command, start-up included."""
    command = [sys.executable, "-m", "toolkit.combine", source, "-o", output, "-q", *flags]
    start = time.perf_counter()
    usage = subprocess.check_output([sys.executable, "-c", _METER, *command])
    user, system, kilobytes = map(float, usage.split())
    return Cost(time.perf_counter() - start, user + system, round(kilobytes / 1024))


def cores(short: Path, corpus: Path, form: str, rounds: int) -> None:
    """One job against two. Start-up is the time for one paragraph."""
    flags = {jobs: ("--input-format", form, "--jobs", str(jobs)) for jobs in (1, 2)}
    outputs = {jobs: corpus.with_name(f"jobs-{jobs}") for jobs in flags}
    start_up = {jobs: measure(short, outputs[jobs], *flags[jobs]).seconds for jobs in flags}
    pairs = [{j: measure(corpus, outputs[j], *flags[j]) for j in flags} for _ in range(rounds)]
    rows = (
        [
            *(jobs, median(pair[jobs].seconds for pair in pairs), start_up[jobs]),
            median(pair[1].seconds / pair[jobs].seconds for pair in pairs),
            median(
                (p[1].seconds - start_up[1]) / (p[jobs].seconds - start_up[jobs]) for p in pairs
            ),
            median(pair[jobs].cpu_seconds for pair in pairs),
            max(pair[jobs].megabytes for pair in pairs),
        ]
        for jobs in flags
    )
    speed = ["wall seconds", "start-up", "speed-up", "after start-up"]
    print_table(["jobs", *speed, "CPU seconds", "peak MB"], rows)
    print(f"two jobs wrote the same as one: {filecmp.cmp(*outputs.values(), shallow=False)}\n")


def cluster(short: Path, corpus: Path, form: str) -> None:
    """Who spends the CPU time on a cluster. What a run of one paragraph costs is taken off.

    Client and scheduler also tick while they wait, so their figures are upper bounds.
    """
    ensemble = Ensemble.assemble()
    job, reader = Job(ensemble), ensemble.reader(format=form)
    # A single worker, so that the short run and the long one load the model equally often.
    local = distributed.SubprocessCluster(
        host="127.0.0.1",
        n_workers=1,
        threads_per_worker=1,
        worker_class="distributed.Worker",
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
    with local, distributed.Client(local, set_as_default=False) as client:

        def clocks() -> list[float]:
            [worker] = client.run(time.process_time).values()
            return [time.process_time(), client.run_on_scheduler(time.process_time), worker]

        def spent(source: Path) -> NDArray[np.float64]:
            start, output = clocks(), str(source.with_suffix(".out"))
            tally = parse_corpus(
                [str(source)], output, None, job, reader, 1, local.scheduler_address
            )
            return np.array([tally["words"], *np.subtract(clocks(), start)])

        client.wait_for_workers(1)
        spent(short)  # The worker imports its libraries.
        words, *seconds = spent(corpus) - spent(short)
    rows = (
        [part, 1e6 * own / words, 100 * own / sum(seconds), 1e9 * own / words / 3600]
        for part, own in zip(("client", "scheduler", "workers"), seconds, strict=True)
    )
    print_table(["part", "CPU µs a word", "share, %", "CPU hours for a billion words"], rows)
    print(f"one client can keep {seconds[2] / seconds[0]:.0f} workers busy\n")


def length(short: Path) -> None:
    """The longest sentence that is parsed by default."""
    words = chain.from_iterable(map(str.split, read_lines(TEXT)))
    (source := short.with_name("long")).write_text(" ".join(islice(words, MAX_WORDS)), "utf-8")
    cost = measure(source, source.with_suffix(".out"), "--pretokenized")
    print_table(["words in one sentence", "CPU seconds", "peak MB"], [[MAX_WORDS, *cost[1:]]])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=["cores", "cluster", "length"])
    parser.add_argument("--words", type=int, default=200_000, help="the cluster gets a fifth")
    parser.add_argument("--rounds", type=int, default=1, help="pairs of runs on one core and two")
    parser.add_argument("--tagged", action="store_true", help="give the text as tagged CoNLL-U")
    args = parser.parse_args()
    form = "conllu" if args.tagged else "text"
    with tempfile.TemporaryDirectory() as scratch:

        def corpus(words: int) -> Path:
            path = write_text(Path(scratch, f"{words}.txt"), words)
            if not args.tagged:
                return path
            measure(path, path.with_suffix(".conllu"), "--text", "--jobs", "2")
            return path.with_suffix(".conllu")

        short = corpus(1)
        # Whatever is compiled at first use is compiled off the clock.
        measure(short, Path(scratch, "warm"), "--input-format", form)
        parts = {
            "cores": lambda: cores(short, corpus(args.words), form, args.rounds),
            "cluster": lambda: cluster(short, corpus(args.words // 5), form),
            "length": lambda: length(short),
        }
        for name in args.only or ("cores", "cluster"):
            parts[name]()


if __name__ == "__main__":
    main()
