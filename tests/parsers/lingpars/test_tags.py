from dataclasses import replace

import pytest

from parsers.lingpars.lexicon.numbering import Lexicon
from parsers.lingpars.lexicon.tags import describe, learn_structure_words
from parsers.lingpars.settings import Settings
from tests.parsers.lingpars.tiny import DOGS, Tiny, example
from treebank import Example

IF = "if/SCONJ/2/mark asked/VERB/3/advcl sing/VERB/0/root"


@pytest.mark.parametrize(
    ("token", "switch", "on", "off"),
    [
        (
            ("him", "he", "PRON", "_", "Case=Acc|Number=Sing|PronType=Prs"),
            "enriched_tags",
            "PRON:Acc:Prs",
            "PRON",
        ),
        (
            ("ran", "run", "VERB", "_", "Mood=Ind|Tense=Past|VerbForm=Fin"),
            "enriched_tags",
            "VERB:Ind:Fin",
            "VERB",
        ),
        (("lo", "_", "_", "pron", "3S|ACC|M"), "enriched_tags", "pron:acc", "pron"),
        (("?!", "_", "PUNCT", "_", "_"), "fine_punctuation", "PUNCT:?", "PUNCT"),
        (("_", "_", "_", "_", "_"), "fine_punctuation", "_", "_"),
    ],
)
def test_tags(token, switch, on, off):
    assert describe(token, Settings(), ()).tag == on
    assert describe(token, Settings(**{switch: False}), ()).tag == off


def test_the_lower_cased_form_stands_in_for_a_lemma():
    assert describe(("Dogs", "_", "NOUN", "_", "_"), Settings(), ()).lemma == "dogs/NOUN"
    assert describe(("Dogs", "dog", "NOUN", "_", "_"), Settings(), ()).lemma == "dog/NOUN"


def test_a_structure_word_needs_ten_subordinate_verbs_and_thirty_for_each_root():
    under_root = example("if/SCONJ/2/mark asked/VERB/0/root")
    assert learn_structure_words([example(IF)] * 10) == ["if/SCONJ"]
    assert learn_structure_words([example(IF)] * 9) == []
    assert learn_structure_words([example(IF)] * 29 + [under_root]) == []
    assert learn_structure_words([example(IF)] * 30 + [under_root]) == ["if/SCONJ"]


def test_structure_words_can_be_given_or_switched_off():
    train = [example(IF)] * 10

    def marked(**settings):
        return [t for t in Lexicon.learn(train, Settings(**settings)).names["tag"] if "-S" in t]

    assert marked() == ["SCONJ-S"]
    assert marked(subordinators=("Sing",)) == ["SCONJ-S", "VERB-S"]
    assert marked(structure_words=False) == []


def test_a_cue_is_the_lemma_of_a_frequent_word_and_the_tag_of_any_other():
    tiny = Tiny.learn(*[DOGS] * 14, "dogs/NOUN/2/nsubj howl/VERB/0/root")
    cues = tiny.read(DOGS).text.columns["cue"][2:4]
    assert [tiny.lexicon.names["cue"][cue] for cue in cues] == ["dogs/NOUN", "VERB"]


def test_unknown_tags_and_missing_lemmas_get_substitutes():
    sentence, tree = example("dogs/NOUN/2/nsubj were/VERB/0/root/Mood=Ind|VerbForm=Fin ./X/2/punct")
    lemmatised = Example(replace(sentence, lemmas=("dog", "be", ".")), tree)
    tiny = Tiny(Lexicon.learn([lemmatised] * 3, Settings()), None, None)
    text = tiny.read("Were/VERB/0/root/Mood=Ind cats/ADJ/1/nsubj ;/X/1/punct").text
    names = tiny.lexicon.names
    found = {field: [names[field][n] for n in text.columns[field][2:5]] for field in text.columns}
    assert found["tag"] == ["VERB:Ind:Fin", "(rare)", "(rare)"]
    assert found["lemma"] == ["be/VERB", "(rare)", "(rare)"]
