"""The demo's notebook in a real kernel, which has PyTorch's default threads and no main script."""

import os
import shutil

import pytest

from tests.conftest import ROOT

nbclient = pytest.importorskip("nbclient")
nbformat = pytest.importorskip("nbformat")

OWN_BACKEND = """
class Mute:
    def parse(self, sentences):
        return [arcweave.KBestArcs.from_lists([[]] * len(own)) for own in sentences]

try:
    arcweave.load(backends=[Mute]).parse(Path("test.conllu"), jobs=2)
except arcweave.UsageError as error:
    print(error)
"""
FORKED = """
import multiprocessing, torch

def heads(text):
    return [word["head"] for word in arcweave.records(parser.parse(text))]

torch.set_num_threads(2)
expected = heads(texts[0])
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.apply_async(heads, texts[:1]).get(timeout=120) == expected)
"""


@pytest.fixture(scope="module")
def outputs(demo, tmp_path_factory):
    """Each code cell's outputs."""
    folder = shutil.copytree(demo, tmp_path_factory.mktemp("notebook") / "demo")
    notebook = nbformat.read(folder / "tour.ipynb", as_version=4)
    notebook.cells += map(nbformat.v4.new_code_cell, [OWN_BACKEND, FORKED])
    own = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
    environment = own | {"PYTHONPATH": str(ROOT), "IPYTHONDIR": str(folder / "ipython")}
    client = nbclient.NotebookClient(notebook, timeout=600, startup_timeout=300)
    client.execute(cwd=folder, env=environment)
    return [cell.outputs for cell in notebook.cells if cell.cell_type == "code"]


def printed(cell):
    return "".join(output.text for output in cell if output.get("name") == "stdout")


def test_the_tree_the_words_the_table_and_the_report_are_shown(outputs):
    shown = (own.data.get("text/html") for cell in outputs for own in cell if "data" in own)
    tree, words, table, report = filter(None, shown)
    assert "<svg" in tree and "committee" in tree
    assert "<table" in words and "nsubj" in words
    assert "<table" in table and "lingpars" in table
    assert "lingpars" in report


def test_jobs_name_a_backend_that_only_the_notebook_has(outputs):
    assert "Mute" in printed(outputs[-2]) and "not in a notebook" in printed(outputs[-2])


def test_a_forked_pool_works_after_a_parse_on_several_threads(outputs):
    assert printed(outputs[-1]) == "True\n"
