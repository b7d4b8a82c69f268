"""Experiment files of each format, and the runs that they left. Never rewrite these files."""

import shutil
from pathlib import Path

import pytest

from combiners.settings import CombinerSettings
from toolkit.experiments.design import read_experiment
from toolkit.experiments.results import carry_out
from toolkit.experiments.variants import ParsingChoices, TrainingChoices, Variant

STORED = Path(__file__).parent / "2" / "experiments"


@pytest.fixture
def resume(tmp_path, monkeypatch):
    """The tables of a stored experiment's first treebank, with no way to perform a run."""
    monkeypatch.setattr("toolkit.experiments.schedule.__version__", "0.1.0")
    monkeypatch.setattr("toolkit.experiments.results.perform", None)
    monkeypatch.setattr("toolkit.rendering.figures.draw_figures", lambda results, kind: [])

    def resume(name):
        experiment = read_experiment(STORED / f"{name}.toml")
        folder = shutil.copytree(STORED / name, tmp_path / name)
        return carry_out(experiment._replace(designs=experiment.designs[:1]), folder)

    return resume


def test_format_1_keeps_its_finished_runs(resume):
    rows = resume("format-1")["summary"].rows
    assert [row["system"] for row in rows] == ["(combined)", "a", "b", "without a", "without b"]
    assert rows[2]["uas"] == pytest.approx(70.83, abs=0.01)


def test_format_2_keeps_its_finished_runs(resume):
    both, alone = resume("format-2")["variants"].rows
    assert (alone["variant"], alone["against"]) == ("b", "both")
    assert alone["delta"] == pytest.approx(alone["las"] - both["las"])
    assert alone["las"] == pytest.approx(66.67, abs=0.01)


def test_format_2_keeps_the_meaning_of_its_keys():
    title, (_, design), _, show = read_experiment(STORED / "format-2.toml")
    assert (title, show, design.seen_words) == ("Stored", ["variants", "pairs"], 30)
    equal = CombinerSettings(weighing="equal", constraints=("unique",))
    assert design.variants == (
        Variant(
            "first",
            TrainingChoices("english", {"lingpars.barriers": "False"}, "some/encoder", 50),
            ParsingChoices(settings={"lingpars.reruns": "3"}, retag=True),
            against="second",
        ),
        Variant("second", TrainingChoices(), ParsingChoices(combiner_settings=equal), "first"),
    )


def test_format_3_keeps_the_meaning_of_its_keys():
    _, [design], scoring, _ = read_experiment(STORED.parents[1] / "3" / "experiment.toml")
    assert scoring.metric == "ned"
    assert design.variants == (
        Variant(
            "on",
            TrainingChoices(
                settings={"tokeniser.epochs": "0", "joint.epochs": "2"}, init="english"
            ),
            ParsingChoices(members=("graph", "joint"), retag=True),
        ),
    )
