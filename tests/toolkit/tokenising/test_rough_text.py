import pytest

from tests.toolkit.tokenising.samples import cut, treebank
from toolkit.ensemble.ensemble import Ensemble
from toolkit.ensemble.model import BUNDLED
from toolkit.tokenising import Lexicon, Tokeniser, normalised

FAMILY = "👩\u200d👩\u200d👧"


@pytest.fixture(scope="module", params=["rules", "english"])
def either(request, tokeniser):
    return tokeniser if request.param == "rules" else Ensemble.assemble(BUNDLED).tokeniser


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("We ate.\u200b We left.\n\u200b\nIt \u2060was.", ["We ate .", "We left .", "It was ."]),
        ("The of\xadﬁce was ﬁne.", ["The of\xadﬁce was ﬁne ."]),
        ("The com-\n  mittee met in Sep\xad\r\ntember.", ["The committee met in September ."]),
        ("Plans\n* we eat\n* we sleep", ["Plans", "* we eat", "* we sleep"]),
        ("• The food was good.\n• It was hot.", ["• The food was good .", "• It was hot ."]),
    ],
)
def test_typesetting_changes_no_boundary(either, text, wanted):
    assert cut(either, text) == wanted


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("He said „never“ and «no».", ["He said „ never “ and « no » ."]),
        ("« We go. » She left.", ["« We go . »", "She left ."]),
        (f"We{FAMILY}like tea👍🏽 and🇫🇷.", [f"We {FAMILY} like tea 👍🏽 and 🇫🇷 ."]),
        ("It came late.The box broke!I cried.", ["It came late .", "The box broke !", "I cried ."]),
        (
            "See https://a.org/b.Cd?e=f#g, or My.Notes.txt.",
            ["See https://a.org/b.Cd?e=f#g , or My.Notes.txt ."],
        ),
        ("Write to first.Last@example.org.", ["Write to first.Last@example.org ."]),
    ],
)
def test_signs_are_cut_like_their_kin(tokeniser, text, wanted):
    assert cut(tokeniser, text) == wanted


@pytest.mark.parametrize("word", ["COVID-19", "anti-American", "e-mail", "river-bread"])
def test_a_true_hyphen_at_the_end_of_a_line_stays(tokeniser, word):
    (record,) = tokeniser.read_text(f"It is {word} now.".replace("-", "-\n").split("\n"), "in")
    assert record.comment("text") == f"It is {word} now."


def test_a_dash_that_opens_a_wrapped_line_is_no_item(tokeniser):
    assert len(cut(tokeniser, "We went to the river\n- or was it a lake?")) == 1


def test_text_without_spaces_gains_none(either):
    text = "山川草木" * 340 + "。"
    records = either.read_text([text[:700], text[700:]], "in")
    rows = [row for record in records for row in record.rows]
    assert "".join(row[1] + " " * (row[9] == "_") for row in rows) == text + " "


@pytest.mark.parametrize(
    ("given", "alone", "known"),
    [
        ("WE MET ANNA IN THE EU .", "We met anna in the eu .", "We met Anna in the EU ."),
        ("It says WE MET THE BOSS .", "It says WE MET THE BOSS .", "It says we met the boss ."),
        ("DIE STRASSE", "Die strasse", "Die Straße"),
        ("the of\xadﬁce “ \u200b", "the office “ \u200b", 'the office " \u200b'),
    ],
)
def test_forms_are_normalised(given, alone, known):
    train = treebank(*['So we met Anna in the EU " Straße'] * 2)
    lexicon = Lexicon.learn([record.sentence for record in train])
    sentence = treebank(given)[0].sentence
    found = [" ".join(normalised([sentence], own)[0].forms) for own in (None, lexicon)]
    assert found == [alone, known]


@pytest.mark.parametrize(
    "text", ["I met NATO , EU and UN staff .", "NASA", "می\u200cروم", FAMILY, "用 USB 和 DVD"]
)
def test_clean_sentences_are_left_alone(text):
    sentence = treebank(text)[0].sentence
    assert normalised([sentence], Tokeniser().lexicon)[0] is sentence
