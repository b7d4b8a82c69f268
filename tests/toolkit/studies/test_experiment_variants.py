import shutil
import tomllib
from dataclasses import asdict

import pytest

from eval.comparison import Gold
from eval.significance import differences
from toolkit.experiments import runs
from toolkit.experiments.comparison import compare_variants
from toolkit.experiments.design import read_experiment
from toolkit.experiments.ready import PAPERS, treebank_tables
from toolkit.experiments.schedule import schedule
from treebank.reading import read_treebank

pytestmark = pytest.mark.usefixtures("no_figures")
DEMO = 'treebanks.demo = { train = "train.conllu", dev = "dev.conllu", test = "test.conllu" }\n'
ONE_EPOCH = "--set", "transition.epochs=1"


@pytest.fixture
def trainings(monkeypatch):
    """The settings of each training so far."""
    plans, train_model = [], runs.train_model

    def counted(train, dev, folder, plan, outside):
        plans.append(plan)
        return train_model(train, dev, folder, plan, outside)

    monkeypatch.setattr(runs, "train_model", counted)
    return plans


def trees_in(path):
    return [record.tree for record in read_treebank(path)]


def test_a_variant_goes_on_from_a_first_model(design, trainings, results, tmp_path):
    found = results("experiment", design(DEMO + """
        backends = ["joint"]
        words = 60
        tags = "predicted"
        variants.alone = { settings.joint.epochs = 1 }
        variants.on = { init = "english", settings.joint.epochs = 1 }
    """))  # fmt: skip
    alone, on = found["variants"]
    assert [plan.init for plan in trainings] == [None, "english"]
    assert on["las"] > alone["las"] + 30


def test_variants_give_what_train_and_combine_give(run, results, design, trainings, tmp_path):
    found = results("experiment", design("""
        treebanks.small = { train = "test.conllu", dev = "dev.conllu", test = "train.conllu" }
        backends = ["lingpars"]
        variants.plain = {}
        variants.few = { settings.lingpars.contexts = false }
        variants.loose = { settings.lingpars = { reruns = 0, projective = false } }
    """))  # fmt: skip
    assert [plan.settings for plan in trainings] == [{}, {"lingpars.contexts": "False"}]
    train, dev, test = (tmp_path / f"{part}.conllu" for part in ("test", "dev", "train"))
    loose = "--set", "lingpars.reruns=0", "--set", "lingpars.projective=off"
    for name, flags in (("plain", ()), ("few", ("--set", "lingpars.contexts=off"))):
        data = "--train", train, "--dev", dev, "--backends", "lingpars", "--jobs", 1
        run("train", *data, "--model", tmp_path / name, *flags)
    gold, compared = Gold.of(trees_in(test)), []
    for model, flags in (("plain", ()), ("few", ()), ("plain", loose)):
        run("combine", test, "--model", tmp_path / model, *flags, "-o", tmp_path / "out")
        compared.append(gold.compare(trees_in(tmp_path / "out")))

    plain, *others = rows = found["variants"]
    assert [row["variant"] for row in rows] == ["plain", "few", "loose"]
    scores = [100 * each.right().mean() for each in compared]
    assert [row["las"] for row in rows] == pytest.approx(scores)
    assert scores[0] not in scores[1:]
    for row, expected in zip(others, differences(compared[1:], compared[0]), strict=True):
        assert row == {**row, "against": "plain", **asdict(expected)}
    assert "delta" not in plain
    assert all(row["words_per_second"] > 0 for row in rows)


def test_gold_and_predicted_tags_share_a_training(results, design, trainings):
    found = results("experiment", design(DEMO + """
        backends = ["compression"]
        grammar = "english"
        settings.tagger = { iterations = 1, folds = 0 }
        sizes = [12]
        variants = { gold = {}, predicted = { tags = "predicted" } }
    """))  # fmt: skip
    assert [plan.tagger for plan in trainings] == [True]
    assert found["variants"][1]["high"] < 0


def test_an_encoder_takes_a_training_of_its_own(design, tmp_path):
    (tmp_path / "mine").mkdir()
    _, [only], scoring, _ = read_experiment(design(DEMO + """
        encoder = "mine"
        variants = { with = {}, without = { encoder = false }, mst = { combiner = "mst" } }
    """))  # fmt: skip
    found = [(run.plan.encoder, len(run.variants)) for run, _ in schedule(only, scoring)]
    assert found == [(str((tmp_path / "mine").resolve()), 2), (None, 1)]


def test_seeds_add_no_sentences_to_a_test_and_folds_do():
    def compared(runs):
        counts = [
            {"variant": name, "seed": seed, "fold": fold, "sizes": [5] * 4, "right": [right] * 4}
            | {"lines": list(range(4 * fold, 4 * fold + 4))}
            for name, right in (("a", 3), ("b", 4))
            for seed, fold in runs
        ]
        return compare_variants(counts, {"a": None, "b": "a"})["b"]

    # Two of the 2 ** n swaps of n sentences give as large a difference.
    assert compared([(1, 1), (2, 1), (3, 1)])["p"] == pytest.approx(2 / 2**4, abs=0.01)
    assert compared([(1, 1), (1, 2)])["p"] == pytest.approx(2 / 2**8, abs=0.003)
    assert compared([(1, 1), (2, 1)])["delta"] == 20


