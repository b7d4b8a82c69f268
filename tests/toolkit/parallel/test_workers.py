import os
import pickle
import subprocess
import sys

import pytest

from tests.conftest import ROOT
from toolkit.parallel.workers import mapped
from toolkit.runtime.limits import FLOAT32_SWITCH
from treebank import ArcweaveError, UsageError

# More than a pipe holds, as a model is.
UNGUARDED = """
from functools import partial
from toolkit.parallel.workers import mapped
list(mapped(partial(max, b"x" * 1_000_000), [b"y"], jobs=2))
"""


def test_a_script_with_no_guard_is_told_so(tmp_path):
    (script := tmp_path / "script.py").write_text(UNGUARDED)
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run(
        [sys.executable, script], capture_output=True, text=True, env=environment, timeout=300
    )
    assert '__name__ == "__main__"' in done.stderr.strip().splitlines()[-1]
    assert done.stderr.count("Traceback") == 1


def test_a_worker_that_dies_at_work_is_not_blamed_on_the_script():
    with pytest.raises(ArcweaveError, match="if memory ran out"):
        list(mapped(os._exit, [1], jobs=2))


def test_what_cannot_be_pickled_is_named():
    with pytest.raises(UsageError, match=r"lambda.*top level of a module"):
        list(mapped(lambda task: task, [1], jobs=2))


def test_workers_start_with_one_thread_whatever_the_caller_has(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "8")
    assert list(mapped(os.getenv, ["OMP_NUM_THREADS"], jobs=2)) == ["1"]
    assert os.environ["OMP_NUM_THREADS"] == "8"


def test_a_dask_worker_uses_float32_if_its_client_does(monkeypatch):
    pytest.importorskip("distributed")
    from toolkit.parallel.cluster import _FunctionPlugin

    plugins = {}
    for value in ("1", ""):
        monkeypatch.setenv(FLOAT32_SWITCH, value)
        plugins[value] = pickle.loads(pickle.dumps(_FunctionPlugin(os.getenv)))
    for value, plugin in plugins.items():
        plugin.setup(None)
        assert plugin(pickle.dumps(FLOAT32_SWITCH)) == value
