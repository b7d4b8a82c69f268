import pytest

from parsers.tokeniser.abbreviations import Abbreviations
from tests.toolkit.tokenising.samples import treebank
from toolkit.ensemble.ensemble import Ensemble
from toolkit.ensemble.model import BUNDLED
from toolkit.tokenising import Tokeniser, TokeniserSettings

RULES = TokeniserSettings(epochs=0)
ONE_SENTENCE = [
    "Dr. Lee is here.",
    "We met Mrs. Park and Prof. Okafor at noon.",
    "The hall opens on Jan. 5 and closes on Sept. 30.",
    "The curve in Fig. 2 is flat, as Eq. 3 predicts.",
    "Compare Fig. S1 with Fig. B in Vol. II today.",
    "See No. 7 in Vol. 2, pp. 10-12.",
    "Some towns, e.g. Leeds, grew fast.",
    "The letter from J. K. Moreno came late.",
    "She joined the U.S. Navy at 9 a.m. on Monday.",
    "Acme Inc. sells rope, nails, etc. by the box.",
]


def texts(tokeniser, text):
    return [record.comment("text") for record in tokeniser.read_text(text.split("\n"), "in")]


@pytest.fixture(scope="module")
def english():
    return Ensemble.assemble(BUNDLED).tokeniser


@pytest.mark.parametrize("text", ONE_SENTENCE)
def test_an_abbreviation_ends_no_sentence(tokeniser, english, text):
    for own in (tokeniser, english):
        assert texts(own, f"{text} The end came.") == [text, "The end came."]


@pytest.mark.parametrize(
    "first", ["We bought rope, nails, etc.", "They said no.", "We ate a fig.", "It was in Jan."]
)
def test_a_sentence_may_end_with_an_abbreviation_or_its_like(tokeniser, first):
    assert texts(tokeniser, f"{first} The shop closed.") == [first, "The shop closed."]


def test_an_abbreviation_that_may_end_a_sentence_does_not_before_a_name(tokeniser):
    assert len(texts(tokeniser, "We met at St. Anne's on Main St. The shop closed.")) == 2


@pytest.mark.parametrize("title", ["avv.", "avv~ ."])
def test_a_treebank_teaches_its_abbreviations_and_how_to_cut_them(title):
    train = treebank(f"Ieri vidi un {title} Neri~ .", "Ieri piovve~ .", "Poi nevicò~ .")
    (record,) = Tokeniser.fit(train, [], RULES).read_text(["Ecco un avv. Bianchi."], "in")
    assert " ".join(record.sentence.forms) == f"Ecco un {title.replace('~', '')} Bianchi ."


def test_a_word_that_is_mostly_plain_abbreviates_only_before_a_number():
    train = treebank("see art. 5 .", "we like art a lot .", "the art is old .")
    learned = Abbreviations.learn([record.sentence for record in train])
    assert learned == Abbreviations(frozenset(), frozenset(["art"]), attached=True)


def test_a_heading_is_a_sentence_but_a_wrapped_line_is_not(tokeniser):
    heading = "Opening of the meeting\nThe committee declared the long meeting open."
    assert texts(tokeniser, heading) == heading.split("\n")
    assert len(texts(tokeniser, "The committee approved the budget of\nThe Hague.")) == 1


def test_a_network_learns_from_a_treebank_with_a_long_address_and_no_text_comments():
    address = "https://example.org/" + "é/" * 300
    train = treebank(f"See {address}~ .", *["Yes~ , it works~ ."] * 20)
    tokeniser = Tokeniser.fit(train, train, TokeniserSettings(epochs=1, dimension=16))
    assert texts(tokeniser, "Yes, it works. Yes, it works.") == ["Yes, it works."] * 2
