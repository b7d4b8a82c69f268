import gzip
import json
import subprocess
import sys
import time

import distributed
import pytest

from tests.conftest import ROOT
from toolkit.pipeline import shards

pytestmark = pytest.mark.usefixtures("small_batches")
RULES = ["--backends", "compression", "--grammar", "english"]


@pytest.fixture
def after_shard(monkeypatch):
    """Call an action, once, just after the given number of shards has been kept."""

    def after_shard(number, action):
        keep, kept = shards._keep, []

        def counting(path, content):
            keep(path, content)
            kept.append(path)
            if len(kept) == number:
                action()

        monkeypatch.setattr(shards, "_keep", counting)
        return kept

    return after_shard


def interrupt():
    raise KeyboardInterrupt


def test_two_jobs_write_what_one_does(run, model, demo):
    command = "combine", demo / "train.conllu", "--model", model, "--confidence"
    one, two = run(*command), run(*command, "--jobs", 2)
    assert one.status == 0
    assert one == two


def test_a_rerun_resumes_and_notices_changes(run, demo, tmp_path, after_shard):
    (tmp_path / "a.conllu").write_bytes((demo / "dev.conllu").read_bytes())
    (tmp_path / "b.conllu.gz").write_bytes(gzip.compress((demo / "test.conllu").read_bytes()))
    (tmp_path / "c.txt").touch()
    sources, out = sorted(tmp_path.iterdir()), tmp_path / "out"
    command = "combine", *sources, *RULES, "-o", out
    after_shard(3, interrupt)
    assert run(*command).status == 130
    assert not (out / "a.conllu").exists()

    assert "reused 3 shards" in run(*command).err
    expected = [run("combine", source, *RULES).out for source in sources]
    assert (out / "a.conllu").read_text() == expected[0]
    assert gzip.decompress((out / "b.conllu.gz").read_bytes()).decode() == expected[1]
    assert (out / "c.conllu").read_text() == ""

    kept = after_shard(0, interrupt)
    assert run(*command).status == 0
    assert kept == []
    sources[0].write_bytes((demo / "test.conllu").read_bytes())
    run(*command)
    assert (out / "a.conllu").read_text() == expected[1]
    run(*command, "--confidence")
    assert "Confidence=" in (out / "a.conllu").read_text()


@pytest.fixture
def cluster(tmp_path, request):
    """A scheduler and some workers, each a process of its own on the loopback interface."""
    workers, threads = getattr(request, "param", (2, 1))
    card = tmp_path / "scheduler.json"
    common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", "--no-nanny", "--nthreads", str(threads), "--local-directory", tmp_path]
    processes = [
        subprocess.Popen(
            [sys.executable, "-m", "dask", *role, *common, "--scheduler-file", card],
            cwd=ROOT,
            stderr=subprocess.DEVNULL,
        )
        for role in (["scheduler", "--port", "0"], *[worker] * workers)
    ]
    try:
        for _ in range(600):
            if card.exists() and card.read_text().endswith("}"):
                break
            time.sleep(0.1)
        address = json.loads(card.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(workers, timeout=60)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_worker_killed_midway_loses_and_doubles_nothing(
    run, model, demo, tmp_path, cluster, after_shard
):
    address, workers = cluster
    sources = [demo / "train.conllu", demo / "dev.conllu"]
    flags = "--model", model, "--backends", "compression,lingpars", "--confidence"
    kept = after_shard(4, workers[0].kill)
    result = run("combine", *sources, *flags, "--scheduler", address, "-o", tmp_path / "out")
    assert result.status == 0, result.err
    assert workers[0].wait(10) < 0
    assert len(kept) == len(set(kept)) > 20
    for source in sources:
        assert (tmp_path / "out" / source.name).read_text() == run("combine", source, *flags).out


@pytest.mark.parametrize("cluster", [(1, 3)], indirect=True)
def test_an_experiment_gives_the_same_scores_on_a_workers_threads(run, demo, tmp_path, cluster):
    (tmp_path / "e.toml").write_text(f"""
        backends = ["graph"]
        settings.graph.epochs = 8
        seeds = [1, 2, 3]
        sizes = [30]
        treebanks.demo = {{ train = '{demo}/train.conllu', test = '{demo}/test.conllu' }}
    """)
    scores = []
    for place, flags in (("here", []), ("there", ["--scheduler", cluster[0]])):
        result = run("experiment", tmp_path / "e.toml", "--json", "-o", tmp_path / place, *flags)
        scores.append(
            [(row["uas"], row["las"], row["la"]) for row in json.loads(result.out)["runs"]]
        )
    assert scores[0] == scores[1]
    assert len(set(scores[1])) == 3


@pytest.mark.parametrize("cluster", [(1, 1)], indirect=True)
def test_offsets_hold_across_batches_jobs_and_a_cluster(run, cluster, tmp_path):
    text = "The ﬁrst ship  left.\r\nNo\u00adbody saw Jose\u0301 go.\r\n\r\n" * 6
    (tmp_path / "in.txt").write_bytes(text.encode())
    command = "combine", tmp_path / "in.txt", "--text", "--offsets", "--backends", "joint"
    alone = run(*command)
    spans = [word["misc"]["TokenRange"].split(":") for own in alone.sentences for word in own]
    assert "".join(text[int(start) : int(end)] for start, end in spans) == "".join(text.split())
    assert run(*command, "--jobs", 2).out == alone.out
    assert run(*command, "--scheduler", cluster[0]).out == alone.out
