"""Time and peak memory of `combine` as the corpus, the number of jobs and one sentence grow."""

import filecmp
import subprocess
import sys
import tempfile
import time
from itertools import chain
from pathlib import Path

from benchmarks.corpora import examples, path_of, print_table, run_parts
from benchmarks.models import model_of

TREEBANK = "fr_sequoia"
DEV = path_of(TREEBANK, "dev")
# A child starts from its parent's peak memory, so a small process of its own must be the parent.
_METER = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
    "print(*resource.getrusage(resource.RUSAGE_CHILDREN)[:3])"
)


def measure(text: str, output: Path, jobs: int = 1) -> tuple[float, float, int]:
    """Wall seconds, CPU seconds, and the peak megabytes of the largest process."""
    source = output.with_name("input")
    source.write_text(text, "utf-8")
    flags = ["-o", output, "-q", "--jobs", str(jobs), "--model", model_of(TREEBANK)]
    command = [
        sys.executable,
        "-c",
        _METER,
        sys.executable,
        "-m",
        "toolkit.combine",
        source,
        *flags,
    ]
    start = time.perf_counter()
    user, system, kilobytes = map(float, subprocess.check_output(command).split())
    return time.perf_counter() - start, user + system, round(kilobytes / 1024)


def run_on(words: int) -> str:
    """One sentence of that many words, made by running dev's sentences together."""
    sentences = (sentence for sentence, _ in examples(TREEBANK, "dev"))
    rows = chain.from_iterable(
        zip(s.forms, s.lemmas, s.upos, s.xpos, s.feats, strict=True) for s in sentences
    )
    numbered = zip(range(1, words + 1), rows, strict=False)
    return "".join("\t".join([str(at), *row, *"____"]) + "\n" for at, row in numbered) + "\n"


def cores() -> None:
    text = DEV.read_text("utf-8") * 40
    with tempfile.TemporaryDirectory() as scratch:
        outputs = {jobs: Path(scratch, str(jobs)) for jobs in (1, 2)}
        walls = {jobs: measure(text, output, jobs)[0] for jobs, output in outputs.items()}
        same = filecmp.cmp(outputs[1], outputs[2], shallow=False)
    rows = ([jobs, wall, walls[1] / wall] for jobs, wall in walls.items())
    print_table(["jobs", "wall seconds for 400,000 words", "speed-up"], rows)
    print(f"two jobs wrote the same as one: {same}\n", flush=True)


def growth() -> None:
    dev = DEV.read_text("utf-8")
    texts = {
        "10,000 words": dev,
        "the same, and a sentence of 1,200 words": run_on(1200) + dev,
        "the same, and a sentence of 2,000 words": run_on(2000) + dev,
        "200,000 words": dev * 20,
        "2,000,000 words": dev * 200,
    }
    with tempfile.TemporaryDirectory() as scratch:
        rows = ([name, *measure(text, Path(scratch, "out"))[1:]] for name, text in texts.items())
        print_table(["input", "CPU seconds", "peak MB"], rows)


if __name__ == "__main__":
    run_parts(__doc__, cores, growth)
