import pytest

from toolkit.tokenising import Tokeniser, TokeniserSettings
from treebank.reading import read_treebank


@pytest.fixture(scope="package")
def train(demo):
    return read_treebank(demo / "train.conllu")


@pytest.fixture(scope="package")
def tokeniser(train):
    """The rules alone, with the demo's words."""
    return Tokeniser.fit(train, [], TokeniserSettings(epochs=0))
