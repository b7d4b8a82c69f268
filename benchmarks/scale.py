"""Time and peak memory of `combine` as the corpus, the number of jobs and one sentence grow."""

import filecmp
import os
import subprocess
import sys
import tempfile
import time
from itertools import chain
from pathlib import Path

from benchmarks.corpora import examples, path_of, print_table
from benchmarks.models import model_of

TREEBANK = "fr_sequoia"


def measure(source: Path, output: Path, *flags: str) -> tuple[float, float, int]:
    """Wall seconds, CPU seconds, and the peak megabytes of the largest process."""
    command = [sys.executable, "-m", "toolkit.combine", source, "-o", output, "-q", *flags]
    start = time.perf_counter()
    process = subprocess.Popen([*command, "--model", model_of(TREEBANK)])
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"combine failed on {source}")
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss // 1024


def run_on(words: int) -> str:
    """One sentence of that many words, made by running dev's sentences together."""
    sentences = (sentence for sentence, _ in examples(TREEBANK, "dev"))
    rows = chain.from_iterable(
        zip(s.forms, s.lemmas, s.upos, s.xpos, s.feats, strict=True) for s in sentences
    )
    numbered = zip(range(1, words + 1), rows, strict=False)
    return "".join("\t".join([str(at), *row, *"____"]) + "\n" for at, row in numbered) + "\n"


def main() -> None:
    model_of(TREEBANK)
    dev = path_of(TREEBANK, "dev").read_text("utf-8")
    runs = {
        "10,000 words": (dev, "1"),
        "with a sentence of 1,200 words": (run_on(1200) + dev, "1"),
        "with a sentence of 2,000 words": (run_on(2000) + dev, "1"),
        "200,000 words": (dev * 20, "1"),
        "2,000,000 words": (dev * 200, "1"),
        "2,000,000 words, --jobs 2": (dev * 200, "2"),
    }
    with tempfile.TemporaryDirectory() as scratch:
        source, outputs = Path(scratch, "in"), {jobs: Path(scratch, jobs) for jobs in "12"}

        def row(name: str, text: str, jobs: str) -> list[object]:
            source.write_text(text, "utf-8")
            return [name, *measure(source, outputs[jobs], "--jobs", jobs)]

        rows = (row(name, *run) for name, run in runs.items())
        print_table(["input", "wall seconds", "CPU seconds", "peak MB"], rows)
        print("two jobs wrote the same as one:", filecmp.cmp(*outputs.values(), shallow=False))


if __name__ == "__main__":
    main()
