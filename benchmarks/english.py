"""The bundled English model on en_ewt dev, with gold tags, predicted tags and plain text.

The weights are refitted with gold tags on one half of dev and scored on the other, both ways.
With --install, a new model is first put into the package, its weights fitted on the whole of dev.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace

from benchmarks.corpora import path_of, print_table
from benchmarks.models import assemble
from benchmarks.tagging import english_tagger, plain_text
from eval.alignment import project
from eval.scores import scores_of
from toolkit.ensemble.ensemble import Ensemble
from toolkit.ensemble.model import BUNDLED
from toolkit.ensemble.model import UDPIPE_TAGGER as TAGGER
from toolkit.pipeline.parsing import Job
from toolkit.studies.gold import gold_of
from toolkit.studies.proposals import ProposalCache
from toolkit.tagging import Tagger
from treebank.reading import parse_records, read_treebank


def rows() -> Iterator[list[object]]:
    whole, tagger = Ensemble.assemble(BUNDLED), Tagger.load(BUNDLED / TAGGER)
    dev = read_treebank(path_of("en_ewt", "dev"))
    cache = ProposalCache.parse(whole, list(whole.reader().batches(dev))).cross_fitted(
        [whole.members]
    )
    gold = gold_of(dev, "dev", punctuation=True, subtypes=False)
    inputs = {
        "gold words and tags": lambda records: records,
        "gold words, predicted tags": tagger.tag,
        "plain text": lambda records: tagger.read_text(plain_text(records), "dev"),
    }
    for name, prepared in inputs.items():
        text = "".join(
            Job(replace(whole, combination=combination))(batch).text
            for half, combination in cache.stretches
            for batch in whole.reader().batches(prepared(dev[half]))
        )
        projection = project(dev, list(parse_records(text.split("\n"), name)))
        scores = scores_of(gold.compare(projection.trees, projection.spurious))
        yield [name, scores.uas, scores.las]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--install", action="store_true")
    if parser.parse_args().install:
        english_tagger()
        assemble("en_ewt", BUNDLED)
    print_table(["input", "UAS", "LAS"], rows())
    size = sum(path.stat().st_size for path in BUNDLED.rglob("*") if path.is_file())
    print(f"the bundled model takes {size / 1e6:.1f} MB")


if __name__ == "__main__":
    main()
