"""The bundled model, as a new user meets it."""

import shutil

import conllu

from toolkit import api
from toolkit.ensemble.model import NAMED, Model


def test_plain_text_is_parsed_with_no_flags(run, tmp_path):
    (tmp_path / "in.txt").write_text("The committee approved the budget.\n")
    result = run("combine", tmp_path / "in.txt", "--text")
    assert result.arcs == [
        [(2, "det"), (3, "nsubj"), (0, "root"), (5, "det"), (3, "obj"), (3, "punct")]
    ]
    assert "warning" not in result.err


def test_untagged_words_are_tagged_first(run, write):
    result = run("combine", write("in", "She reads books"))
    assert [token["upos"] for token in result.sentences[0]] == ["PRON", "VERB", "NOUN"]
    assert result.arcs == [[(2, "nsubj"), (0, "root"), (2, "obj")]]
    assert "are tagged first" in result.err


def test_another_language_gets_a_warning(run, tmp_path):
    (tmp_path / "in.txt").write_text("Der Ausschuss hat gestern den Haushalt gebilligt.\n")
    assert "another language" in run("combine", tmp_path / "in.txt", "--text").err


def test_conllu_is_not_mistaken_for_prose(run, demo):
    result = run("combine", demo / "test.conllu", "--text")
    assert result.status == 1
    assert "test.conllu:3: this is CoNLL-U" in result.err


def test_the_models_are_small_and_credit_their_data():
    files = [path for folder in NAMED.values() for path in folder.rglob("*") if path.is_file()]
    assert sum(path.stat().st_size for path in files) <= 90e6
    assert all("CC BY-SA 4.0" in (folder / "NOTICE").read_text() for folder in NAMED.values())
    assert "Princeton" in (NAMED["english"] / "NOTICE").read_text()


def test_the_large_model_opens_by_name_and_only_it_has_an_encoder(run, write):
    assert Model.load("english").encoder is None
    assert Model.load("english-large").encoder["name"] == "FacebookAI/roberta-base"
    assert api.load("english-large").members == api.load().members
    source = write("in", "She/PRON left/VERB")
    result = run("combine", source, "--model", "english-large", "--backends", "lingpars")
    assert [word["head"] for word in result.sentences[0]] == [2, 0]


def test_a_users_model_wins_over_a_bundled_name(model, tmp_path, monkeypatch):
    shutil.copytree(model, tmp_path / "english-large")
    monkeypatch.chdir(tmp_path)
    assert Model.load("english-large").encoder is None


def test_short_sentences_get_their_subjects():
    for sentence in api.parse("Dogs bark. Nobody objected."):
        assert [word["deprel"] for word in sentence] == ["nsubj", "root", "punct"]


def test_retagging_ignores_the_given_tags(run, write):
    wrong, bare = write("wrong", "She/NOUN reads/NOUN books/VERB"), write("bare", "She reads books")
    rules = "--grammar", "english"
    retagged = run("combine", wrong, *rules, "--retag")
    assert retagged.out == run("combine", bare, *rules).out != run("combine", wrong, *rules).out
    assert "tagged first" not in retagged.err
    [parsed] = api.load(grammar="english").parse(conllu.parse(wrong.read_text()), retag=True)
    assert parsed.serialize() == retagged.out
    assert "--retag needs a tagger" in run("combine", wrong, "--grammar", "romance", "--retag").err
