import json
import shutil
from contextlib import nullcontext

import pytest

from benchmarks import corpora, findings, models
from parsers.compression.reading import parse_grammar, read_grammar
from toolkit.cli.command import main


@pytest.fixture(scope="module")
def model(demo, tmp_path_factory):
    """A tiny model with a tagger. Its grammar is the one with the guessing rules."""
    folder = tmp_path_factory.mktemp("findings") / "model"
    data = "--train", demo / "dev.conllu", "--dev", demo / "test.conllu", "--model", folder
    quick = [f"--set={name}.epochs=1" for name in ("graph", "transition")]
    tagger = [f"--set=tagger.{own}" for own in ("epochs=0", "iterations=3", "folds=0")]
    flags = *quick, "--tagger", *tagger, "--grammar", "romance", "--jobs", 1
    assert main("train", list(map(str, [*data, *flags]))) == 0
    return folder


@pytest.fixture
def asked(model, demo, tmp_path, monkeypatch):
    """The models that the benchmark has asked for. It gets the tiny one each time."""
    requests = []
    for name in ("home", "away"):
        (tmp_path / "treebanks" / name).mkdir(parents=True)
        shutil.copy(demo / "dev.conllu", tmp_path / "treebanks" / name / "train.conllu")
        shutil.copy(demo / "test.conllu", tmp_path / "treebanks" / name / "dev.conllu")

    def model_of(treebank, *, encoder=None, seed=1, words=None):
        requests.append((treebank, seed, words))
        return model

    monkeypatch.setattr(corpora, "DATA", tmp_path)
    monkeypatch.setattr(findings, "model_of", model_of)
    monkeypatch.setattr(findings, "OUT_OF_DOMAIN", {"away": "home"})
    findings.in_domain.cache_clear()
    findings.fitted_grammar.cache_clear()
    return requests


def tables(capsys, *argv):
    capsys.readouterr()
    findings.main(["--treebanks", "home", "--encoders", "none", *map(str, argv)])
    blocks = [block for block in capsys.readouterr().out.split("\n\n") if block.startswith("|")]
    cells = [[line[2:-2].split(" | ") for line in block.splitlines()] for block in blocks]
    return [[dict(zip(head, row, strict=True)) for row in rows] for head, _, *rows in cells]


def test_the_figures_are_those_of_ablate_with_predicted_tags(asked, model, demo, capsys, tmp_path):
    parts = [f"--only={part}" for part in ("complementarity", "curve", "constraints")]
    flags = "--seeds", "1,2", "--sizes", 100, "--figure", tmp_path / "curve.svg"
    [errors], [_, whole], [constrained, _] = tables(capsys, *parts, *flags)
    assert asked == [("home", seed, words) for words in (None, 100) for seed in (1, 2)]
    assert errors["seeds"] == "2"
    assert "training words" in (tmp_path / "curve.svg").read_text()

    argv = demo / "test.conllu", "--model", model, "--retag", "--cross-fit", "--json"
    assert main("ablate", list(map(str, argv))) == 0
    rows = {row["name"]: row for row in json.loads(capsys.readouterr().out)["ablation"]}
    assert whole["combined"] == f"{rows['full system']['las']:.2f}"
    assert whole["graph"] == f"{rows['graph alone']['las']:.2f}"
    assert whole["joint"] == f"{rows['joint alone']['las']:.2f}"
    assert constrained["LAS without"] == f"{rows['no constraints']['las']:.2f}"
    without = rows["without compression"]
    interval = f"({-without['high']:+z.2f} to {-without['low']:+z.2f}, sd 0.00)"
    assert errors["gain from rules"] == f"{-without['delta']:+z.2f} {interval}"


def test_another_domain_is_parsed_with_and_without_the_guessing_rules(asked, capsys):
    [rows] = tables(capsys, "--only", "domains", "--seeds", 1)
    assert len({(row["tags"], row["guessing rules"]) for row in rows}) == 4
    # The two domains have the same text here.
    assert rows[0]["graph"].endswith("(+0.0)")
    whole = read_grammar("romance")
    cut = parse_grammar(findings.GUESSING_RULES.sub("", whole.text))
    assert len(whole.rules) - len(cut.rules) == 7


def test_the_grammar_is_refitted_on_no_more_than_the_learners_get(asked, monkeypatch, tmp_path):
    given = {}
    fit = findings.CompressionParser.fit

    def fit_grammar(train, *rest):
        given["grammar"] = [example.sentence.forms for example in train]
        return fit(train, *rest)

    def train_learners(train, dev, systems, folder, *rest):
        given["learners"] = [record.sentence.forms for record in train]

    monkeypatch.setattr(findings.CompressionParser, "fit", fit_grammar)
    monkeypatch.setattr(models, "train_from", train_learners)
    monkeypatch.setattr(models, "measured", nullcontext)
    monkeypatch.setattr(models, "CACHE", tmp_path / "cache")
    for words in (100, None):
        models.model_of("home", words=words)
        findings.out_of_domain(findings.Trained("home", None, 1, words), "away", False, False)
        assert given["grammar"] == given["learners"]
        assert (sum(map(len, given.pop("grammar"))) < 150) == bool(words)
