"""Edit rules, and the lexicon that comes before them."""

from hypothesis import given, settings
from hypothesis import strategies as st

from parsers.tagger.analyses import Analysis
from parsers.tagger.lemmas import Lemmatiser, edit_rule
from treebank import Sentence


def sentence(*words):
    forms, lemmas, upos, feats = zip(*(word.split() for word in words), strict=True)
    return Sentence(forms, lemmas, upos, ("_",) * len(forms), feats)


@settings(derandomize=True, max_examples=200)
@given(*[st.text("abAB-é", max_size=4)] * 4)
def test_a_rule_gives_back_the_lemma_that_it_came_from(start, end, new_start, new_end):
    form, lemma = f"{start}stem{end}", f"{new_start}stem{new_end}"
    assert Lemmatiser({}, [edit_rule(form, lemma)]).guess(form, "X", [0]) == lemma


def test_a_rule_carries_over_only_to_words_that_it_fits():
    lemmatiser = Lemmatiser({}, [edit_rule("Ponies", "pony")])
    found = [lemmatiser.guess(form, "NOUN", [0]) for form in ("Ladies", "cats", "ies")]
    assert found == ["lady", "cats", "ies"]


def test_tags_choose_among_the_lemmas_of_one_form():
    words = "saw see VERB Tense=Past", "saw see VERB Tense=Past", "saw saw VERB Tense=Pres"
    lemmatiser = Lemmatiser.learn([sentence(*words, "saw saw NOUN _")])
    asked = [
        ("saw", "VERB", "Tense=Past"),
        ("saw", "VERB", "Tense=Pres"),
        ("SAW", "VERB", "Mood=Odd"),
        ("Saw", "NOUN", "_"),
        ("saw", "ADJ", "_"),
    ]
    found = [lemmatiser.known(form, Analysis(upos, "_", feats)) for form, upos, feats in asked]
    assert found == ["see", "saw", "see", "saw", None]


def test_a_guess_prefers_a_lemma_of_the_treebank():
    words = ["liked like", "faced face", "walked walk", "asked ask", "bake bake"]
    lemmatiser = Lemmatiser.learn([sentence(*(f"{word} VERB _" for word in words))])
    scores = [float(rule.suffix == "ed") for rule in lemmatiser.rules]
    guesses = [lemmatiser.guess(form, "VERB", scores) for form in ("baked", "jumped", "go")]
    assert guesses == ["bake", "jump", "go"]


def test_no_lemma_is_guessed_where_the_treebank_has_none():
    lemmatiser = Lemmatiser.learn([sentence("cats _ NOUN _", "dogs _ NOUN _")])
    assert lemmatiser.guess("owls", "NOUN", []) == "_"
