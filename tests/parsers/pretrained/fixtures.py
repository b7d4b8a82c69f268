"""A real small encoder for any test: import `small_encoder` into its module or its conftest."""

import pytest

from parsers.pretrained import PretrainedEncoder
from parsers.pretrained.hub import fetch
from treebank import ArcweaveError

SMALL_ENCODER = "sentence-transformers/all-MiniLM-L6-v2"


@pytest.fixture(scope="session")
def small_encoder():
    """The encoder `SMALL_ENCODER`, opened. Skips where it cannot be had."""
    pytest.importorskip("transformers", reason="needs the encoder extra")
    try:
        fetch(SMALL_ENCODER)
    except ArcweaveError as error:
        pytest.skip(f"needs a real encoder: {error}")
    return PretrainedEncoder.open(SMALL_ENCODER)
