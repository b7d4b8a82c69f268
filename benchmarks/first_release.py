"""The pipeline of the first release on dev, with and without gold tags, as a baseline.

Its code is taken from this repository's history. Its tagger is UDPipe's, and its backends learn
from gold tags alone. Weights are fitted on one half of dev and scored on the other, both ways.
"""

import argparse
import io
import json
import os
import subprocess
import sys
import tarfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from benchmarks.corpora import CACHE, FIVE, path_of, print_with_mean
from benchmarks.tagging import TAGS, tag_accuracies
from treebank.atomic import whole_folder
from treebank.reading import parse_records, read_treebank
from treebank.sentence import BLANK, TAG_COLUMNS
from treebank.writing import format_record

COMMIT = "e272e08"
FOLDER = CACHE.resolve() / COMMIT


def code() -> Path:
    if not (folder := FOLDER / "code").exists():
        archive = subprocess.check_output(["git", "archive", COMMIT], cwd=Path(__file__).parents[1])
        with whole_folder(folder) as draft, tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(draft, filter="data")
    return folder


def run(command: str, *arguments: object) -> str:
    """The output of one of that release's commands."""
    argv = [sys.executable, "-m", f"toolkit.{command}", *map(str, arguments)]
    environment = {**os.environ, "PYTHONPATH": str(code())}
    return subprocess.check_output(argv, cwd=code(), env=environment, encoding="utf-8")


def row(treebank: str) -> Sequence[float]:
    model, dev = FOLDER / treebank, path_of(treebank, "dev").resolve()
    if not model.exists():
        data = "--train", path_of(treebank, "train").resolve(), "--dev", dev
        run("train", *data, "--model", model, "--tagger", "--set", "tagger.epochs=0")
    gold, bare = read_treebank(dev), FOLDER / f"{treebank}.conllu"
    with bare.open("w", encoding="utf-8") as output:
        for record in gold:
            blank = replace(record.sentence, **dict.fromkeys(TAG_COLUMNS, (BLANK,) * len(record)))
            output.write(format_record(record.retagged(blank), record.tree))

    def las(source: Path) -> float:
        results = json.loads(run("ablate", source, "--model", model, "--cross-fit", "--json"))
        return float(results["ablation"][0]["las"])

    tagged = run("combine", bare, "--model", model, "--backends", "compression").split("\n")
    return [*tag_accuracies(gold, list(parse_records(tagged, "output"))), las(bare), las(dev)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("treebanks", nargs="*", default=FIVE)
    print_with_mean([*TAGS, "LAS", "LAS with gold tags"], row, parser.parse_args().treebanks)


if __name__ == "__main__":
    main()
