"""The studies from Python give what their commands give."""

import json

import conllu
import pytest

from toolkit import api


def timeless(rows):
    return [{k: v for k, v in row.items() if k != "seconds" and v is not None} for row in rows]


@pytest.mark.parametrize(
    ("study", "options", "flags"),
    [
        ("ablate", {"shapley": True, "combiner": "mst"}, "--shapley --combiner mst"),
        ("ablate", {"cross_fit": True, "punctuation": False}, "--cross-fit --no-punct"),
        (
            "correlate",
            {"rule_based": ["rules"], "metric": "uas"},
            "--rule-based rules --metric uas",
        ),
        ("correlate", {"grammar": "english", "retag": True}, "--grammar english --retag"),
    ],
)
def test_tables_are_the_commands_as_plain_records(results, demo, systems, study, options, flags):
    expected = results(study, demo / "dev.conllu", *systems, *flags.split())
    gold = conllu.parse((demo / "dev.conllu").read_text())
    found = getattr(api, study)(gold, systems=systems[1::2], **options)
    assert {"format", *found.facts, *found} == set(expected)
    for name in found:
        records = found[name].records()
        assert timeless(records) == timeless(expected[name])
        assert len({tuple(record) for record in records}) == 1
        assert repr(json.loads(json.dumps(records))) == repr(records)


def test_a_report_is_saved_and_advises_no_flag(demo, systems, weights, tmp_path):
    report = api.report(demo / "dev.conllu", weights, systems=systems[1::2])
    assert {"ablation", "pairs"} < set(report.results)
    assert report.warnings[0].endswith("pass `cross_fit=True`")
    report.save(tmp_path / "page.html")
    assert 'id="table-ablation"' in (tmp_path / "page.html").read_text()


def test_a_loaded_parser_can_be_studied(demo, tmp_path):
    gold = demo / "test.conllu"
    backends = ["lingpars", "compression"]
    parser = api.train(demo / "dev.conllu", model=tmp_path, backends=backends, grammar="english")
    full, *_ = api.ablate(gold, parser)["ablation"].records()
    assert full["las"] == api.evaluate(gold, parser.parse(gold)).las
    with pytest.raises(api.ArcweaveError, match="`without` goes with a model's folder"):
        api.ablate(gold, parser, without=["lingpars"])


def test_bad_requests(demo, systems):
    gold, files = demo / "dev.conllu", systems[1::2]
    assert list(api.correlate(None, systems=files)) == ["agreement"]
    with pytest.raises(TypeError, match="'shapely'"):
        api.ablate(gold, systems=files, shapely=True)
    with pytest.raises(api.ArcweaveError, match="unknown metric 'f1'"):
        api.correlate(gold, systems=files, metric="f1")
    with pytest.raises(api.ArcweaveError, match="needs gold trees"):
        api.ablate(None, systems=files)
