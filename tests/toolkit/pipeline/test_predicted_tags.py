"""A model with a tagger, from training to parsing words that have no tags."""

import pickle
import re
import shutil
import subprocess
import sys
from dataclasses import replace

import conllu
import pytest

from parsers.neural.examples import inputs_of
from toolkit import api
from toolkit.ensemble import jackknifing
from toolkit.ensemble.ensemble import Ensemble
from toolkit.ensemble.jackknifing import Predicted
from toolkit.ensemble.model import Model
from toolkit.ensemble.settings import TrainingSettings
from toolkit.ensemble.training_data import TrainingData
from toolkit.pipeline.parsing import Job
from treebank import ArcweaveError
from treebank.reading import read_treebank

FAST = ["--backends", "lingpars", "--tagger", "--jobs", 1]
FAST += ["--set", "tokeniser.epochs=0", "--set", "tagger.iterations=1"]


def rewritten(source, target, **columns):
    """A copy of a treebank with one value throughout each of these columns."""
    sentences = conllu.parse(source.read_text())
    for token in (token for sentence in sentences for token in sentence):
        token.update(columns if type(token["id"]) is int else {})
    target.write_text("".join(sentence.serialize() for sentence in sentences))
    return target


def test_retagging_gives_what_bare_words_give(run, tagging_model, demo, tmp_path):
    blank = dict.fromkeys(("lemma", "upos", "xpos", "feats"))
    bare = rewritten(demo / "test.conllu", tmp_path / "bare", **blank)
    retagged = run("combine", demo / "test.conllu", "--model", tagging_model, "--retag")
    assert retagged.out == run("combine", bare, "--model", tagging_model).out
    assert api.evaluate(demo / "test.conllu", retagged.sentences).uas > 35


def test_given_tags_are_parsed_as_if_there_were_no_tagger(run, model, tagging_model, demo):
    with_tagger, without = (
        run("combine", demo / "test.conllu", "--model", folder, "--confidence")
        for folder in (tagging_model, model)
    )
    assert with_tagger.arcs == without.arcs
    one, other = (re.findall(r"Confidence=([\d.]+)", own.out) for own in (with_tagger, without))
    assert one and list(map(float, one)) == pytest.approx(list(map(float, other)), abs=0.005)


def test_predicted_tags_have_networks_and_weights_of_their_own(tagging_model, demo):
    model = Model.load(tagging_model)
    given = [record.sentence for record in read_treebank(demo / "test.conllu")[:5]]
    predicted = [replace(own, tag_confidence=(1.0,) * len(own)) for own in given]
    for name in ("graph", "transition"):
        backend = model.backend(name)
        mixed = [arcs.to_lists() for arcs in backend.parse([*given, *predicted])]
        assert mixed[:5] == [arcs.to_lists() for arcs in backend.parse(given)] != mixed[5:]
    weights = model.combination.given_weights, model.combination.predicted_weights
    assert weights[0].accuracies["lingpars"].overall > weights[1].accuracies["lingpars"].overall


def test_lemmas_that_came_without_tags_are_kept(run, tagging_model, tmp_path):
    (tmp_path / "in").write_text("1\tdogs\tHOUND\t_\t_\t_\t_\t_\t_\t_\n\n")
    [[word]] = run("combine", tmp_path / "in", "--model", tagging_model).sentences
    assert word["lemma"] == "HOUND" and word["upos"] != "_"


def test_no_sentence_is_tagged_by_a_tagger_that_learned_from_it(demo, tmp_path, monkeypatch):
    def remembering(joint, train, held_out, **_):
        seen = {own.sentence.forms for own in train}
        return [
            Predicted([replace(s, upos=(str(s.forms in seen),) * len(s)) for s in sentences], [])
            for sentences, _ in map(inputs_of, held_out)
        ]

    monkeypatch.setattr(jackknifing, "_fit_and_predict", remembering)
    distinct = list({r.sentence.forms: r for r in read_treebank(demo / "train.conllu")}.values())
    data = TrainingData.of(distinct[:21], distinct[21:30], [r.example for r in distinct[30:50]])
    settings = TrainingSettings(tagger=True)
    tagged, _ = jackknifing.fit_tagger(settings.joint, data, 2, settings)
    assert tagged.mapped(lambda own: replace(own, jackknifed=None)) == data
    for own in (*tagged.train, *tagged.dev, *tagged.silver):
        assert own.jackknifed.upos == ("False",) * len(own)


def test_a_placeholder_lemma_and_a_long_address_train(run, demo, tmp_path):
    train = rewritten(demo / "train.conllu", tmp_path / "t", lemma="x", xpos=None, feats=None)
    address = "http://example.org/" + "a" * 400
    train.write_text(f"{train.read_text()}1\t{address}\tx\tX\t_\t_\t0\troot\t_\t_\n\n")
    assert run("train", "--train", train, "--model", tmp_path / "m", *FAST).status == 0
    [sentence] = api.parse("We left.", tmp_path / "m")
    assert [word["form"] for word in sentence] == ["We", "left", "."]


def test_faults_show_before_any_training(run, demo, tmp_path, monkeypatch):
    monkeypatch.setattr(jackknifing, "_fit_and_predict", None)
    (tmp_path / "g").write_text("this is no rule\n")
    untagged = rewritten(demo / "dev.conllu", tmp_path / "t", upos=None)
    for flags, status, message in [
        (["--train", untagged], 1, "no UPOS tags"),
        (["--grammar", tmp_path / "g"], 1, "g:1"),
        (["--set", "tagger.folds=1"], 2, "'folds' is 0, or from 2"),
        (["--set", "tagger.hidden=0"], 2, "'hidden' is from"),
    ]:
        common = ["--model", tmp_path / "m", "--tagger", "--jobs", 1]
        common += ["--train", demo / "dev.conllu"] * ("--train" not in flags)
        result = run("train", *common, *flags)
        assert result.status == status and message in result.err
        assert not (tmp_path / "m").exists()


def test_another_model_can_borrow_the_tagger(run, model, tagging_model, write):
    bare = write("in", "She reads books")
    result = run("combine", bare, "--model", model, "--tagger", tagging_model)
    assert "_" not in [word["upos"] for word in result.sentences[0]]
    assert "has no tagger" in run("combine", bare, "--model", model, "--tagger", model).err


def test_the_tagger_travels_without_its_folder(tagging_model, demo, tmp_path):
    ensemble = Ensemble.assemble(shutil.copytree(tagging_model, tmp_path / "m"), retag=True)
    [batch] = ensemble.reader().read(demo / "test.conllu")
    expected, sent = Job(ensemble)(batch).text, pickle.dumps(Job(ensemble.portable()))
    shutil.rmtree(tmp_path / "m")
    assert pickle.loads(sent)(batch).text == expected


def test_transformers_is_not_imported_without_an_encoder(tagging_model):
    script = (
        "import sys; from toolkit import api; api.parse('We left.', sys.argv[1]); "
        "print('transformers' in sys.modules, 'torch' in sys.modules)"
    )
    command = [sys.executable, "-c", script, tagging_model]
    assert subprocess.run(command, capture_output=True, text=True).stdout == "False True\n"


def test_only_a_model_with_an_encoder_takes_one(tagging_model):
    with pytest.raises(ArcweaveError, match="this model has none"):
        api.load(tagging_model, encoder="anywhere")
