import csv
import subprocess
import sys

import pytest

from eval import score
from treebank.reading import read_records


def trees(path):
    return [record.tree for record in read_records(path)]


@pytest.mark.parametrize(
    ("flags", "conventions"),
    [([], {}), (["--no-punct"], {"punctuation": False}), (["--subtypes"], {"subtypes": True})],
)
def test_ill_formed_and_partial_trees_are_scored(results, demo, systems, flags, conventions):
    found = results("evaluate", demo / "dev.conllu", systems[-1], *flags)
    expected = score(trees(demo / "dev.conllu"), trees(systems[-1]), **conventions)
    assert [found[key] for key in ("uas", "las", "la")] == [expected.uas, expected.las, expected.la]
    assert found["labelled"]["precision"] > found["labelled"]["recall"] == expected.las
    assert all(row["system"] > 0 for row in found["violations"])


def test_two_systems_are_compared_and_labels_listed(results, demo, systems):
    flags = "--against", systems[3], "--per-label", "--confusion"
    found = results("evaluate", demo / "dev.conllu", systems[1], *flags)
    las = found["comparison"][1]
    assert las["delta"] == pytest.approx(found["las"] - las["other"])
    assert 0 < las["low"] < las["delta"] < las["high"]
    assert las["p"] < 0.01
    assert sum(row["correct"] for row in found["labels"]) == round(
        found["las"] * found["words"] / 100
    )
    diagonal = sum(row.get(row["gold label"], 0) for row in found["confusion"])
    assert 100 * diagonal / found["words"] == pytest.approx(found["la"])


def test_the_name_of_the_output_sets_its_format(run, demo, systems, tmp_path):
    run("evaluate", demo / "dev.conllu", systems[1], "--table", "labels", "-o", tmp_path / "l.csv")
    rows = list(csv.DictReader((tmp_path / "l.csv").read_text().splitlines()))
    assert {row["label"]: row["gold"] for row in rows}["root"] == "40"


def test_label_groups_come_from_a_constraint_file(results, demo, tmp_path):
    (tmp_path / "c.toml").write_text('[unique]\nstop = ["punct"]\n')
    gold = demo / "dev.conllu"
    found = results("evaluate", gold, gold, "--constraint-file", tmp_path / "c.toml")
    assert found["violations"][0]["constraint"] == "stop"
    assert found["violations"][0]["system"] > 0


def test_bad_input_gets_one_line(run, demo, spoil, tmp_path):
    gold = demo / "dev.conllu"
    blank = spoil(gold, tmp_path / "blank.conllu", 0, gaps=1)
    for argv, status, message in [
        ((blank, gold), 1, "blank.conllu: nothing to score"),
        ((gold, demo / "test.conllu"), 1, "this is not the text of"),
        ((gold, tmp_path / "absent"), 1, "absent: cannot read"),
        ((gold, gold, "--table", "nope"), 2, "this run has scores, violations"),
    ]:
        printed = run("evaluate", *argv, status=status)
        assert message in printed.err
        assert (printed.out, printed.err.count("\n")) == ("", 1)


def test_scoring_loads_no_heavy_library(demo):
    gold = str(demo / "dev.conllu")
    code = (
        f"import sys, toolkit.cli.command; toolkit.cli.command.main('evaluate', [{gold!r}] * 2);"
        "sys.exit(sorted({'torch', 'numba', 'scipy', 'matplotlib'} & {*sys.modules}) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=demo.parent, capture_output=True)
    assert (done.returncode, done.stderr, b"100.00" in done.stdout) == (0, b"", True)
