"""The neural tagger, on the demo treebank."""

from dataclasses import replace

import numpy as np
import pytest

from parsers.tagger.tagger import NeuralTagger
from tests.parsers.neural.samples import demo_part, sentence_of
from treebank import ArcweaveError, Example, Training

SMALL = {"epochs": "20", "layers": "1", "hidden": "32", "characters": "32"}
TINY = SMALL | {"epochs": "2"}


@pytest.fixture(scope="module")
def tagger():
    return NeuralTagger.fit(demo_part("train"), [], Training(), SMALL)


def sentences():
    return [sentence for sentence, _ in demo_part("test")]


def column(name, tagged):
    return np.array([value for sentence in tagged for value in getattr(sentence, name)])


def test_learns_tags_and_lemmas_and_doubts_its_errors(tagger):
    tagged = tagger.tag(sentences())
    right = {n: column(n, tagged) == column(n, sentences()) for n in ("upos", "feats", "lemmas")}
    assert min(map(np.mean, right.values())) > 0.7
    confidence = column("tag_confidence", tagged)
    assert confidence[right["upos"]].mean() > confidence[~right["upos"]].mean() + 0.1


def test_the_tags_that_a_sentence_came_with_play_no_part(tagger):
    wrong = [replace(s, upos=("X",) * len(s), lemmas=s.forms[::-1]) for s in sentences()]
    assert tagger.tag(wrong) == tagger.tag(sentences())


def test_saving_and_loading_change_nothing(tagger, tmp_path):
    tagger.save(tmp_path)
    assert NeuralTagger.load(tmp_path).tag(sentences()) == tagger.tag(sentences())


def test_any_word_gets_tags(tagger):
    forms = "x" * 5000, "東京", "_", "a b", "\U0001f600"
    [tagged] = tagger.tag([replace(sentence_of("A B C D E"), forms=forms)])
    assert tagged.forms == forms and "_" not in tagged.upos and all(tagged.lemmas)
    assert tagger.tag([]) == []


def test_typographic_quotes_are_read_as_plain_ones(tagger):
    plain, curly = (
        replace(sentence_of("A B C D E"), forms=(left, "Dogs", "do", f"n{apostrophe}t", right))
        for left, right, apostrophe in ('""\'', "“”’")
    )
    one, other = tagger.tag([plain, curly])
    assert one.upos == other.upos
    assert one.tag_confidence == pytest.approx(other.tag_confidence, abs=1e-4)


@pytest.mark.parametrize("missing", ["lemmas", "xpos", "feats"])
def test_a_column_that_the_treebank_lacks_stays_empty(missing):
    train = [Example(replace(s, **{missing: ("_",) * len(s)}), t) for s, t in demo_part("train")]
    tagged = NeuralTagger.fit(train, [], Training(), TINY).tag(sentences())
    assert set(column(missing, tagged)) == {"_"} and "_" not in column("upos", tagged)


def test_a_treebank_without_upos_is_refused():
    train = [Example(replace(s, upos=("_",) * len(s)), t) for s, t in demo_part("train")]
    with pytest.raises(ArcweaveError, match="no UPOS"):
        NeuralTagger.fit(train, [], Training(), TINY)
