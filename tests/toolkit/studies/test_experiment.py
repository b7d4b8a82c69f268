import hashlib
import json
import pickle
import shutil
from statistics import fmean, stdev

import pytest

from toolkit.experiments import results as experiments
from toolkit.experiments.design import read_experiment
from toolkit.experiments.runs import perform
from toolkit.experiments.schedule import schedule

OUTSIDE = """
backends = []
seeds = [1, 2]
[treebanks.demo]
dev = "dev.conllu"
test = "test.conllu"
systems.a = { dev = "a.dev", test = "a.test" }
systems.b = { dev = "b.dev", test = "b.test" }
"""


def runs_of(path):
    _, (only,), scoring, _ = read_experiment(path)
    return list(schedule(only, scoring))


def test_folds_share_out_train_and_samples_nest(design):
    text = (
        'folds = 5\nseeds = [1, 2]\nsizes = [50, 20, "all"]\n[treebanks.x]\ntrain = "train.conllu"'
    )
    runs = runs_of(design(text))
    assert len({entry.key for entry in runs}) == 30
    assert [entry.run.name for entry in runs if entry.run.reported] == ["x-size120-seed1-fold1"]
    trained, scored = {}, {}
    for run, identity in runs:
        key = identity["size"], identity["seed"], identity["fold"]
        trained[key] = {record.line for record in run.train}
        scored[key] = {r.line for batch in run.tests["cross-validation"] for r in batch.records}
        assert len(trained[key]) == identity["size"]
        assert not trained[key] & scored[key]
    assert len(set().union(*(scored[20, 1, fold] for fold in range(1, 6)))) == 150
    assert trained[20, 1, 3] < trained[50, 1, 3] < trained[120, 1, 3]
    assert trained[20, 1, 3] != trained[20, 2, 3]


def test_an_interrupted_experiment_resumes(run, results, design, no_figures, monkeypatch, tmp_path):
    path, performed = design(OUTSIDE), []

    def interrupted(task):
        performed.append(task.plan.training.seed)
        if len(performed) == 2:
            raise KeyboardInterrupt
        return perform(task)

    monkeypatch.setattr(experiments, "perform", interrupted)
    run("experiment", path, status=130)
    found = results("experiment", path)
    assert results("experiment", path) == found
    assert performed == [1, 2, 2]
    assert found == json.loads((tmp_path / "e.results/results.json").read_text())
    digest = hashlib.sha256((tmp_path / "b.test").read_bytes()).hexdigest()
    assert [(p["seed"], p["sha256"]["systems.b.test"]) for p in found["provenance"]] == [
        (1, digest),
        (2, digest),
    ]
    assert {"arcweave", "python", "torch"} <= found["provenance"][0]["versions"].keys()

    shutil.copy(tmp_path / "test.conllu", tmp_path / "b.test")
    changed = {row["system"]: row["las"] for row in results("experiment", path)["summary"]}
    assert (performed[3:], changed["b"]) == ([1, 2], 100)


def test_two_jobs_give_the_rows_of_train_and_combine(run, results, design, no_figures, tmp_path):
    found = results("experiment", design(OUTSIDE), "--jobs", 2, "-o", tmp_path / "out")
    dev, test = (
        [tmp_path / f"{part}.conllu", "--model", tmp_path / "m"]
        + [word for name in "ab" for word in ("--system", tmp_path / f"{name}.{part}")]
        for part in ("dev", "test")
    )
    run("train", "--dev", *dev)
    run("combine", *test, "-o", tmp_path / "combined")
    expected = results("evaluate", test[0], tmp_path / "combined")["las"]
    assert [row["las"] for row in found["runs"] if row["kind"] == "full"] == [expected] * 2
    assert len(list(tmp_path.glob("out/runs/*/test/report.html"))) == 1


