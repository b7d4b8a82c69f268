"""Studies of a member in another annotation scheme."""

import json

import pytest

from eval import score
from toolkit import api
from treebank import Tree
from treebank.reading import read_treebank
from treebank.writing import format_record


def trees(path):
    return [record.tree for record in read_treebank(path)]


@pytest.fixture(scope="module")
def foreign(demo, tmp_path_factory):
    """A perfect parser with labels of its own, whose prepositions head their nouns."""
    texts = []
    for record in read_treebank(demo / "dev.conllu"):
        heads, labels = [*record.tree.heads], [f"x{label}" for label in record.tree.deprels]
        for word, noun in enumerate(record.tree.heads):
            if record.tree.deprels[word] == "case":
                heads[word], labels[word] = heads[noun - 1], "prep"
                heads[noun - 1], labels[noun - 1] = word + 1, "pobj"
        texts.append(format_record(record, Tree(tuple(heads), tuple(labels))))
    (path := tmp_path_factory.mktemp("schemes") / "foreign.conllu").write_text("".join(texts))
    return path


def test_conventions_are_no_errors(run, results, demo, systems, foreign):
    argv = "correlate", demo / "dev.conllu", *systems[:2]
    printed = run(*argv, "--system", foreign, "--json")
    assert "foreign follows another annotation scheme" in printed.err
    assert "--metric ned" in printed.err
    found = json.loads(printed.out)
    assert list(found["foreign"]) == ["foreign"]
    assert found["members"][1]["wrong"] < 2 < 90 < found["members"][1]["right"]
    cases = sum(tree.deprels.count("case") for tree in trees(demo / "dev.conllu"))
    [case] = (row for row in found["patterns"] if row["pattern"] == "reversed (prep, pobj)")
    assert (case["gold"], case["words"], case["precision"]) == ("case", cases, 100)
    alike = results(*argv, *systems[2:4])
    assert (alike["members"][0], "patterns" in alike) == (found["members"][0], False)


@pytest.mark.parametrize("metric", ["undirected", "ned"])
def test_a_neutral_metric_scores_the_trees_as_they_are(
    run, results, demo, systems, foreign, metric
):
    gold = demo / "dev.conllu"
    expected = pytest.approx(getattr(score(trees(gold), trees(foreign)), metric))
    found = api.correlate(gold, systems=[systems[1], foreign], metric=metric)
    assert found["members"].rows[1]["right"] == expected
    printed = run("evaluate", gold, foreign, "--against", systems[1], "--metric", metric, "--json")
    assert "another annotation scheme" in printed.err
    scores = json.loads(printed.out)
    assert [scores[metric], *(row["system"] for row in scores["comparison"])] == [expected] * 2


def test_the_report_marks_no_convention_as_wrong(demo, systems, foreign):
    report = api.report(demo / "dev.conllu", systems=[systems[1], foreign])
    marks = "".join(sentence["trees"][-1]["marks"] for sentence in report.browser["sentences"])
    assert 100 * marks.count("=") / len(marks) == report.results["members"].rows[1]["right"]
    assert "_" not in marks
    assert "For foreign, in another scheme" in report.subtitle
    assert report.warnings[0].startswith("foreign takes no part")


def test_explain_shows_what_the_foreign_tree_said(results, demo, foreign):
    gold = demo / "dev.conllu"
    number, tree = next(pair for pair in enumerate(trees(gold), 1) if "case" in pair[1].deprels)
    found = results("explain", "--system", gold, "--system", foreign, "--sentence", number)
    said = {row["word"]: row["member:foreign"] for row in found["candidates"] if row["chosen"]}
    assert said[(word := tree.deprels.index("case")) + 1] == "reversed (prep, pobj)"
    assert said[tree.heads[word]] == "grandparent (pobj, prep)"
    assert list(results("correlate", "--system", gold, "--system", foreign)["foreign"]) == [
        "foreign"
    ]


def test_an_ablation_is_by_the_chosen_metric(results, demo, systems):
    found = results("ablate", demo / "dev.conllu", *systems[:4], "--metric", "ned")
    full, alone, *_ = found["ablation"]
    assert alone["ned"] > alone["uas"]
    assert alone["delta"] == pytest.approx(alone["ned"] - full["ned"])
