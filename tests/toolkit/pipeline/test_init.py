"""Going on from a first model, and learning from a few sentences."""

import logging
import shutil

import conllu
import pytest

from toolkit import api
from toolkit.ensemble.model import Model
from treebank import ArcweaveError, UsageError
from treebank.reading import read_treebank

QUICK = {"tokeniser.epochs": 0}
NETWORKS = ["joint", "graph", "transition"]


@pytest.fixture
def few(demo):
    return conllu.parse((demo / "dev.conllu").read_text())[:12]


def words(sentences):
    return [word for sentence in sentences for word in sentence if type(word["id"]) is int]


def test_going_on_keeps_what_was_known_and_stands_alone(tagging_model, demo, few, tmp_path, caplog):
    caplog.set_level(logging.INFO)
    first = shutil.copytree(tagging_model, tmp_path / "first")
    (first / "NOTICE").write_text("credits")
    api.train(few, model=tmp_path / "on", init=first, settings=QUICK)
    assert "the weights rest on 12 held-out sentences" in caplog.text
    assert "compression, lingpars: kept as in the first model" in caplog.text
    shutil.rmtree(first)
    api.train(few, model=tmp_path / "alone", backends=NETWORKS, settings=QUICK)

    def las(model, name):
        parser = api.load(model, backends=[name], retag=True)
        return api.evaluate(demo / "test.conllu", parser.parse(demo / "test.conllu")).las

    for name in NETWORKS:
        assert las(tmp_path / "on", name) > las(tagging_model, name) - 5
    assert las(tmp_path / "on", "joint") > las(tmp_path / "alone", "joint") + 5
    assert (tmp_path / "on" / "NOTICE.init").read_text() == "credits"
    sentences = [record.sentence for record in read_treebank(demo / "dev.conllu")[:12]]
    assert Model.load(tmp_path / "on").learned_share(sentences) == 1


def test_other_labels_and_tags_replace_the_first_models(tagging_model, demo, few, tmp_path):
    for word in words(few):
        word.update(deprel=word["deprel"].upper(), upos=word["upos"].lower(), feats={"New": "Yes"})
    backends = ["graph", "lingpars"]
    parser = api.train(
        few, few, model=tmp_path / "m", init=tagging_model, backends=backends, settings=QUICK
    )
    found = words(parser.parse(demo / "test.conllu", retag=True))
    for column in ("deprel", "upos"):
        assert {word[column] for word in found} <= {word[column] for word in words(few)}
    assert all(word["feats"] == {"New": "Yes"} for word in found)


def test_a_new_subtype_is_added_to_the_known_labels(tagging_model, few, tmp_path):
    for word in words(few):
        word["deprel"] = word["deprel"].replace("det", "det:new")
    parser = api.train(
        few, few, model=tmp_path / "m", init=tagging_model, backends=["joint"], settings=QUICK
    )
    assert "det:new" in {word["deprel"] for word in words(parser.parse(few))}
    old, new = (Model.load(own).backend("joint").network for own in (tagging_model, tmp_path / "m"))
    assert set(new.deprels) > set(old.deprels)


@pytest.mark.parametrize("going_on", [False, True])
def test_five_partial_trees_are_enough(tagging_model, few, tmp_path, going_on):
    for sentence in few:
        sentence[0].update(head=None, deprel=None)
    epochs = {f"{name}.epochs": 1 for name in NETWORKS}
    init = tagging_model if going_on else None
    options = {"init": init, "tagger": True, "grammar": "english", "settings": QUICK | epochs}
    [tree] = api.train(few[:5], model=tmp_path / "m", **options).parse("The dog ran home.")
    assert [word["head"] for word in tree].count(0) == 1


def test_without_a_treebank_only_the_weights_are_fitted(run, tagging_model, demo, tmp_path):
    test, model = demo / "test.conllu", tmp_path / "m"
    flags = "--init", tagging_model, "--dev", test, "--system", f"oracle={test}", "--model", model
    assert run("train", *flags).status == 0
    old, new = Model.load(tagging_model), Model.load(model)
    assert {name for name in new.checksums if new.checksums[name] != old.checksums[name]} == {
        "combination.json"
    }
    assert (new.backends, new.systems) == (old.backends, ("oracle",))
    merged = run("combine", test, "--model", model, "--system", f"oracle={test}", "--retag")
    alone = run("combine", test, "--model", tagging_model, "--retag")
    assert api.evaluate(test, merged.sentences).las > api.evaluate(test, alone.sentences).las + 5


def test_held_out_sentences_that_the_first_model_learned_from(
    tagging_model, demo, tmp_path, caplog
):
    seen = conllu.parse((demo / "train.conllu").read_text())[:20]
    api.train(None, seen, model=tmp_path / "m", init=tagging_model, backends=["graph"])
    assert "has learned from 100% of the held-out sentences" in caplog.text


def test_several_files_add_up(run, demo, tmp_path):
    files = "--train", demo / "train.conllu", "--train", demo / "test.conllu"
    flags = "--dev", demo / "dev.conllu", "--backends", "lingpars", "--jobs", 1
    result = run("train", *files, *flags, "--model", tmp_path / "m")
    for name in ("train.conllu", "test.conllu"):
        records = read_treebank(demo / name)
        assert f"train: {len(records)} sentences from {demo / name}" in result.err
        assert Model.load(tmp_path / "m").learned_share([r.sentence for r in records]) == 1


def test_what_cannot_go_on_is_refused(model, tagging_model, few, tmp_path):
    for options, error, message in [
        ({"init": model}, ArcweaveError, "only from a model with a neural tagger"),
        ({"init": "german"}, ArcweaveError, "multilingual"),
        ({"encoder": "any"}, UsageError, "cannot be given new"),
        ({"settings": {"graph.hidden": 7}}, UsageError, "'hidden' is 96 in `init`"),
    ]:
        with pytest.raises(error, match=message):
            api.train(few, model=tmp_path / "m", **{"init": tagging_model, **options})
        assert not (tmp_path / "m").exists()
    with pytest.raises(UsageError, match="`dev` to fit weights"):
        api.train(model=tmp_path / "m", init=tagging_model)
