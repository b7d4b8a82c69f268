import shlex

import pytest

from eval import score
from toolkit.inputs.reader import InputReader
from treebank.batching import batches
from treebank.reading import read_records


@pytest.fixture
def combined(run, tmp_path):
    """The trees that `combine` gives."""

    def combined(*argv):
        run("combine", *argv, "-o", tmp_path / "out.conllu")
        return [record.tree for record in read_records(tmp_path / "out.conllu")]

    return combined


@pytest.mark.parametrize("fitted", [False, True])
def test_each_row_is_the_matching_combine_run(
    results, combined, demo, systems, weights, fitted, monkeypatch
):
    # Small batches, so that there are several.
    for function in (batches, InputReader.batches):
        monkeypatch.setattr(function, "__defaults__", (200,))
    gold = demo / "dev.conllu"
    members = [*systems, "--model", weights] if fitted else [*systems, "--combiner", "mst"]
    rows = results("ablate", gold, *members)["ablation"]
    kinds = {"full", "alone", "without", "constraints", "combiner", "weighing"}
    assert {row["kind"] for row in rows} == kinds
    trees = [record.tree for record in read_records(gold)]
    for row in rows:
        flags = shlex.split(row["flags"])
        kept = systems if not fitted and "--combiner" in flags else members
        expected = score(trees, combined(gold, *kept, *flags))
        assert (row["uas"], row["las"], row["la"]) == (expected.uas, expected.las, expected.la)
    for row in rows[1:]:
        assert row["delta"] == pytest.approx(row["las"] - rows[0]["las"])
        assert row["low"] <= row["delta"] <= row["high"]
        assert 0 < row["p"] <= row["p_holm"] <= 1
    violations = {row["name"]: row["violations"] for row in rows}
    assert violations["full system"] == 0 < violations["no uniqueness"]


def test_shapley_values_share_out_the_score(results, demo, systems, spoil, tmp_path):
    gold = demo / "dev.conllu"
    fourth = "--system", spoil(gold, tmp_path / "poor.conllu", 0.5)
    found = results("ablate", gold, *systems, *fourth, "--shapley", "--metric", "uas")
    values = {row["member"]: row["shapley"] for row in found["shapley"]}
    assert len({frozenset(row["members"]) for row in found["ablation"]}) == 15
    assert sum(values.values()) == pytest.approx(found["ablation"][0]["uas"])
    assert values["good"] > values["fair"] > values["poor"]


def test_scoring_on_what_the_weights_saw_is_warned_of(run, demo, systems, weights):
    argv = "ablate", demo / "dev.conllu", *systems, "--model", weights
    assert "fitted on 100% of these sentences" in run(*argv).err
    assert "fitted on" not in run(*argv, "--cross-fit").err


def test_cross_fitting_scores_each_half_with_the_others_weights(results, demo, spoil, tmp_path):
    """Each parser is perfect on one half, so honest weights trust the wrong one on both."""
    gold = demo / "dev.conllu"
    right, wrong = (
        path.read_text().strip().split("\n\n") for path in (gold, spoil(gold, tmp_path / "x", 0.6))
    )
    (tmp_path / "a").write_text("\n\n".join(right[:20] + wrong[20:]))
    (tmp_path / "b").write_text("\n\n".join(wrong[:20] + right[20:]))
    members = "--system", tmp_path / "a", "--system", tmp_path / "b"
    rows = {
        r["name"]: r["las"] for r in results("ablate", gold, *members, "--cross-fit")["ablation"]
    }
    assert rows["votes by accuracy"] < min(rows["a alone"], rows["b alone"], rows["equal votes"])


def test_bad_requests(run, demo, systems, spoil, tmp_path):
    gold = demo / "dev.conllu"
    assert "only member" in run("ablate", gold, *systems[:2], status=2).err
    assert "10 members at most" in run("ablate", gold, *systems * 4, "--shapley", status=2).err
    blank = spoil(gold, tmp_path / "blank.conllu", 0, gaps=1)
    assert "nothing to score" in run("ablate", blank, *systems, status=1).err


def test_cross_fitting_keeps_no_constraint_that_the_scored_half_taught(
    run, results, demo, tmp_path
):
    """Only the second half has double objects, so the first half's constraints forbid them."""
    row = "{}\tw{}\t_\t{}\t_\t_\t{}\t{}\t_\t_\n".format

    def sentence(number, last):
        arcs = [("VERB", 0, "root"), ("NOUN", 1, "nsubj"), ("NOUN", 1, "obj"), ("NOUN", 1, last)]
        arcs.append(("PUNCT", 1, "punct"))
        return "".join(row(at, number, *arc) for at, arc in enumerate(arcs, 1)) + "\n"

    gold = tmp_path / "gold"
    gold.write_text("".join(sentence(n, "obl" if n < 200 else "obj") for n in range(400)))
    members = "--system", gold, "--system", gold
    run("train", "--dev", gold, *members, "--model", tmp_path / "m")
    argv = "ablate", gold, *members, "--model", tmp_path / "m"
    assert results(*argv)["ablation"][0]["las"] == 100
    rows = {row["name"]: row for row in results(*argv, "--cross-fit")["ablation"]}
    assert (rows["full system"]["las"], rows["full system"]["violations"]) == (90, 0)
    assert rows["no uniqueness"]["violations"] == 200
