import re
import xml.etree.ElementTree as ElementTree

import numpy as np
import pytest
from scipy import stats

from treebank.reading import read_records


def heads(path):
    return np.array([head for record in read_records(path) for head in record.tree.heads])


def test_pairs_groups_and_classes_against_the_files(results, demo, systems):
    found = results(
        "correlate", demo / "dev.conllu", *systems, "--metric", "uas", "--rule-based", "rules"
    )
    gold, good, fair, rules = map(heads, [demo / "dev.conllu", *systems[1::2]])
    right = [(own == gold).astype(float) for own in (good, fair, rules)]
    attached = rules >= 0
    assert found["pairs"][0]["pearson"] == pytest.approx(stats.pearsonr(*right[:2])[0])
    mixed = stats.pearsonr(right[0][attached], right[2][attached])[0]
    assert found["pairs"][1]["pearson"] == pytest.approx(mixed)
    assert found["agreement"][0]["head_agreement"] == pytest.approx(100 * (good == fair).mean())
    assert found["members"][2]["abstained"] == pytest.approx(100 * (~attached).mean())
    assert found["members"][2]["wrong"] == pytest.approx(100 * (attached & (rules != gold)).mean())
    assert found["groups"][0]["alone"] == ((rules == gold) & (good != gold) & (fair != gold)).sum()
    for by in ("label", "tag", "arc_length", "sentence_length", "projectivity"):
        rows = found[f"by_{by}"]
        assert sum(r["words"] * r["right:fair"] for r in rows) == pytest.approx(
            100 * right[1].sum()
        )

    records = list(read_records(demo / "dev.conllu"))
    starts = dict(zip((r.name for r in records), np.cumsum([0, *map(len, records)]), strict=False))
    assert {row["side"] for row in found["wins"]} == {"rule-based", "data-driven"}
    for row in found["wins"]:
        at = starts[row["sentence"]] + row["word"] - 1
        assert right[2][at] == (row["side"] == "rule-based") != max(right[0][at], right[1][at])
        assert f"[{row['text'].split()[row['word'] - 1]}]" in row["example"]
        assert (row["outcome"] == "ahead") == (row["won"] > row["lost"])
    assert {"ahead", "behind"} <= {row["outcome"] for row in found["wins"]}


def test_the_origin_of_the_tags_is_recorded(results, demo, systems, weights, tmp_path):
    def provenance(gold, *flags):
        return results("correlate", gold, *systems, *flags)["provenance"]

    gold, members = demo / "dev.conllu", ["good", "fair", "rules"]
    found = provenance(gold, "--model", weights)
    assert (found["model"], found["members"]) == (f"{weights.parent.name}/model", members)
    assert found["tags"] == "unknown"
    (tmp_path / "some").write_text(re.sub(r"\t[A-Z]+\t", "\t_\t", gold.read_text(), count=40))
    for tags, *argv in [
        ("given", gold),
        ("predicted", gold, "--retag"),
        ("partly predicted", tmp_path / "some"),
    ]:
        found = provenance(*argv, "--grammar", "english")
        assert (found["model"], found["grammar"], found["tags"]) == (None, "english", tags)


def test_without_gold_trees_there_is_agreement_alone(results, demo, systems, spoil, tmp_path):
    blank = spoil(demo / "dev.conllu", tmp_path / "blank.conllu", 0, gaps=1)
    found = results("correlate", blank, *systems)
    assert "pairs" not in found
    assert found == results("correlate", *systems)
    assert found["agreement"] == results("correlate", demo / "dev.conllu", *systems)["agreement"]


def test_a_perfect_member_has_no_coefficient(run, results, demo, systems, tmp_path):
    argv = "correlate", demo / "dev.conllu", "--system", demo / "dev.conllu", *systems[:2]
    assert results(*argv)["pairs"][0]["pearson"] is None
    assert "undefined" in run(*argv, "--table", "pairs", "--figures", tmp_path).out
    assert "undefined" in ElementTree.parse(tmp_path / "correlation.svg").getroot().itertext()


def test_an_unknown_member_is_refused(run, demo, systems):
    printed = run("correlate", demo / "dev.conllu", *systems, "--rule-based", "x", status=2)
    assert "choose from good, fair, rules" in printed.err
