"""LAS on the official test sets, from gold words with no tags and from plain text.

Run it once, on finished models, and let it decide nothing. The sets are read from `test/` in the
data folder. French goes on from the multilingual model, with the official train and dev sets.
"""

import argparse
from pathlib import Path

from benchmarks.corpora import CACHE, DATA, path_of, print_table
from benchmarks.english import from_text
from benchmarks.models import STARTS, measured
from combiners.settings import CombinerSettings
from eval import score
from toolkit.ensemble.ensemble import Ensemble
from toolkit.ensemble.fitting import train_from
from toolkit.ensemble.settings import TrainingSettings
from treebank.reading import read_treebank

FRENCH = "fr_sequoia"
MODELS = {"english": "en_ewt", "english-large": "en_ewt", "going-on": FRENCH}


def french(start: str) -> Path:
    if not (folder := CACHE / FRENCH / f"final-{start}").exists():
        train, dev = (path_of(FRENCH, part) for part in ("train", "dev"))
        with measured(folder):
            train_from(train, dev, [], folder, TrainingSettings(**STARTS[start]))
    return folder


def row(model: str) -> list[object]:
    """The plain text has each paragraph on one line, so nothing shows where its sentences end."""
    treebank = MODELS.get(model, FRENCH)
    ensemble = Ensemble.assemble(french(model) if treebank == FRENCH else model, retag=True)
    gold = read_treebank(DATA / "test" / f"{treebank}.conllu")
    parses = (ensemble.parse(own, CombinerSettings()) for own in ensemble.reader().batches(gold))
    trees = [decision.tree for parse in parses for decision in parse.best]
    words = score([record.tree for record in gold], trees)
    return [treebank, model, words.uas, words.las, *from_text([(ensemble, gold)], joined=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    kinds = f"of {', '.join(MODELS)}, or for French any of {', '.join(STARTS)}"
    parser.add_argument("models", nargs="*", default=list(MODELS), help=kinds)
    header = ["test set", "model", "UAS, gold words", "LAS", "UAS, plain text", "LAS"]
    print_table(header, map(row, parser.parse_args().models))


if __name__ == "__main__":
    main()
