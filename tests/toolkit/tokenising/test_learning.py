import pickle
import random
from types import SimpleNamespace

import numpy as np
import pytest

from parsers.tokeniser.gold import gold_paragraphs
from tests.toolkit.tokenising.samples import cut, treebank
from toolkit.tokenising import Tokeniser, TokeniserSettings
from treebank import UsageError

SMALL = TokeniserSettings(epochs=25, dimension=16)
RULES = TokeniserSettings(epochs=0)
CLITICS = [
    "Ela quere facelo=facer+lo e dicilo=dicir+lo ou poñelo=poñer+lo~ .",
    "Hai que facer e poñer ou comer~ .",
    "Déronlle=Deron+lle pan e pedíronlle=pediron+lle viño~ .",
]


def test_a_rule_splits_new_words_but_invents_none():
    tokeniser = Tokeniser.fit(treebank(*CLITICS), (), RULES)
    found = cut(tokeniser, "Dixéronlle a Marcelo que ía comelo.")
    assert found == ["Dixeron lle a Marcelo que ía comer lo ."]
    assert cut(tokeniser, "QUERE FACELO") == ["QUERE FACER LO"]


def test_context_chooses_whether_to_split():
    train = treebank(*["Ela vive nos=en+os montes~ .", "Ela non nos dixo nada~ ."] * 20)
    tokeniser = Tokeniser.fit(train, (), TokeniserSettings(epochs=60, dimension=16))
    found = cut(tokeniser, "Ela non nos dixo nada. Ela vive nos montes.")
    assert found == ["Ela non nos dixo nada .", "Ela vive en os montes ."]


def test_spacing_is_learned_from_the_sentences_that_mark_it():
    train = treebank(*["Yes , we can go , too ."] * 30, "No~ , a well~ -~ known one~ .")
    assert cut(Tokeniser.fit(train, (), SMALL), "Yes, we can.") == ["Yes , we can ."]
    (paragraph,) = gold_paragraphs(
        treebank("a~ lot", mark="CorrectSpaceAfter=No"), random.Random(0)
    )
    assert paragraph.text == "a lot "


def test_going_on_adds_multiword_tokens_and_forgets_none():
    first = Tokeniser.fit(treebank(*["Vive nos=en+os montes do=de+o sur~ ."] * 9), (), SMALL)
    further = Tokeniser.fit(treebank(*["Fala cos=con+os veciños~ ."] * 5), init=first)
    assert cut(further, "Fala cos do sur.") == ["Fala con os de o sur ."]
    assert cut(first, "Fala cos do sur.") == ["Fala cos de o sur ."]


class Parity:
    """An encoder that tells odd code points from even ones."""

    reference = SimpleNamespace(size=4, bands=((1, 2),))

    def __init__(self):
        self.texts = []

    def encode_text(self, texts, layer):
        self.texts += texts
        spans = (np.array([(at, at + 1) for at in range(len(text))]) for text in texts)
        states = (np.array([[ord(c) % 2 * 4 - 2] * 4 for c in text], np.float16) for text in texts)
        return list(zip(spans, states, strict=True))

    def __call__(self):
        return self


def test_an_encoder_settles_what_the_characters_leave_in_doubt(tmp_path):
    """Words end in characters with odd code points, and none is seen twice."""
    chance, codes = random.Random(0), iter(range(0x4E00, 0x9000, 2))

    def words():
        sizes = chance.choices([0, 1, 2], k=8)
        return ["".join(chr(next(codes) + (at == n)) for at in range(n + 1)) for n in sizes]

    train = treebank(*("~ ".join([*words(), "。"]) for _ in range(60)))
    Tokeniser.fit(train, (), SMALL, encoder=Parity()).save(tmp_path)
    tokeniser, wanted = pickle.loads(pickle.dumps(Tokeniser.load(tmp_path, Parity()))), words()
    assert cut(tokeniser, "".join(wanted)) == [" ".join(wanted)]
    assert cut(tokeniser.without_encoder(), "".join(wanted)) != [" ".join(wanted)]
    tokeniser.model.encoder.texts.clear()
    assert cut(tokeniser, "山") == ["山"] and not tokeniser.model.encoder.texts
    with pytest.raises(UsageError, match="reads a pretrained encoder"):
        cut(Tokeniser.load(tmp_path), "".join(wanted))


def test_a_large_lexicon_expands_nothing_in_an_unknown_language(monkeypatch):
    monkeypatch.setattr("parsers.tokeniser.tokeniser._MANY_WORDS", 3)
    tokeniser = Tokeniser.fit(treebank("Veñen moitos homes do=de+o monte"), (), RULES)
    assert cut(tokeniser, "moitos homes novos do monte") == ["moitos homes novos de o monte"]
    assert cut(tokeniser, "kolme vanhaa do miestä tulee") == ["kolme vanhaa do miestä tulee"]
