"""The bundled model, as a new user meets it."""

import conllu

from toolkit import api
from toolkit.ensemble.model import BUNDLED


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


def test_the_model_is_small_and_credits_its_treebank():
    assert sum(path.stat().st_size for path in BUNDLED.rglob("*") if path.is_file()) <= 25e6
    assert "CC BY-SA 4.0" in (BUNDLED / "NOTICE").read_text()


def test_retagging_ignores_the_given_tags(run, write):
    wrong, bare = write("wrong", "She/NOUN reads/NOUN books/VERB"), write("bare", "She reads books")
    rules = "--grammar", "english"
    retagged = run("combine", wrong, *rules, "--retag")
    assert retagged.out == run("combine", bare, *rules).out != run("combine", wrong, *rules).out
    assert "tagged first" not in retagged.err
    [parsed] = api.load(grammar="english").parse(conllu.parse(wrong.read_text()), retag=True)
    assert parsed.serialize() == retagged.out
    assert "--retag needs a tagger" in run("combine", wrong, "--grammar", "romance", "--retag").err
