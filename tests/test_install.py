"""Arcweave as a stranger has it: installed outside the checkout, offline, on our dependencies."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from tests.conftest import ROOT
from toolkit.__main__ import COMMANDS
from treebank.reading import read_treebank

pytest.importorskip("pip")

PACKAGES = ("arcweave", "toolkit", "parsers", "combiners", "eval", "treebank")
OFFLINE = ("--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir", "--quiet")
PIP = (sys.executable, "-m", "pip", "--disable-pip-version-check")
MERGE = "gold.conllu --system gold.conllu --system parsed.conllu"
# Each command's arguments, its exit status, and something that it prints.
JOBS = {
    "train": ("--dev gold.conllu --system parsed.conllu --model weights", 0, "wrote the model"),
    "distill": ("absent --teacher english --train gold.conllu --model s", 1, "no such file"),
    "combine": (f"{MERGE} --jobs 2", 0, "\troot\t"),
    "evaluate": ("gold.conllu parsed.conllu", 0, "LAS"),
    "explain": (MERGE, 0, "committee"),
    "review": (MERGE, 0, "test-"),
    "draw": ("gold.conllu", 0, "►"),
    "ablate": (MERGE, 0, "parsed"),
    "correlate": (MERGE, 0, "parsed"),
    "report": (f"{MERGE} -o /dev/stdout", 0, "<svg"),
    "experiment": ("gold.conllu", 1, "not valid TOML"),
    "grammar": ("check english", 0, "rules"),
    "rules": ("--help", 0, "--min-count"),
    "lingpars": ("--model absent", 1, "not a model"),
    "download": ("en_ewt --mirror file:///absent", 1, "cannot download"),
}


def run(*command, status=0, **options):
    done = subprocess.run(command, capture_output=True, encoding="utf-8", **options)
    assert done.returncode == status and "Traceback" not in done.stderr, done.stderr
    return done.stdout + done.stderr


def installed(site, **more):
    """An environment that finds `site` first. Compiling takes seconds, so one test alone does."""
    own = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    return own | {"PYTHONPATH": str(site), "NUMBA_DISABLE_JIT": "1"} | more


def files(folder):
    return {
        path.relative_to(folder).as_posix()
        for package in PACKAGES
        for path in (folder / package).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy, since building leaves litter."""
    folder = tmp_path_factory.mktemp("source")
    for package in PACKAGES:
        shutil.copytree(
            ROOT / package, folder / package, ignore=shutil.ignore_patterns("__pycache__")
        )
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        if (ROOT / name).exists():
            shutil.copy(ROOT / name, folder)
    return folder


@pytest.fixture(scope="module")
def wheel(source, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(*PIP, "wheel", *OFFLINE, "--wheel-dir", folder, source)
    (built,) = folder.iterdir()
    return built


@pytest.fixture(scope="module")
def site(wheel, tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    run(*PIP, "install", *OFFLINE, "--no-compile", "--target", folder, wheel)
    return folder


@pytest.fixture
def desk(tmp_path, demo):
    """A user's working folder, with modules of the same names as ours that must not be run."""
    for name in PACKAGES[2:]:
        (tmp_path / f"{name}.py").write_text(f"raise RuntimeError('the user\\'s {name}.py ran')")
    gold = (demo / "test.conllu").read_text("utf-8")
    (tmp_path / "gold.conllu").write_text(gold, "utf-8")
    (tmp_path / "parsed.conllu").write_text(gold.replace("\tobl\t", "\tobj\t"), "utf-8")
    return tmp_path


def test_the_wheel_holds_every_file_of_the_packages_and_nothing_else(source, wheel):
    with zipfile.ZipFile(wheel) as archive:
        names = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert names == files(source)
    assert {".grammar", ".js", ".css", ".txt"} <= {os.path.splitext(name)[1] for name in names}
    assert {f"{package}/py.typed" for package in PACKAGES} <= names


def test_a_git_url_installs_the_same_files_and_runs_the_main_job(source, desk, demo):
    git = "git", "-c", "user.name=test", "-c", "user.email=test@example.org", "-C", source
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Copy"]):
        run(*git, *step)
    site = desk / "site"
    run(*PIP, "install", *OFFLINE, "--no-compile", "--target", site, f"git+{source.as_uri()}")
    assert files(site) == files(source)

    def arcweave(*arguments):
        return run(site / "bin" / "arcweave", *arguments, cwd=desk, env=installed(site))

    arcweave("train", "--train", demo / "dev.conllu", "--backends", "compression", "--model", "m")
    arcweave("combine", "gold.conllu", "--model", "m", "-o", "out.conllu")
    found, gold = (
        [head for record in read_treebank(desk / name) for head in record.tree.heads]
        for name in ("out.conllu", "gold.conllu")
    )
    assert sum(map(int.__eq__, found, gold)) > 0.7 * len(gold)


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_works_beside_the_users_own_modules(site, desk, command):
    arguments, status, expected = JOBS[command]
    module = sys.executable, "-m", f"toolkit.{command}"
    assert expected in run(
        *module, *arguments.split(), status=status, cwd=desk, env=installed(site)
    )


def test_the_api_comes_from_the_installed_copy(site, desk):
    script = "from arcweave import *; import eval, treebank as t; print(eval.__file__, t.__file__)"
    places = run(sys.executable, "-c", script, cwd=desk, env=installed(site)).split()
    assert places == [str(site / name / "__init__.py") for name in ("eval", "treebank")]


def test_spacy_finds_the_component_and_loads_no_more_until_it_is_added(site, desk):
    pytest.importorskip("spacy")
    assert "arcweave._spacy" in next(site.glob("*.dist-info/entry_points.txt")).read_text()
    script = "import spacy, sys; print(spacy.blank('xx').has_factory('arcweave'), *sys.modules)"
    found, *modules = run(sys.executable, "-c", script, cwd=desk, env=installed(site)).split()
    assert found == "True" and "toolkit" not in modules


def test_a_read_only_install_with_no_home_compiles_and_runs(site, desk):
    frozen = desk / "site"
    shutil.copytree(site, frozen, ignore=shutil.ignore_patterns("__pycache__"))
    # Modes do not stop root, but a file in the way of each cache folder does.
    for folder in {path.parent for path in frozen.rglob("*.py")}:
        (folder / "__pycache__").touch()
    before = set(frozen.rglob("*"))
    nowhere = str(desk / "gold.conllu" / "home")
    environment = installed(frozen, NUMBA_DISABLE_JIT="0", HOME=nowhere, XDG_CACHE_HOME=nowhere)
    command = sys.executable, "-m", "toolkit.combine", *MERGE.split(), "-o", "out.conllu"
    run(*command, cwd=desk, env=environment)
    assert (desk / "out.conllu").read_bytes() == (desk / "gold.conllu").read_bytes()
    assert set(frozen.rglob("*")) == before
