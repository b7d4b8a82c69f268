"""What to start from: nothing, an encoder, or the multilingual model.

Each model learns from the first words of train, with no dev set, and is scored on the gold words of
dev with no tags. 0 words is the multilingual model itself. The tokeniser is trained only with
--timed, which runs the whole command on all cores, and keeps its model in place of any other.
"""

import argparse
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.corpora import print_table
from benchmarks.findings import ALL, parsed
from benchmarks.languages import UNSEEN, own_path
from benchmarks.models import STARTS, cost_of, folder_without_dev, measured, without_dev
from benchmarks.treebanks import write
from toolkit.experiments.runs import first_words
from treebank.reading import read_treebank


def by_command(treebank: str, start: str, words: int | None) -> Path:
    folder, train = folder_without_dev(treebank, start, words), own_path(treebank, "train")
    flags = [f"--{key}" + f"={value}" * (value is not True) for key, value in STARTS[start].items()]
    with TemporaryDirectory() as scratch, measured(folder):
        if words:
            write(first_words(read_treebank(train), words), train := Path(scratch, train.name))
        files = f"--train={train}", f"--model={folder}"
        subprocess.run([sys.executable, "-m", "toolkit.train", *flags, *files], check=True)
    return folder


def scores(model: str | Path, treebank: str) -> list[object]:
    """The LAS of each member and of their combination."""
    own = parsed(model, treebank)
    members = own.cache.members
    return [*(own.las([name]) if name in members else "" for name in ALL), own.las(members)]


def rows(args: argparse.Namespace) -> Iterator[list[object]]:
    for treebank in args.treebanks:
        for words in args.words:
            if words == 0:
                yield [treebank, 0, "multilingual", *scores("multilingual", treebank), "", ""]
            for start in args.starts if words != 0 else ():
                model = (by_command if args.timed else without_dev)(treebank, start, words)
                minutes = (cost_of(model)[key] / 60 for key in ("cpu_seconds", "seconds"))
                yield [treebank, words or "all", start, *scores(model, treebank), *minutes]


def sizes(text: str) -> list[int | None]:
    return [None if size == "all" else int(size) for size in text.split(",")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("treebanks", nargs="*", default=["gl_treegal", *UNSEEN])
    parser.add_argument("--words", type=sizes, default=[0, 500, 2000], metavar="M,N,all")
    parser.add_argument("--starts", nargs="+", choices=STARTS, default=["going-on"])
    parser.add_argument("--timed", action="store_true")
    header = ["treebank", "words", "start", *ALL, "combined", "CPU minutes", "minutes"]
    print_table(header, rows(parser.parse_args()))


if __name__ == "__main__":
    main()