def test_a_learning_curve_with_the_quick_backends(results, design, monkeypatch, tmp_path):
    found = results("experiment", design("""
        backends = ["compression", "lingpars"]
        sizes = [10, 100]
        seeds = [1, 2]
        [treebanks.demo]
        train = "train.conllu"
        grammar = "universal"
        out_of_domain = { other = "test.conllu" }
    """))  # fmt: skip
    small, large = (row for row in found["summary"] if row["system"] == "lingpars")
    own = [r["las"] for r in found["runs"] if (r["system"], r["size"]) == ("lingpars", 10)]
    assert (small["las"], small["sd"], small["test"]) == (fmean(own), stdev(own), "other")
    assert small["las"] < large["las"]
    assert "lingpars" in (tmp_path / "e.results/figures/curves.svg").read_text()


@pytest.mark.parametrize("part", ["dev", "test"])
def test_strict_refuses_other_words(run, design, tmp_path, part):
    file = tmp_path / f"b.{part}"
    file.write_text(file.read_text().replace("\tThe\t", "\tThee\t", 1))
    assert len(runs_of(design(OUTSIDE))) == 2
    assert file.name in run("experiment", design(OUTSIDE + "strict = true"), status=1).err


def test_a_run_needs_none_of_the_users_files(design, tmp_path):
    (tmp_path / "my.grammar").write_text("format 1\narticle: dep:DET head:NOUN -> det\n")
    (tmp_path / "my.toml").write_text("projective = true\n")
    (entry,) = runs_of(design("""
        backends = ["compression"]
        grammar = "my.grammar"
        constraint_file = "my.toml"
        treebanks.demo = { train = "dev.conllu", test = "test.conllu" }
    """))  # fmt: skip
    for file in tmp_path.iterdir():
        file.unlink()
    outcome = perform(pickle.loads(pickle.dumps(entry.run)))
    assert 5 < outcome.record["tests"]["test"][0]["las"] < 70


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "e.toml: there is no [treebanks.NAME]"),
        ("format = 4", "format 4 is newer"),
        ("seed = 1", "e.toml: unknown key 'seed'"),
        ("sizes = [true]", "sizes must be a list"),
        ("[treebanks.x]\nfolds = 1", "treebanks.x: folds must be 2 or more"),
        ('[treebanks."../x"]', "the name '../x' must be"),
        ("[treebanks.x]", "train is missing"),
        ('[treebanks.x]\nbackends = ["nope"]', "unknown backend 'nope'"),
        ("[treebanks.x]\nsettings.nope.beam = 1", "'nope.beam' names no backend"),
        ('[treebanks.x]\ntrain = "train.conllu"', "nothing to score on"),
        ('[treebanks.x]\ntrain = "dev.conllu"\nfolds = 41', "40 sentences make no 41 folds"),
        (OUTSIDE.replace(', test = "b.test"', ""), "systems.b must have one file for each of dev"),
        (OUTSIDE.replace("b.test", "absent"), "absent: cannot read"),
        ('tags = "auto"', 'tags must be "gold" or "predicted"'),
        ('show = ["all"]', "show must be a list of"),
        (OUTSIDE + 'tags = "predicted"', "predicted tags and an encoder are for backends"),
        (OUTSIDE + "variants.v.seeds = [1]", "variants.v: unknown key 'seeds'"),
        (OUTSIDE + 'variants.v.against = "w"', "against names no variant; choose from v"),
        (OUTSIDE + 'variants.v.members = ["c"]', "unknown backend 'c'; choose from a, b"),
        (OUTSIDE + 'variants.v.constraints = "none"', "constraints must be a list"),
        ("[treebanks.x]\nvariants.v.settings.lingpars.reruns = 99", "variants.v: 'reruns' is 19"),
        ("[treebanks.x]\nsettings.tagger.epochs = 1", 'settings need tags = "predicted"'),
    ],
)
def test_a_faulty_design_is_refused_before_any_work(run, design, tmp_path, text, message):
    assert message in run("experiment", design(text), status=1).err
    assert not (tmp_path / "e.results").exists()
