"""The two bundled English models on en_ewt dev and on en_pud, from three kinds of input.

On en_ewt the weights are refitted on one half of dev and scored on the other, both ways.
With --install, the models are first trained, unless they are in the cache, and put in the package.
With --refit, the bundled models keep their backends, and get new tokenisers and weights.
"""

import argparse
import re
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.corpora import CACHE, path_of, print_table
from benchmarks.english_text import raw_files
from benchmarks.models import measured, proposals_of
from benchmarks.tokenising import plain_text, tokeniser_of
from combiners.settings import CombinerSettings
from eval import score
from eval.alignment import project
from eval.scores import scores_of
from toolkit import api
from toolkit.ensemble.ensemble import Ensemble
from toolkit.ensemble.fitting import train_from, train_model
from toolkit.ensemble.model import NAMED, TOKENISER, Model, fingerprints
from toolkit.ensemble.settings import TrainingSettings
from toolkit.ensemble.treebanks import read_trees
from toolkit.parallel.workers import usable_cores
from toolkit.pipeline.distillation import DistillationSettings, distil
from toolkit.pipeline.parsing import Job
from toolkit.studies.gold import gold_of
from toolkit.studies.proposals import Setup
from treebank.reading import parse_records, read_treebank
from treebank.record import Record

ENCODER = "FacebookAI/roberta-base"
EPOCHS = {"graph.epochs": "5", "transition.epochs": "5", "tagger.iterations": "5"}
TRAIN, DEV = path_of("en_ewt", "train"), path_of("en_ewt", "dev")


def teacher() -> Path:
    if not (folder := CACHE / "en_ewt" / "english-large").exists():
        settings = TrainingSettings(grammar="english", encoder=ENCODER, jobs=usable_cores())
        tokeniser = tokeniser_of("en_ewt", ENCODER)
        with measured(folder):
            train_model(read_trees(TRAIN), read_trees(DEV), folder, settings, tokeniser=tokeniser)
    return folder


def student() -> Path:
    if not (folder := CACHE / "en_ewt" / "english").exists():
        large = Ensemble.assemble(teacher())
        reader = large.reader(format="text", layout="presegmented")
        own = TrainingSettings(grammar="english", settings=EPOCHS, tagger=True, jobs=usable_cores())
        settings = DistillationSettings(own, keep_parses=True)
        with measured(folder):
            distil(raw_files(), large, reader, TRAIN, DEV, folder, settings)
    return folder


def refit(name: str) -> None:
    with TemporaryDirectory() as scratch:
        first, folder = Path(scratch, "first"), Path(scratch, "refitted")
        shutil.copytree(NAMED[name], first, ignore=shutil.ignore_patterns(TOKENISER, "NOTICE"))
        model = Model.load(name)
        tokeniser_of("en_ewt", ENCODER if model.encoder else None).save(first / TOKENISER)
        learned = fingerprints([record.sentence for record in read_trees(TRAIN)])
        replace(model, folder=first, learned_from=learned).save()
        with measured(CACHE / "en_ewt" / f"{name}-refitted"):
            train_from(None, DEV, [], folder, TrainingSettings(init=first))
        install(folder, NAMED[name])


def install(trained: Path, place: Path) -> None:
    notice = (place / "NOTICE").read_bytes()
    shutil.rmtree(place)
    shutil.copytree(trained, place)
    (place / "NOTICE").write_bytes(notice)


def from_text(
    parts: Sequence[tuple[Ensemble, Sequence[Record]]], joined: bool = False
) -> list[float]:
    """UAS and LAS, when each ensemble parses the text of its sentences."""
    text = "".join(
        Job(ensemble)(batch).text
        for ensemble, records in parts
        for batch in ensemble.reader().read_text(plain_text(records, joined), "dev")
    )
    gold = [record for _, records in parts for record in records]
    projection = project(gold, list(parse_records(text.split("\n"), "output")))
    key = gold_of(gold, "dev", punctuation=True, subtypes=False)
    scores = scores_of(key.compare(projection.trees, projection.spurious))
    return [scores.uas, scores.las]


def rows(model: Path, brief: bool) -> Iterator[list[object]]:
    whole, dev = Ensemble.assemble(model), read_treebank(DEV)
    for name, retag in {"gold words and tags": False, "gold words": True}.items():
        if brief and not retag:
            continue
        cache = proposals_of(model, "en_ewt", retag=retag)
        trees = cache.decode(Setup(cache.members, CombinerSettings())).trees
        scores = score([record.tree for record in dev], trees)
        yield ["en_ewt", name, scores.uas, scores.las]
    halves = [(replace(whole, combination=own), dev[half]) for half, own in cache.stretches]
    yield ["en_ewt", "plain text", *from_text(halves)]
    if brief:
        return
    yield ["en_pud", "plain text", *from_text([(whole, read_treebank(path_of("en_pud", "dev")))])]


def short_sentences(model: Path) -> str:
    """How many of the plain sentences get the right root and the right subject."""
    lines = Path(__file__).with_name("short_sentences.txt").read_text("utf-8").splitlines()
    marked = [line for line in lines if not line.startswith("#")]
    texts = [re.sub("[<>]", "", line) for line in marked]
    wrong = []
    for line, words in zip(marked, api.parse(texts, model, presegmented=True), strict=True):
        [root] = words.filter(head=0)
        subjects = [
            word for word in words if word["head"] == root["id"] and "subj" in word["deprel"]
        ]
        found = [f"<{word['form']}" for word in subjects] + [f">{root['form']}"]
        passive = any(word["deprel"].endswith(":pass") for word in subjects)
        auxiliary = bool(words.filter(deprel="aux:pass"))
        if set(found) != set(re.findall(r"[<>]\w+", line)) or passive != auxiliary:
            wrong.append(words.metadata["text"])
    return (
        f"{len(marked) - len(wrong)} of {len(marked)} short sentences are right; wrong: {wrong}\n"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "models", nargs="*", default=["english", "english-large"], help="names or folders"
    )
    parser.add_argument("--install", action="store_true")
    parser.add_argument("--refit", action="store_true")
    parser.add_argument("--brief", action="store_true", help="only en_ewt, and without gold tags")
    args = parser.parse_args()
    for name in args.models if args.refit else ():
        refit(name)
    if args.install:
        install(teacher(), NAMED["english-large"])
        install(student(), NAMED["english"])
    for name in args.models:
        folder = NAMED.get(name, Path(name))
        size = sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())
        print(f"{name}: {size / 1e6:.1f} MB\n")
        print_table(["treebank", "input", "UAS", "LAS"], rows(folder, args.brief))
        print(short_sentences(folder))


if __name__ == "__main__":
    main()
