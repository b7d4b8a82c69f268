"""Build the multilingual model from its treebanks. With --install, put it in the package.

The encoder's states and each trained part are kept in the cache, so a run resumes where the last
one stopped. Name some networks to train only those, as in one process for each.
"""

import argparse
import json
import shutil
from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import cache
from pathlib import Path

from benchmarks.corpora import CACHE
from benchmarks.english import install
from benchmarks.languages import SEEN, path_of
from benchmarks.models import ENCODER, measured
from benchmarks.tokenising import MULTILINGUAL, tokeniser_of
from combiners.combination import Combination
from combiners.labelling import Labelling
from parsers.neural.examples import States, TrainingExample
from parsers.pretrained import EncoderReference
from parsers.pretrained.store import store_states, stored_states
from toolkit.ensemble.encoding import ModelEncoder
from toolkit.ensemble.ensemble import Ensemble
from toolkit.ensemble.members import Member
from toolkit.ensemble.model import NAMED, TOKENISER, Model, fingerprints, member_folder
from toolkit.ensemble.refitting import held_out_arcs
from toolkit.ensemble.weighing import weighed
from toolkit.inputs.coverage import Coverage
from toolkit.inputs.reader import Batch
from treebank import Training, Tree
from treebank.atomic import whole_folder
from treebank.labels import universal
from treebank.reading import read_treebank
from treebank.record import Record
from treebank.sentence import BLANK

HOME = CACHE / "multilingual"
# A language that the encoder does not know can be learned only from characters, so all read them.
# Predicted tags are poor in a new language, and tell the parsers nothing that the encoder does not.
_PARSER = {"epochs": "3", "dropout": "0.1", "characters": "64", "predicted_tags": "off"}
NETWORKS = {
    "joint": {"epochs": "4", "dropout": "0.1", "hidden": "160"},
    "graph": {**_PARSER, "hidden": "128"},
    "transition": {**_PARSER, "reach": "3", "queue_items": "1", "stack_items": "1"},
}
# Each network then goes on from itself, at a lower learning rate.
_SEQUEL = {"epochs": "2"}
# Below this mean confidence, a run says that the model is out of its depth.
LEAST_CONFIDENCE = 0.6


@cache
def encoder() -> ModelEncoder:
    if not (path := HOME / "encoder.json").exists():
        HOME.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(ModelEncoder.new(ENCODER).reference))
    return ModelEncoder(asdict(EncoderReference(**json.loads(path.read_text()))))


def records_of(treebank: str, part: str) -> list[Record]:
    """The sentences without XPOS and subtypes, which no two treebanks use alike."""

    def shared(record: Record) -> Record:
        sentence = replace(record.sentence, xpos=(BLANK,) * len(record))
        tree = Tree(record.tree.heads, tuple(map(universal, record.tree.deprels)))
        return replace(record, sentence=sentence, tree=tree).interned()

    return list(map(shared, read_treebank(path_of(treebank, part))))


def states_of(treebank: str, part: str, records: Sequence[Record]) -> States:
    """The encoder's states for all of a part, which are kept in the cache."""
    forms = [record.sentence.forms for record in records]
    if not (path := HOME / "states" / f"{treebank}.{part}").exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        store_states(encoder().open(), forms, path)
    return stored_states(EncoderReference(**encoder().reference), forms, path)


@cache
def examples(part: str) -> list[TrainingExample]:
    found = []
    for treebank in SEEN:
        records = records_of(treebank, part)
        pairs = zip(records, states_of(treebank, part, records), strict=True)
        found += [TrainingExample(own.sentence, own.tree, states) for own, states in pairs]
    return found


def network(name: str) -> Path:
    """The folder of a network, trained first if absent. Dev is not used."""
    first = _trained(Member(name, NETWORKS[name]), HOME / "first", seed=1)
    return _trained(Member(name, _SEQUEL, init=first), HOME, seed=2)


def _trained(member: Member, home: Path, seed: int) -> Path:
    if not (folder := member_folder(home, member.name)).exists():
        home.mkdir(parents=True, exist_ok=True)
        with measured(folder), whole_folder(folder) as draft:
            member.fit(examples("train"), [], Training(seed)).save(draft)
    return folder


def dev_batch(treebank: str) -> Batch:
    """A treebank's dev set with its states."""
    records = records_of(treebank, "dev")
    return Batch(records, states=states_of(treebank, "dev", records))


def model() -> Path:
    """The folder of the whole model, with weights that are fitted on all the dev sets."""
    if (folder := HOME / "model").exists():
        return folder
    train = [record.example for name in SEEN for record in records_of(name, "train")]
    with measured(folder), whole_folder(folder) as draft:
        for name in NETWORKS:
            shutil.copytree(network(name), member_folder(draft, name))
        tokeniser_of(MULTILINGUAL, ENCODER).save(draft / TOKENISER)
        dev = list(map(dev_batch, SEEN))
        unweighed = Model(
            draft,
            sorted(NETWORKS),
            [],
            Combination(labelling=Labelling.learn(train)),
            Coverage(
                sorted({tag for sentence, _ in train for tag in sentence.upos}),
                least_confidence=LEAST_CONFIDENCE,
            ),
            fingerprints([sentence for batch in dev for sentence in batch.sentences]),
            encoder=encoder().reference,
            learned_from=fingerprints([sentence for sentence, _ in train]),
        )
        unweighed.save()
        gold, proposals = held_out_arcs(Ensemble.trained(Model.load(draft)), dev, {})
        replace(unweighed, combination=weighed(unweighed.combination, gold, proposals, None)).save()
    return folder


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", nargs="*", help=", ".join(NETWORKS))
    parser.add_argument("--install", action="store_true")
    args = parser.parse_args()
    for name in args.networks:
        network(name)
    if args.install:
        install(model(), NAMED["multilingual"])
    elif not args.networks:
        print(model())


if __name__ == "__main__":
    main()
