"""A new language from a few sentences: going on from the multilingual model, and training alone.

Each model learns from the first words of train, with no dev set, and is scored on the gold words of
dev with no tags. 0 words is the multilingual model itself. The tokeniser is trained only with
--timed, which gives the seconds of the whole command on all cores.
"""

import argparse
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.corpora import CACHE, print_table
from benchmarks.languages import UNSEEN, path_of
from benchmarks.models import ENCODER, NO_TOKENISER, measured
from benchmarks.multilingual import las
from benchmarks.multilingual_training import dev_batch
from benchmarks.treebanks import write
from combiners.settings import CombinerSettings
from toolkit.ensemble.backends import BUILT_IN, JOINT
from toolkit.ensemble.ensemble import Ensemble
from toolkit.ensemble.fitting import train_model
from toolkit.ensemble.settings import TrainingSettings
from toolkit.experiments.runs import first_words
from treebank.reading import read_treebank

MEMBERS = (JOINT, *BUILT_IN)


def trained(treebank: str, words: int, init: str | None) -> Path:
    if not (folder := CACHE / treebank / f"{'going-on' if init else 'alone'}-{words}w").exists():
        train = first_words(read_treebank(path_of(treebank, "train")), words)
        encoder = None if init else ENCODER
        with measured(folder):
            settings = TrainingSettings(settings=NO_TOKENISER, encoder=encoder, init=init)
            train_model(train, [], folder, settings)
    return folder


def scores(model: str | Path, treebank: str, grammar: str | None = None) -> list[object]:
    """The LAS of each member and of their combination, and the mean confidence."""
    dev = dev_batch(treebank, read_treebank(path_of(treebank, "dev")))
    parse = Ensemble.assemble(model, retag=True, grammar=grammar).parse(dev, CombinerSettings())
    alone = {name: las(dev.records, [a.tree() for a in own]) for name, own in parse.members.items()}
    confidence = sum(own.confidence.sum() for own in parse.best) / sum(map(len, dev.records))
    combined = las(dev.records, [decision.tree for decision in parse.best])
    return [*(alone.get(name, "") for name in MEMBERS), combined, float(confidence)]


def rows(args: argparse.Namespace) -> Iterator[list[object]]:
    for treebank in args.treebanks:
        for words in args.words:
            if not words:
                yield [treebank, 0, "multilingual", *scores(args.init, treebank)]
            if not words and args.grammar:
                yield [treebank, 0, args.grammar, *scores(args.init, treebank, args.grammar)]
            for start in args.starts if words else ():
                model = trained(treebank, words, args.init if start == "init" else None)
                yield [treebank, words, start, *scores(model, treebank)]


def seconds(treebank: str, words: int, init: str) -> float:
    with TemporaryDirectory() as scratch:
        train, model = Path(scratch, "train.conllu"), Path(scratch, "model")
        write(first_words(read_treebank(path_of(treebank, "train")), words), train)
        flags = "--init", init, "--train", train, "--model", model
        start = time.monotonic()
        subprocess.run([sys.executable, "-m", "toolkit.train", *flags], check=True)
        return time.monotonic() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("treebanks", nargs="*", default=["gl_treegal", *UNSEEN])
    parser.add_argument(
        "--words", type=lambda text: list(map(int, text.split(","))), default=[0, 500, 2000]
    )
    parser.add_argument("--starts", nargs="+", choices=["init", "alone"], default=["init", "alone"])
    parser.add_argument("--init", default="multilingual")
    parser.add_argument("--grammar", help="also score it beside the first model")
    parser.add_argument("--timed", action="store_true")
    args = parser.parse_args()
    if args.timed:
        times = ([t, w, seconds(t, w, args.init)] for t in args.treebanks for w in args.words if w)
        print_table(["treebank", "words", "seconds"], times)
    else:
        print_table(["treebank", "words", "model", *MEMBERS, "combined", "confidence"], rows(args))


if __name__ == "__main__":
    main()
