"""The Makefile's set-up, run in a scratch folder with shell scripts in place of Python."""

import shutil
import subprocess
import sys

import pytest

from tests.conftest import ROOT

pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="needs make")

# The version check is run for real, under a pretended version. pip only writes its arguments down.
PYTHON = """#!/bin/sh
case "$1 $2" in
  "-c "*) exec '{real}' -I -S -c "import sys; sys.version_info = (3, {minor}, 0); $2" ;;
  "--version ") echo Python 3.{minor}.0 ;;
  "-m venv") [ "$3" = --clear ] && rm -rf .venv
     mkdir -p .venv/bin; [ -e .venv/bin/python ] || ln -s "$0" .venv/bin/python ;;
  "-m pip") [ "$3" = install ] || exit 0
     echo "3.{minor} $*" >>installs
     case "$*" in *--constraint*"$NO_WHEEL"*) [ -z "$NO_WHEEL" ] ;; esac ;;
esac
"""


class Desk:
    def __init__(self, folder):
        self.folder, self.bin = folder, folder / "bin"
        self.bin.mkdir()
        for name in ("Makefile", "pyproject.toml", "constraints.txt"):
            shutil.copy(ROOT / name, folder)
        for tool in ("make", "echo", "rm", "mkdir", "ln", "touch"):
            (self.bin / tool).symlink_to(shutil.which(tool))

    def python(self, name, minor):
        (self.bin / name).write_text(PYTHON.format(real=sys.executable, minor=minor))
        (self.bin / name).chmod(0o755)

    def make(self, *arguments, status=0, **environment):
        """What pip was asked to install, a list of words for each call."""
        log = self.folder / "installs"
        log.write_text("")
        done = subprocess.run(
            [self.bin / "make", *arguments],
            cwd=self.folder,
            env={"PATH": str(self.bin), **environment},
            capture_output=True,
            text=True,
        )
        assert done.returncode == status, done.stderr
        self.messages = done.stderr
        return [line.split() for line in log.read_text().splitlines()]


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


def test_the_pinned_versions_are_installed_once_and_pytorch_first(desk):
    desk.python("python3", 11)
    calls = desk.make("setup")
    assert [call[-1] for call in calls] == ["torch==2.13.0", ".", ".[test,lint]"]
    assert all("constraints.txt" in call for call in calls)
    assert desk.make("setup") == desk.make("demo", "PYTHON=python3") == []


@pytest.mark.parametrize("named", [[], ["PYTHON=python3"]])
def test_an_old_python_is_refused_before_anything_is_made(desk, named):
    desk.python("python3", 9)
    assert desk.make("demo", *named, status=2) == []
    assert "needs Python 3.11 or newer; python3 is: Python 3.9.0" in desk.messages
    assert not (desk.folder / ".venv").exists()


def test_a_newer_python_is_found_and_replaces_the_old_ones_venv(desk):
    desk.python("python3", 9)
    desk.python("python3.12", 12)
    (desk.folder / ".venv/bin").mkdir(parents=True)
    (desk.folder / ".venv/bin/python").symlink_to(desk.bin / "python3")
    assert [call[0] for call in desk.make("demo")] == ["3.12"] * 2


def test_a_venv_is_made_anew_only_if_its_python_is_gone_or_another_is_named(desk):
    desk.python("python3.12", 12)
    desk.make("setup")
    desk.python("python3", 11)
    desk.python("other", 13)
    assert desk.make("setup") == desk.make("setup", "PYTHON=absent", status=2) == []
    assert [call[0] for call in desk.make("setup", "PYTHON=other")] == ["3.13"] * 3
    (desk.bin / "other").unlink()
    assert [call[0] for call in desk.make("setup")] == ["3.11"] * 3


@pytest.mark.parametrize("failing", ["torch==", "--editable"])
def test_without_wheels_of_the_pinned_versions_the_declared_ranges_serve(desk, failing):
    desk.python("python3", 15)
    desk.make("demo", "FALLBACK=no", status=2, NO_WHEEL=failing)
    *pinned, last = desk.make("demo", NO_WHEEL=failing)
    assert pinned[0][-1] == "torch==2.13.0"
    assert last[-2:] == ["--editable", "."] and "--constraint" not in last
    assert "trying the ranges" in desk.messages
