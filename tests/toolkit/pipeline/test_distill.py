"""Distillation, with a quick teacher."""

import io
import sys

import conllu
import pytest

from tests.toolkit.pipeline.conftest import QUICK_TAGGER
from toolkit import api
from toolkit.ensemble.model import Model
from toolkit.ensemble.training_data import TrainingData
from toolkit.pipeline import distillation
from toolkit.pipeline.parsing import Job
from toolkit.pipeline.silver import silver_trees
from treebank import NO_HEAD, ArcweaveError
from treebank.reading import parse_records, read_treebank

TEXT = "Zebras graze quietly. The zebras left.\n"


class Stop(ArcweaveError):
    pass


@pytest.fixture
def taught(monkeypatch):
    """The silver trees of each run, which then stops short of training."""
    runs = []

    def stop(*_, silver, tokeniser):
        runs.append(silver)
        raise Stop("stopped")

    monkeypatch.setattr(distillation, "train_model", stop)
    return runs


@pytest.fixture
def distill(run, tagging_model, demo, tmp_path):
    data = "--train", demo / "train.conllu", "--dev", demo / "dev.conllu"
    usual = {"--model": tmp_path / "student", "--jobs": 1, "--min-confidence": 0}

    def distill(*arguments):
        flags = [part for pair in usual.items() if pair[0] not in arguments for part in pair]
        return run("distill", "--teacher", tagging_model, *data, *flags, *arguments)

    return distill


def records(*sentences):
    """Each word is `form/head/confidence`."""
    lines = []
    for sentence in sentences:
        for at, word in enumerate(sentence.split(), 1):
            form, head, confidence = [*word.split("/"), "0", "1"][:3]
            lines.append(f"{at}\t{form}\t_\tX\t_\t_\t{head}\tdep\t_\tConfidence={confidence}")
        lines.append("")
    return list(parse_records(lines, "sample"))


def test_doubtful_arcs_are_left_out():
    [(_, tree)] = silver_trees(records("a/2/0.39 b/0/0.9 c/2/0.4", "d/0/0.1"), [], [], 0.4)
    assert tree.heads == (NO_HEAD, 0, 2) and tree.deprels == ("_", "dep", "dep")


def test_known_sentences_are_dropped_however_they_are_cut_or_spelled():
    fused = ["1-2\tdel" + "\t_" * 8, "1\tde" + "\t_" * 8, "2\tel" + "\t_" * 8, "3\tmar" + "\t_" * 8]
    dev = [*records("I do n't mind ."), *parse_records(fused, "dev")]
    raw = records("i don’t mind", "del mar", "de el mar", "Go home", "new one", "New one !", "?")
    silver = silver_trees(raw, records("go home"), dev, 0)
    assert [sentence.forms for sentence, _ in silver] == [("new", "one"), ("?",)]


def test_the_treebank_is_not_drowned_by_the_silver():
    gold, silver = (record.example for record in records("a b", "c d"))
    epochs = [TrainingData([gold], [], [silver] * times).epoch for times in (0, 2, 6, 100)]
    assert [epoch.count(gold) for epoch in epochs] == [1, 1, 2, 3]


def test_a_student_learns_the_words_of_the_raw_text(distill, tagging_model, tmp_path):
    (tmp_path / "raw.txt").write_text(TEXT)
    flags = "--backends", "graph,lingpars", "--set", "graph.epochs=2", *QUICK_TAGGER[2:]
    result = distill(tmp_path / "raw.txt", "--text", *flags)
    assert result.status == 0, result.err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["raw.txt", "student"]
    student, teacher = Model.load(tmp_path / "student"), Model.load(tagging_model)
    assert "fzebras" in student.backend("graph").network.vocabulary.lexical
    assert "fzebras" not in teacher.backend("graph").network.vocabulary.lexical
    assert student.fitted_on == teacher.fitted_on and student.encoder is None
    assert len(api.parse(TEXT, tmp_path / "student")) == 2


def test_the_raw_texts_own_trees_and_tags_play_no_part(taught, tagging_model, demo, tmp_path):
    whole, bare = (conllu.parse((demo / "test.conllu").read_text()) for _ in range(2))
    for token in (token for sentence in bare for token in sentence):
        token.update(dict.fromkeys(("lemma", "upos", "xpos", "feats", "head", "deprel")))
    for raw in (whole, bare):
        with pytest.raises(Stop):
            api.distill(raw, demo / "train.conllu", teacher=tagging_model, model=tmp_path / "m")
    assert taught[0] == taught[1] != [r.example for r in read_treebank(demo / "test.conllu")]


def test_a_second_run_resumes_the_teachers_pass(distill, taught, tmp_path, monkeypatch):
    def from_standard_input():
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TEXT.encode())))
        return distill("-", "--text")

    from_standard_input()
    monkeypatch.setattr(Job, "__call__", None)
    assert "reused 1 shard" in from_standard_input().err
    assert len(taught[0]) == 2 and taught[0] == taught[1]


def test_mistakes_show_before_the_teacher_starts(
    distill, tagging_model, demo, tmp_path, monkeypatch
):
    monkeypatch.setattr(Job, "__call__", None)
    raw = demo / "test.conllu"
    for arguments, status, message in [
        ([tmp_path / "absent"], 1, "no such file"),
        ([raw, "--model", tagging_model], 2, "would replace its teacher"),
        ([raw, "--model", demo], 1, "is not a model"),
        ([raw, "--set", "graph.colour=red"], 2, "unknown setting"),
        ([raw, "--min-confidence", 1], 2, "--min-confidence is from 0"),
    ]:
        result = distill(*arguments)
        assert result.status == status and message in result.err
    assert list(tmp_path.iterdir()) == []


def test_raw_text_that_adds_nothing_is_refused(distill, demo):
    result = distill(demo / "dev.conllu")
    assert result.status == 1 and "no sentence that the treebank lacks" in result.err
