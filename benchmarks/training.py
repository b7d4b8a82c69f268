"""The wall time and memory of `train --tagger` as a user runs it, on an idle machine.

Memory is the peak of all its processes together, with shared pages counted once. The model is kept
for the other benchmarks, in place of any that they trained. `--brief` measures the memory in a
fraction of the time, by training for few epochs, and keeps its model apart.
"""

import argparse
import subprocess
import sys
import time
from contextlib import suppress

import psutil

from benchmarks.corpora import CACHE, path_of, print_table
from benchmarks.models import add_encoder, folder_of, keep_cost

BRIEF = "graph.epochs=1", "transition.epochs=1", "tagger.iterations=1", "tagger.epochs=4"


def train(treebank: str, encoder: str | None, jobs: int, brief: bool) -> list[object]:
    folder = CACHE / treebank / "brief" if brief else folder_of(treebank, encoder)
    folder.parent.mkdir(parents=True, exist_ok=True)
    command = [sys.executable, "-m", "toolkit.train", "--model", str(folder), "--jobs", str(jobs)]
    command += [f"--{part}={path_of(treebank, part)}" for part in ("train", "dev")]
    command += ["--encoder", encoder] if encoder else ["--tagger"]
    command += [f"--set={setting}" for setting in BRIEF if brief]
    own, start, peak = psutil.Process(), time.monotonic(), 0
    before = _children_seconds(own)
    with subprocess.Popen(command) as run:
        while run.poll() is None:
            time.sleep(1)
            peak = max(peak, sum(map(_memory, own.children(recursive=True))))
    if run.returncode:
        raise SystemExit(run.returncode)
    seconds, cpu_seconds = time.monotonic() - start, _children_seconds(own) - before
    keep_cost(folder, cpu_seconds, seconds, peak >> 20)
    return [treebank, f"{seconds / 60:.1f}", f"{cpu_seconds / 60:.1f}", f"{peak >> 20:,}"]


def _children_seconds(process: psutil.Process) -> float:
    times = process.cpu_times()
    return float(times.children_user + times.children_system)


def _memory(process: psutil.Process) -> int:
    with suppress(psutil.Error):
        # Only Linux tells a process's share of the pages that it has in common with others.
        info = process.memory_full_info()
        return int(getattr(info, "pss", info.rss))
    return 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("treebanks", nargs="*", default=["gl_treegal", "en_ewt"])
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--brief", action="store_true")
    add_encoder(parser)
    args = parser.parse_args()
    rows = (train(treebank, args.encoder, args.jobs, args.brief) for treebank in args.treebanks)
    print_table(["treebank", "minutes", "CPU minutes", "peak MB"], rows)


if __name__ == "__main__":
    main()
