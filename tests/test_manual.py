"""Every `sh` and `python` example in the README and the manual, run page by page."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from tests.conftest import ROOT
from toolkit.__main__ import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)([^\n]*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
RUNNABLE = [page for page in PAGES if re.search(r"(?m)^```(sh|python)$", page.read_text("utf-8"))]
# Examples that train the neural backends do so for fewer epochs here.
SHORTER = ["--set", "graph.epochs=1", "--set", "transition.epochs=1", "--jobs", "1"]


def run_line(line):
    words = shlex.split(line, comments=True)
    if words[0] == "arcweave" and not {"|", ">"} & set(words):
        whole_model = words[1] == "train" and "--train" in words and "--backends" not in words
        assert main([*words[1:], *SHORTER * whole_model]) == 0, line
        return
    alias = f'arcweave() {{ "{sys.executable}" -m toolkit "$@"; }}; set -o pipefail; '
    done = subprocess.run(
        ["bash", "-c", alias + line],
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, (line, done.stderr)


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "demo", tmp_path / "demo")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, file, code in BLOCK.findall(page.read_text("utf-8")):
        if file:
            (tmp_path / file.strip()).write_text(code, "utf-8")
        elif language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "sh":
            for line in code.replace("\\\n", " ").splitlines():
                run_line(line)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text("utf-8")))
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings], anchor
