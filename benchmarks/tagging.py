"""The tagger's accuracy on the gold words of dev, and what training a whole model costs."""

import argparse
from collections.abc import Sequence

from benchmarks.corpora import FIVE, mean_row, path_of, print_with_mean
from benchmarks.models import add_encoder, add_seeds, cost_of, model_of
from eval.tags import tag_scores
from toolkit.ensemble.ensemble import Ensemble
from treebank.reading import read_treebank
from treebank.record import Record

TAGS = ("UPOS", "XPOS", "features", "lemmas")


def tag_accuracies(gold: Sequence[Record], system: Sequence[Record]) -> list[float]:
    """The scores of `TAGS`, for the same words."""
    words = range(sum(map(len, gold)))
    sentences = ([record.sentence for record in records] for records in (gold, system))
    return [own.f1 for own in tag_scores(*sentences, zip(words, words, strict=True)).values()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("treebanks", nargs="*", default=FIVE)
    add_encoder(parser)
    add_seeds(parser)
    args = parser.parse_args()

    def row(treebank: str, seed: int) -> list[object]:
        model = model_of(treebank, encoder=args.encoder, seed=seed)
        ensemble, dev = (
            Ensemble.assemble(model, retag=True),
            read_treebank(path_of(treebank, "dev")),
        )
        batches = map(ensemble.prepare, ensemble.reader().batches(dev))
        tagged, cost = [record for batch in batches for record in batch.records], cost_of(model)
        return [*tag_accuracies(dev, tagged), cost["cpu_seconds"], cost["peak_megabytes"]]

    rows = {name: mean_row(row(name, seed) for seed in args.seeds) for name in args.treebanks}
    print_with_mean([*TAGS, "CPU seconds to train", "peak MB"], rows.__getitem__, args.treebanks)


if __name__ == "__main__":
    main()
