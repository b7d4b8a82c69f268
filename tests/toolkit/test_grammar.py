"""The `grammar` command."""

import re
from pathlib import Path

import pytest

from toolkit.cli.command import main

RULES = """format 1
article: dep:DET head:NOUN -> det
subject: dep:NOUN head:VERB -> nsubj
idle:    dep:X head:X -> flat
main:    dep:VERB -> root
"""
WORDS = (
    "1 The _ DET _ _ 2 det _ _",
    "2 night _ NOUN _ _ 3 {} _ _",
    "3 falls _ VERB _ _ 0 root _ _",
)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("g").write_text(RULES)
    block = "\n".join(WORDS).replace(" ", "\t") + "\n\n"
    Path("t").write_text(block.format("nsubj") + "# sent_id = two\n" + block.format("obl"))


def test_check(capsys):
    assert main("grammar", ["check", "g"]) == 0
    assert "rules: 4" in capsys.readouterr().out
    Path("g").write_text(RULES.replace("-> det", "=> det"))
    assert main("grammar", ["check", "g"]) == 1
    assert "g:2:28: expected '->'" in capsys.readouterr().err


def test_trace(capsys):
    assert main("grammar", ["trace", "g", "t", "--sentence", "two"]) == 0
    assert capsys.readouterr().out.splitlines() == [
        "# two",
        "                              The night falls",
        "article  det(night, The)      night falls",
        "subject  nsubj(falls, night)  falls",
        "main     root(ROOT, falls)    falls",
        "",
    ]
    assert main("grammar", ["trace", "g", "t", "--sentence", "3"]) == 2


def test_score(capsys):
    assert main("grammar", ["score", "g", "t"]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert lines[2:4] == [
        "subject 2 100.0 50.0",
        "two: nsubj of falls, not obl of falls: The [night] falls",
    ]
    assert "never fired: idle" in lines
    assert lines[-1] == "labelled 83.33 83.33 83.33"
    assert main("grammar", ["score", "g", "t", "--rule", "absent"]) == 2


def test_an_induced_grammar_is_an_ordinary_one(demo, capsys):
    assert main("grammar", ["induce", str(demo / "train.conllu"), "-o", "induced", "-q"]) == 0
    assert main("grammar", ["score", "induced", str(demo / "dev.conllu")]) == 0
    assert float(capsys.readouterr().out.splitlines()[-2].split()[-1]) > 70


def test_a_file_without_trees_is_refused(capsys):
    Path("t").write_text("1\tGo\t_\tVERB\t_\t_\t_\t_\t_\t_\n")
    assert main("grammar", ["induce", "t", "-o", "g"]) == 1
    assert "no word has a head" in capsys.readouterr().err
    assert Path("g").read_text() == RULES


def test_the_tutorial_shows_what_the_command_prints(demo, capsys):
    page = (demo.parent / "docs" / "guides" / "grammar.md").read_text(encoding="utf-8")
    grammar, words, shown = re.findall(r"```(?:grammar|conllu|trace)[^\n]*\n(.*?)```", page, re.S)[
        :3
    ]
    Path("g").write_text(grammar)
    Path("t").write_text(words)
    assert main("grammar", ["trace", "g", "t"]) == 0
    assert capsys.readouterr().out.strip() == shown.strip()