def test_a_treebank_is_a_folder_or_a_file(demo, tmp_path):
    whole, two = tmp_path / "UD Mine", tmp_path / "two"
    for folder, names in ((whole, ["train", "dev", "test"]), (two, ["train", "dev"])):
        folder.mkdir()
        for name in names:
            (folder / f"xx-ud-{name}.conllu").touch()
            (folder / f"xx-ud-{name}.txt").touch()
    assert treebank_tables([whole, two, demo / "dev.conllu"]) == {
        "UD_Mine": {n: str(whole / f"xx-ud-{n}.conllu") for n in ("train", "dev", "test")},
        "two": {"train": str(two / "xx-ud-train.conllu"), "test": str(two / "xx-ud-dev.conllu")},
        "dev": {"train": str(demo / "dev.conllu"), "folds": 5},
    }


def test_a_ready_experiment_is_refused_what_it_cannot_run_on(run, demo, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "name a TREEBANK" in run("experiment", "bick", status=2).err
    assert "no file's name ends in" in run("experiment", "bick", tmp_path, status=1).err
    assert "two treebanks are called" in run("experiment", "bick", demo, demo, status=2).err
    assert "folds must be" in run("experiment", "bick", demo, "--folds", 1, status=2).err
    assert "names no backend" in run("experiment", "bick", demo, *ONE_EPOCH, status=2).err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("paper", PAPERS)
def test_a_ready_experiment_can_be_printed(run, paper):
    printed = tomllib.loads(run("experiment", paper, "--print").out)
    assert printed["title"].lower().startswith(paper.partition("-")[0])


def test_jaf_and_ramsay(results, demo, trainings, tmp_path):
    _, [design], scoring, _ = read_experiment(PAPERS["jaf-ramsay"], treebank_tables([demo]))
    assert [len(run.variants) for run, _ in schedule(design, scoring)] == [9, 1] * 5
    shutil.copy(demo / "test.conllu", tmp_path / "train.conllu")
    shutil.copy(demo / "test.conllu", tmp_path / "test.conllu")
    flags = *ONE_EPOCH, "--folds", 0, "-o", tmp_path / "out"
    rows = results("experiment", "jaf-ramsay", tmp_path, *flags)["variants"]
    assert [plan.settings.get("transition.reach") for plan in trainings] == [None, "1"]
    by_name = {row["variant"]: row for row in rows}
    assert by_name["CDD, agenda"]["against"] == by_name["SDD, agenda"]["against"] == "DD, agenda"
    patterns, neural = by_name["DD, beam, label patterns"], by_name["DD, beam"]
    assert patterns["uas"] == neural["uas"]
    assert patterns["las"] != neural["las"]


def test_ambati(results, demo, trainings, tmp_path):
    flags = "--set", "transition.epochs=2", "--set", "graph.epochs=2", "-o", tmp_path
    rows = results("experiment", "ambati", demo, *flags)["variants"]
    assert len(trainings) == 1
    for baseline, naive, probabilistic, *others in (rows[:5], rows[5:]):
        assert naive["against"] == baseline["variant"]
        assert baseline["uas"] == naive["uas"] == probabilistic["uas"]
        assert {row["doubled"] for row in (naive, probabilistic, *others)} == {0}
    assert rows[0]["doubled"] + rows[5]["doubled"] > 0


def test_bick(run, results, demo, tmp_path):
    text = run("experiment", "bick", "--print").out
    (tmp_path / "small.toml").write_text(text.replace("50_000", "300").replace("20_000", "200"))
    chunk, whole, *seen = results("experiment", tmp_path / "small.toml", demo)["variants"]
    assert 280 < chunk["training_words"] <= 300 < whole["training_words"]
    assert whole["delta"] == pytest.approx(whole["las"] - chunk["las"])
    assert [row["test"] for row in seen] == ["training-text"] * 2
    assert min(row["las"] for row in seen) > chunk["las"]


def test_gamallo(run, results, demo, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my.grammar").write_text("format 1\narticle: dep:DET head:NOUN -> det\n")
    command = "experiment", "gamallo", demo, "--grammar", "my.grammar", *ONE_EPOCH
    found = results(*command)
    test, alone = demo / "test.conllu", ("--backends", "compression", "--grammar", "my.grammar")
    run("combine", test, *alone, "--partial", "-o", "partial.conllu")
    expected = results("evaluate", test, "partial.conllu", "--no-punct")["unlabelled"]
    rules, _ = found["members"]
    assert rules == {**rules, "member": "compression", **expected}
    assert rules["recall"] < 50 < rules["precision"]
    [pair] = found["pairs"]
    assert (pair["first"], pair["second"]) == ("compression", "transition")
    printed = run(*command)
    assert "1 of 1 runs are done" in printed.err
    assert "Pearson" in printed.out
    assert "precision" in printed.out
