"""How much of a teacher's lead a student wins back, on the gold words of dev with no tags.

The treebank is the start of train, and the raw text is the words of what follows. In self-training
the plain model is the teacher. The students' weights, like the others', are fitted on one half of
dev and scored on the other, both ways.
"""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.corpora import CACHE, path_of, print_table
from benchmarks.models import ENCODER, NO_TOKENISER, measured, proposals_of
from combiners.settings import CombinerSettings
from eval import score
from toolkit.ensemble.ensemble import Ensemble
from toolkit.ensemble.fitting import train_model
from toolkit.ensemble.settings import TrainingSettings
from toolkit.ensemble.treebanks import read_trees
from toolkit.pipeline.distillation import DistillationSettings, distil
from toolkit.studies.proposals import Setup
from treebank.batching import batches

# The sentences that are kept as a treebank: a fifth of fr_sequoia, and 500 of pt_bosque.
SENTENCES = {"fr_sequoia": 446, "pt_bosque": 500}


def las(model: Path, treebank: str) -> float:
    cache = proposals_of(model, treebank, retag=True)
    trees = cache.decode(Setup(cache.members, CombinerSettings())).trees
    return score([record.tree for record in cache.records], trees).las


def rows(treebank: str, raw_words: int, teachers: Sequence[str]) -> Iterator[list[object]]:
    whole, dev = (read_trees(path_of(treebank, part)) for part in ("train", "dev"))
    train, raw = (
        whole[: SENTENCES[treebank]],
        next(batches(whole[SENTENCES[treebank] :], raw_words)),
    )
    words = sum(map(len, raw))

    def trained(encoder: str | None) -> Path:
        if not (folder := CACHE / treebank / f"cut-{'encoder' if encoder else 'plain'}").exists():
            settings = TrainingSettings(settings=NO_TOKENISER, tagger=True, encoder=encoder)
            with measured(folder):
                train_model(train, dev, folder, settings)
        return folder

    alone = las(trained(None), treebank)
    for kind in teachers:
        teacher = trained(ENCODER if kind == "encoder" else None)
        if not (student := teacher.with_name(f"{teacher.name}-student-{words}w")).exists():
            ensemble, settings = (
                Ensemble.assemble(teacher),
                DistillationSettings(TrainingSettings()),
            )
            with measured(student):
                distil([raw], ensemble, ensemble.reader(), train, dev, student, settings)
        taught, learned = las(teacher, treebank), las(student, treebank)
        share = f"{(learned - alone) / (taught - alone):.0%}" if kind == "encoder" else ""
        sizes = f"{sum(map(len, train)):,}", f"{words:,}"
        yield [treebank, *sizes, kind, alone, taught, learned, share]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("treebanks", nargs="*", default=list(SENTENCES))
    parser.add_argument("--raw-words", type=int, default=200_000, help="at most this much raw text")
    parser.add_argument("--teacher", action="append", choices=["encoder", "plain"])
    args = parser.parse_args()
    teachers = args.teacher or ["encoder", "plain"]
    header = [
        "treebank",
        "gold words",
        "raw words",
        "teacher",
        "plain LAS",
        "teacher's",
        "student's",
    ]
    found = (row for name in args.treebanks for row in rows(name, args.raw_words, teachers))
    print_table([*header, "gap won back"], found)


if __name__ == "__main__":
    main()
