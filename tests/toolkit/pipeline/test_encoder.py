"""A model that reads a real pretrained encoder."""

import json
import pickle
import shutil

import pytest

from parsers.pretrained import PretrainedEncoder
from parsers.pretrained.hub import fetch
from tests.parsers.pretrained.fixtures import SMALL_ENCODER, small_encoder  # noqa: F401
from tests.parsers.pretrained.tiny import save_tiny
from toolkit import api
from toolkit.ensemble.ensemble import Ensemble
from toolkit.ensemble.model import Model
from toolkit.pipeline.parsing import Job
from treebank.reading import read_treebank

SETTINGS = {
    "graph.epochs": 6,
    "transition.epochs": 2,
    "transition.pretrained": "all",
    "tagger.iterations": 6,
    "tagger.epochs": 0,
}


def counting(patch):
    """The sentences that any encoder is given from now on, apart from its trial at opening."""
    calls, encode = [], PretrainedEncoder.encode

    def counted(self, sentences, threads=1):
        if sentences != [["A", "trial"]]:
            calls.append(len(sentences))
        return encode(self, sentences, threads)

    patch.setattr(PretrainedEncoder, "encode", counted)
    return calls


@pytest.fixture(scope="module")
def trained(small_encoder, demo, tmp_path_factory):  # noqa: F811
    folder = tmp_path_factory.mktemp("encoder") / "model"
    with pytest.MonkeyPatch.context() as patch:
        calls = counting(patch)
        api.train(
            demo / "train.conllu",
            demo / "dev.conllu",
            model=folder,
            backends=["transition", "graph", "lingpars"],
            settings=SETTINGS,
            encoder=SMALL_ENCODER,
        )
    return folder, sum(calls)


def test_training_encodes_each_sentence_once_and_stores_only_a_reference(trained, demo):
    folder, encoded = trained
    assert encoded == sum(len(read_treebank(demo / f"{p}.conllu")) for p in ("train", "dev"))
    reference = json.loads((folder / "model.json").read_text())["encoder"]
    assert reference["name"] == SMALL_ENCODER and reference["revision"] and reference["checksum"]
    parts = {"transition", "graph", "lingpars", "tagger", "tokeniser"}
    assert {path.name for path in folder.iterdir() if path.is_dir()} == parts
    assert [path.name for path in folder.parent.iterdir()] == ["model"]
    assert sum(path.stat().st_size for path in folder.rglob("*")) < 12e6


def test_a_batch_is_encoded_once_and_only_if_a_network_reads_it(trained, demo, monkeypatch):
    calls, test = counting(monkeypatch), demo / "test.conllu"
    api.load(trained[0], backends=["lingpars"]).parse(test)
    assert calls == []
    parsed = api.load(trained[0], retag=True).parse(test)
    assert calls == [len(parsed)] and api.evaluate(test, parsed).uas > 50


def test_another_process_parses_alike(trained, demo, run):
    flags = demo / "test.conllu", "--model", trained[0], "--retag"
    expected = run("combine", *flags).out
    assert run("combine", *flags, "--jobs", 2).out == expected
    ensemble = Ensemble.assemble(trained[0], retag=True)
    [batch] = ensemble.reader().read(demo / "test.conllu")
    assert pickle.loads(pickle.dumps(Job(ensemble.portable())))(batch).text == expected


def test_the_encoders_folder_can_be_named_anew(trained, demo, run, tmp_path):
    flags = demo / "test.conllu", "--model", trained[0]
    copy = shutil.copytree(fetch(SMALL_ENCODER), tmp_path / "copy")
    assert run("combine", *flags, "--encoder", copy).arcs == run("combine", *flags).arcs
    result = run("combine", *flags, "--encoder", save_tiny(tmp_path / "other", "bert"))
    assert result.status == 1 and "differs from the one" in result.err and not result.out


def test_long_sentences_and_odd_words_get_trees(trained, run, write):
    source = write("in", "word " * 700, "東京へ行きました \u200b \u0301 \U0001f600")
    assert [len(arcs) for arcs in run("combine", source, "--model", trained[0]).arcs] == [700, 4]


def test_a_folder_that_holds_no_encoder_is_refused_before_training(demo, run, tmp_path):
    pytest.importorskip("transformers", reason="needs the encoder extra")
    flags = "--train", demo / "dev.conllu", "--model", tmp_path / "m"
    result = run("train", *flags, "--encoder", demo)
    assert result.status == 1 and "trained in" not in result.err
    assert list(tmp_path.iterdir()) == []


def test_a_student_takes_word_vectors_from_the_encoder(trained, demo, tmp_path):
    words = ["Zebras", "giraffes", "slowly", "10 000", "\ufeff", "7"]
    rows = (f"{at}\t{word}" + "\t_" * 8 + "\n" for at, word in enumerate(words, 1))
    (raw := tmp_path / "raw.conllu").write_text("".join(rows) + "\n", "utf-8")
    api.distill(
        [raw],
        teacher=trained[0],
        treebank=demo / "train.conllu",
        dev=demo / "dev.conllu",
        model=tmp_path / "student",
        backends=["graph"],
        settings={"graph.epochs": 1, "tagger.iterations": 1, "tagger.folds": 0},
        min_confidence=0,
        jobs=1,
    )
    assert sorted(path.name for path in tmp_path.iterdir()) == ["raw.conllu", "student"]
    student = Model.load(tmp_path / "student")
    network = student.backend("graph").network
    numbers, table = network.vocabulary.vectors, network.encoder.embeddings.vectors
    assert student.encoder is None and {"the", "7"} <= set(numbers) and "10 000" not in numbers
    zebras, giraffes, slowly = (table[numbers[word]] for word in words[:3])
    assert zebras @ giraffes > zebras @ slowly
