import gzip
import os
import resource
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest

from tests.conftest import ROOT
from tests.treebank.samples import SAMPLE, written
from treebank import ArcweaveError
from treebank.atomic import text_output, whole_file, whole_folder
from treebank.reading import read_records


@pytest.fixture
def earlier(tmp_path):
    """A folder with a file `out` and a folder `model`, which the test must leave as they are."""

    def contents():
        return {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}

    (tmp_path / "model").mkdir()
    for name in ("out", "out.gz", "model/part"):
        (tmp_path / name).write_text("earlier")
    before = contents()
    yield tmp_path
    assert contents() == before


@contextmanager
def full_disk():
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.mark.parametrize("name", ["out", "out.gz", "new"])
def test_an_interrupt_leaves_the_earlier_file(earlier, name):
    with pytest.raises(KeyboardInterrupt), text_output(earlier / name) as output:
        output.write("later" * 10_000)
        raise KeyboardInterrupt


@pytest.mark.parametrize("size", [20, 100_000])
@pytest.mark.parametrize("name", ["out", "out.gz"])
def test_a_full_disk_leaves_the_earlier_file(earlier, name, size):
    with (
        pytest.raises(ArcweaveError, match=f"{name}: cannot write"),
        full_disk(),
        text_output(earlier / name) as output,
    ):
        output.write("x" * size)


def test_an_interrupt_or_a_full_disk_leaves_the_earlier_folder(earlier):
    with pytest.raises(KeyboardInterrupt), whole_folder(earlier / "model") as draft:
        (draft / "part").write_text("later")
        raise KeyboardInterrupt
    with (
        pytest.raises(ArcweaveError, match="model: cannot write"),
        full_disk(),
        whole_folder(earlier / "model") as draft,
    ):
        (draft / "part").write_text("later" * 10)


def test_a_kill_leaves_the_earlier_file_and_folder(tmp_path):
    (tmp_path / "model").mkdir()
    for name in ("out", "model/part"):
        (tmp_path / name).write_text("earlier")
    script = """if True:
        import os, pathlib, signal, sys
        from treebank.atomic import text_output, whole_folder
        home = pathlib.Path(sys.argv[1])
        with text_output(home / "out") as output, whole_folder(home / "model") as draft:
            print("later", file=output, flush=True)
            (draft / "part").write_text("later")
            os.kill(os.getpid(), signal.SIGKILL)
    """
    child = subprocess.run([sys.executable, "-c", script, tmp_path], cwd=ROOT)
    assert child.returncode == -signal.SIGKILL
    assert (tmp_path / "out").read_text() == (tmp_path / "model/part").read_text() == "earlier"


def test_the_output_may_be_the_input(tmp_path):
    path = tmp_path / "both"
    path.write_text(SAMPLE * 300, "utf-8")
    with text_output(path) as output:
        for record in read_records(path):
            output.write(written([record]))
    assert path.read_text("utf-8") == SAMPLE * 300
    assert list(tmp_path.iterdir()) == [path]


def test_gzip_output_depends_on_the_text_alone(tmp_path):
    for name in ("a.gz", "b.gz"):
        with text_output(tmp_path / name) as output:
            output.write(SAMPLE)
    assert (tmp_path / "a.gz").read_bytes() == (tmp_path / "b.gz").read_bytes()
    assert gzip.decompress((tmp_path / "a.gz").read_bytes()) == SAMPLE.encode()


def test_a_link_stays_a_link_and_a_private_file_stays_private(tmp_path):
    file = tmp_path / ("猫" * 85)
    file.touch(0o600)
    (tmp_path / "link").symlink_to(file)
    with whole_file(tmp_path / "link") as stream:
        stream.write(b"later")
    assert (tmp_path / "link").is_symlink()
    assert (file.read_bytes(), file.stat().st_mode & 0o777) == (b"later", 0o600)


def test_a_read_only_file_is_not_replaced(earlier, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)  # Root may write whatever the mode.
    with pytest.raises(ArcweaveError, match="Permission denied"), whole_file(earlier / "out"):
        pass


@pytest.mark.parametrize("name", ["missing/out", "out/below", "model"])
def test_an_impossible_place_is_named(earlier, name):
    with pytest.raises(ArcweaveError, match=f"{name}: cannot write"), whole_file(earlier / name):
        pass


@pytest.mark.parametrize("name", ["out", "out/below"])
def test_a_folder_never_replaces_a_file(earlier, name):
    with pytest.raises(ArcweaveError, match=f"{name}: cannot write"), whole_folder(earlier / name):
        pass


def test_the_errors_of_other_files_are_not_blamed_on_the_output(earlier):
    with pytest.raises(FileNotFoundError), whole_file(earlier / "out"):
        (earlier / "input").read_text()
    with pytest.raises(FileNotFoundError), whole_folder(earlier / "model"):
        (earlier / "input").read_text()


def test_descriptors_are_written_in_place(tmp_path, capsys):
    with open(tmp_path / "log", "a") as log:
        print("earlier", file=log, flush=True)
        with text_output(f"/dev/fd/{log.fileno()}") as output:
            output.write("later")
    assert (tmp_path / "log").read_text() == "earlier\nlater"
    with text_output("-") as output:
        output.write("shown")
    assert capsys.readouterr().out == "shown"


def test_a_closed_standard_output_is_named(monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    with pytest.raises(ArcweaveError, match="<stdout>: cannot write"), text_output(None):
        pass


def test_a_closed_pipe_is_no_error_of_the_file(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    with pytest.raises(BrokenPipeError), text_output(tmp_path / "pipe") as output:
        os.close(reader)
        output.write("unread")
    assert (tmp_path / "pipe").is_fifo()


@pytest.mark.parametrize("platform", [sys.platform, "elsewhere"])
def test_a_folder_is_made_and_then_replaced_whole(tmp_path, monkeypatch, platform):
    monkeypatch.setattr(sys, "platform", platform)
    model = tmp_path / "new" / "model"
    for name in ("first", "second"):
        with whole_folder(model) as draft:
            (draft / name).write_text(name)
        assert sorted(model.parent.rglob("*")) == [model, model / name]
