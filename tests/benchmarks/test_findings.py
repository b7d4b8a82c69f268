import json
import shutil

import pytest

from benchmarks import corpora, findings, models
from parsers.compression.reading import parse_grammar, read_grammar
from toolkit.cli.command import main
from toolkit.ensemble.model import Model

QUICK = {"graph.epochs": "1", "transition.epochs": "1", "tagger.iterations": "2"}


@pytest.fixture(scope="module")
def cache(demo, tmp_path_factory):
    """The folder of the benchmark's models, which learn briefly from the demo's sentences."""
    data = tmp_path_factory.mktemp("findings")
    for name in ("home", "away"):
        (data / "treebanks" / name).mkdir(parents=True)
        shutil.copy(demo / "dev.conllu", data / "treebanks" / name / "train.conllu")
        shutil.copy(demo / "test.conllu", data / "treebanks" / name / "dev.conllu")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(corpora, "DATA", data)
        patch.setattr(models, "CACHE", data / "cache")
        patch.setattr(models, "NO_TOKENISER", models.NO_TOKENISER | QUICK)
        patch.setattr(findings, "OUT_OF_DOMAIN", {"away": "home"})
        patch.setitem(findings.GRAMMARS, "home", "english")
        yield data / "cache" / "home"


def tables(capsys, *argv):
    capsys.readouterr()
    findings.main(["--treebanks", "home", "--starts", "plain", *map(str, argv)])
    blocks = [block for block in capsys.readouterr().out.split("\n\n") if block.startswith("|")]
    cells = [[line[2:-2].split(" | ") for line in block.splitlines()] for block in blocks]
    return [[dict(zip(head, row, strict=True)) for row in rows] for head, _, *rows in cells]


def test_the_figures_are_those_of_ablate_with_predicted_tags(cache, demo, capsys, tmp_path):
    flags = "--only=curve", "--only=errors", "--sizes", 100, "--figure", tmp_path / "curve.svg"
    [none, few, whole], [errors] = tables(capsys, *flags)
    assert [row["words"] for row in (none, few, whole)] == ["0", "100", "all"]
    assert float(none["LAS"]) > 60 and not none["grammar"]
    assert "training words" in (tmp_path / "curve.svg").read_text()

    argv = demo / "test.conllu", "--model", cache / "plain-english", "--retag", "--json"
    assert main("ablate", list(map(str, argv))) == 0
    rows = {row["name"]: row for row in json.loads(capsys.readouterr().out)["ablation"]}
    assert whole["LAS"] == f"{rows['full system']['las']:.2f}"
    for column, member in (("grammar", "compression"), ("LingPars", "lingpars")):
        delta, low, high = (-rows[f"without {member}"][key] for key in ("delta", "high", "low"))
        assert whole[column] == f"{delta:+z.1f} ({low:+z.1f} to {high:+z.1f})"
    assert 0 < float(errors["only rules right, %"]) < rows["compression alone"]["las"]


def test_another_domain_is_parsed_without_the_guessing_rules_and_from_equal_data(cache, capsys):
    [[home, away]] = tables(capsys, "--only=domains", "--domains=away", "--home-words=100")
    # The two domains have the same text here.
    assert home | {"dev set": "away"} == away
    model = Model.load(cache / "plain-no-guessing-100w")
    assert 0 < len(model.learned_from) < 20
    rules = model.backend("compression").engine.grammar.text
    assert len(read_grammar("romance").rules) - len(parse_grammar(rules).rules) == 7


def test_a_treebank_of_the_multilingual_model_is_not_mistaken_for_its_cut():
    for name in corpora.NINE:
        assert models.own_path(name, "dev") == corpora.path_of(name, "dev")
