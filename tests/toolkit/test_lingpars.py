import json

import pytest

from toolkit.cli.command import main

TRAIN = "the/DET/3/det big/ADJ/3/amod dogs/NOUN/4/nsubj chase/VERB/0/root cats/NOUN/4/obj"
BLOCKED = "the/DET/_/_ chase/VERB/_/_ dogs/NOUN/_/_"


def conllu(line, name):
    words = enumerate((word.split("/") for word in line.split()), 1)
    rows = (
        f"{n}\t{form}\t_\t{tag}\t_\t_\t{head}\t{rel}\t_\t_\n" for n, (form, tag, head, rel) in words
    )
    return f"# sent_id = {name}\n{''.join(rows)}\n"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lingpars")
    (folder / "train").write_text("".join(conllu(TRAIN, number) for number in range(500)))
    (folder / "input").write_text(conllu(TRAIN, "plain") + conllu(BLOCKED, "blocked"))
    (folder / "dev").write_text(conllu(TRAIN.replace("cats", "mice"), "dev"))
    flags = [f"--{name}={folder / name}" for name in ("train", "dev", "model")]
    assert main("train", [*flags, "--backends=lingpars", "--jobs=1", "-q"]) == 0
    return folder


@pytest.fixture
def run(folder, capsys, monkeypatch):
    monkeypatch.chdir(folder)

    def run(*arguments):
        status = main("lingpars", [*arguments, "--model=model"])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def tables(run):
    def tables(*arguments):
        status, out, _ = run(*arguments, "--json")
        assert status == 0
        return json.loads(out)

    return tables


def test_a_word_is_explained(tables):
    found = tables("input", "--word=3")
    assert (found["sentence"], found["word"]) == ("plain", 3)
    assert found["functions"][0]["function"] == "nsubj"
    assert found["functions"][0]["tag"] == pytest.approx(0.5, abs=0.01)
    head = found["heads"][0]
    assert (head["head"], head["function"], head["chosen"]) == ("4 chase", "nsubj", "yes")
    assert head["probability"] > 0.99
    rows = {row["context"]: row for row in tables("input", "--word=3", "--rows=200")["evidence"]}
    assert rows["dep.lemma=dogs/NOUN function=nsubj"]["seen"] == 500


def test_it_says_which_barrier_blocked_what(tables):
    assert tables("input", "--sentence=blocked", "--word=1")["barriers"] == [
        {"head": "3 dogs", "blocked_by": "2 chase", "as": "tag VERB"},
        {"head": "3 dogs", "blocked_by": "2 chase", "as": "function root"},
    ]


def test_every_listed_table_prints(run, tables):
    names = [row["table"] for row in tables()["tables"]]
    assert {"matrix", "tag-barriers", "words.1", "sequences"} < set(names)
    assert tables(*(f"--table={name}" for name in names)).keys() >= set(names)
    assert "nsubj [VERB] obj   500" in run("--table=sequences")[1]


def test_rows_are_matched_and_limited(run, tables):
    assert tables("--table=tag-functions", "--match=NOUN")["tag-functions"] == [
        {"tag": "NOUN", "function": deprel, "seen": 500} for deprel in ("nsubj", "obj")
    ]
    assert "raise --rows" in run("--table=tag-functions", "--rows=4")[1]
    assert "raise --rows" not in run("--table=tag-functions", "--rows=5")[1]


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["input"], 2, "both INPUT and --word"),
        (["--word=1"], 2, "both INPUT and --word"),
        (["input", "--word=6"], 2, "no word 6: plain has 5"),
        (["input", "--word=1", "--sentence=3"], 2, "no sentence '3'"),
        (["--table=verbs"], 2, "no table 'verbs'"),
        (["absent", "--word=1"], 1, "absent"),
    ],
)
def test_mistakes_get_one_line(run, arguments, status, cause):
    found, out, err = run(*arguments)
    assert (found, out, err.count("\n")) == (status, "", 1)
    assert cause in err
