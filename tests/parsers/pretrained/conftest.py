import shutil

import pytest

from parsers.pretrained.hub import fetch
from tests.parsers.pretrained.fixtures import SMALL_ENCODER, small_encoder  # noqa: F401
from tests.parsers.pretrained.tiny import save_tiny


@pytest.fixture(scope="session")
def small_folder(small_encoder):  # noqa: F811
    return fetch(SMALL_ENCODER)


@pytest.fixture(scope="session")
def tiny_original(tmp_path_factory):
    return save_tiny(tmp_path_factory.mktemp("tiny"), "bert")


@pytest.fixture
def tiny(tiny_original, tmp_path):
    """The folder of a tiny BERT, which the test may spoil."""
    return shutil.copytree(tiny_original, tmp_path / "encoder")
