import os
from pathlib import Path

import pytest

from toolkit.cli.command import use_one_thread

use_one_thread()

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def shared():
    """The folder of real treebanks and peers' output, which is not part of the project."""
    folder = Path(os.environ.get("ARCWEAVE_DATA", ROOT.parent / "shared"))
    if not (folder / "treebanks").is_dir():
        pytest.skip("needs the shared treebanks")
    return folder


@pytest.fixture(scope="session")
def demo():
    """The folder of the demo treebank: train.conllu, dev.conllu and test.conllu."""
    return ROOT / "demo"
