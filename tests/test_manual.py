"""The README and the manual: their examples run, their flags exist, and their links lead somewhere.

`sh` and `python` blocks are run, page by page. A block with a name is saved as that file.
"""

import argparse
import os
import re
import shlex
import shutil
import subprocess
import sys
import tarfile
from importlib import import_module

import pytest

from tests.conftest import ROOT
from toolkit.__main__ import main
from toolkit.cli import COMMANDS
from toolkit.cli.command import configure
from toolkit.releases import RELEASE

PAGES = {
    page.relative_to(ROOT).as_posix(): page.read_text("utf-8")
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}
BLOCK = re.compile(r"^```(\w*)([^\n]*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
RUNNABLE = [name for name, text in PAGES.items() if re.search(r"(?m)^```(sh|python)$", text)]
# Examples that train networks do so for fewer epochs here.
SHORTER = "--set graph.epochs=1 --set transition.epochs=1 --jobs 1"
SHORTER_TAGGER = "--set tagger.epochs=0 --set tagger.iterations=1"


def mirror():
    """A local stand-in for the tutorial's treebank, which holds the demo's sentences."""
    folder = os.path.abspath("mirror")
    os.makedirs(archives := f"{folder}/UD_Galician-TreeGal/archive")
    with tarfile.open(f"{archives}/r{RELEASE}.tar.gz", "w:gz") as archive:
        for part in ("train", "test"):
            archive.add(f"demo/{part}.conllu", f"release/gl_treegal-ud-{part}.conllu")
    return f"file://{folder}"


def run_line(line):
    words = shlex.split(line, comments=True)
    if words[0] == "arcweave" and not {"|", ">"} & set(words):
        if words[1] == "download":
            words += ["--mirror", mirror()]
        if words[1] == "train" and "--train" in words and "--backends" not in words:
            words += SHORTER.split() + SHORTER_TAGGER.split() * ("--tagger" in words)
        assert main(words[1:]) == 0, line
        return
    alias = f'arcweave() {{ "{sys.executable}" -m toolkit "$@"; }}; set -o pipefail; '
    done = subprocess.run(
        ["bash", "-c", alias + line],
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, (line, done.stderr)


def lines_of(code):
    return code.replace("\\\n", " ").splitlines()


def parser_of(command):
    parser = argparse.ArgumentParser(prog=command)
    configure(parser, import_module(f"toolkit.{command}"))
    return parser


def flags_of(parser):
    for action in parser._actions:
        if action.option_strings:
            yield set(action.option_strings)
        elif isinstance(action.choices, dict):
            for nested in action.choices.values():
                yield from flags_of(nested)


@pytest.mark.parametrize("page", RUNNABLE)
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "demo", tmp_path / "demo")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    names = {}
    for language, file, code in BLOCK.findall(PAGES[page]):
        if file:
            (tmp_path / file.strip()).write_text(code, "utf-8")
        elif language == "python":
            exec(compile(code, page, "exec"), names)
        elif language == "sh":
            for line in lines_of(code):
                run_line(line)


def test_the_examples_that_are_not_run_are_good_usage():
    blocks = (block for text in PAGES.values() for block in BLOCK.findall(text))
    lines = [line for language, _, code in blocks if language == "bash" for line in lines_of(code)]
    calls = [shlex.split(line, comments=True) for line in lines if line.startswith("arcweave ")]
    assert calls
    for _, command, *arguments in calls:
        parser_of(command).parse_args(arguments)


def test_the_manual_names_every_flag_and_no_other():
    # The results page gives the flags of the benchmarks.
    manual = "\n".join(text for name, text in PAGES.items() if name != "docs/results.md")
    manual = re.sub(r"(?m)^dask .*|`hf [^`]*`", "", manual)
    named = set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", manual))
    flags = [spellings for command in COMMANDS for spellings in flags_of(parser_of(command))]
    assert [spellings for spellings in flags if not spellings & named] == []
    assert {flag for flag in named if flag.startswith("--")} - set().union(*flags) == set()


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", PAGES[page]))
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = (ROOT / page).parent / path if path else ROOT / page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings], anchor
