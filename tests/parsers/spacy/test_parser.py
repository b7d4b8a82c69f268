import sys
from dataclasses import replace

import pytest

from parsers.spacy import SpacyParser
from treebank import ArcweaveError, Sentence, Tree, UsageError

MODEL = "en_core_web_sm"


def built(model):
    return SpacyParser(replace(SpacyParser.defaults, model=str(model)))


def trees(parser, *sentences):
    untagged = [Sentence(tuple(forms), *[("_",) * len(forms)] * 4) for forms in sentences]
    return [arcs.tree() for arcs in parser.parse(untagged)]


@pytest.fixture(scope="module")
def spacy():
    return pytest.importorskip("spacy", reason="needs the spacy extra")


@pytest.fixture(scope="module")
def parser(spacy):
    if not spacy.util.is_package(MODEL):
        pytest.skip(f"needs spaCy's {MODEL}")
    return built(MODEL)


def test_the_trees_are_in_spacys_scheme(parser):
    assert trees(parser, ["She", "slept", "in", "the", "barn", "."]) == [
        Tree((2, 0, 2, 5, 3, 2), ("nsubj", "root", "prep", "det", "pobj", "punct"))
    ]
    assert trees(parser) == []


def test_words_and_sentences_stay_as_given(parser):
    several = "It rained . We left ! Did you stay ?"
    assert len(list(parser._nlp(several).sents)) == 3
    given = [several.split(), ["don't", "10 000", "well-known", "🎂"], ["."]]
    for forms, tree in zip(given, trees(parser, *given), strict=True):
        assert len(tree) == len(forms) and tree.heads.count(0) == 1 and not tree.fault()


def test_a_component_that_cuts_sentences_still_leaves_one_root(parser):
    parser._nlp.add_pipe("sentencizer", first=True, config={"overwrite": True})
    try:
        [tree] = trees(parser, ["It", "rained", ".", "We", "left", "."])
    finally:
        parser._nlp.remove_pipe("sentencizer")
    assert (tree.heads, tree.deprels[4]) == ((2, 0, 2, 5, 2, 5), "dep")


def test_a_stored_setting_may_name_an_installed_pipeline_only(parser, tmp_path):
    SpacyParser.check_stored({"model": MODEL})
    for name in str(tmp_path), "pytest":
        with pytest.raises(UsageError, match="if you trust it, name it"):
            SpacyParser.check_stored({"model": name})


def test_what_cannot_parse_is_refused(spacy, tmp_path):
    spacy.blank("xx").to_disk(tmp_path / "blank")
    for name, cause in [
        ("", "needs the setting spacy.model=NAME"),
        ("en_core_web_xs", "no such spaCy pipeline or folder"),
        (tmp_path, "cannot load this spaCy pipeline"),
        (tmp_path / "blank", "has no parser"),
    ]:
        with pytest.raises(ArcweaveError, match=cause):
            built(name)


def test_without_spacy(monkeypatch):
    monkeypatch.setitem(sys.modules, "spacy", None)
    with pytest.raises(UsageError, match=r"\[spacy\] extra"):
        built(MODEL)
