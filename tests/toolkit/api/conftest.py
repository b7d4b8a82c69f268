import pytest

import arcweave
from tests.conftest import ROOT

# Small, and with a tokeniser, a tagger and networks.
STORED = ROOT / "tests" / "formats" / "2" / "model"


def text_of(sentences):
    return "".join(sentence.serialize() for sentence in sentences)


@pytest.fixture(scope="session")
def parser():
    return arcweave.load(STORED)
