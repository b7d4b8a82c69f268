"""The rules command."""

import pytest

from toolkit.cli.command import main

WORDS = [("Owls", "NOUN", 2, "nsubj"), ("hoot", "VERB", 0, "root")]
SENTENCE = "".join(
    f"{number}\t{form}\t_\t{tag}\t_\t_\t{head}\t{deprel}\t_\t_\n"
    for number, (form, tag, head, deprel) in enumerate(WORDS, 1)
)


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rules")
    train, dev = folder / "train.conllu", folder / "dev.conllu"
    train.write_text((SENTENCE + "\n") * 3)
    dev.write_text(SENTENCE.replace("Owls", "Horns") + "\n")
    arguments = ["--train", train, "--dev", dev, "--model", folder / "model"]
    arguments += ["--backends", "transition,graph", "--set", "transition.epochs=1"]
    assert main("train", [*map(str, arguments), "--set", "graph.epochs=1"]) == 0
    return ["--model", str(folder / "model")]


def test_prints_each_kind_under_a_legend(model, capsys):
    assert main("rules", model) == 0
    assert [line.partition(":")[0] for line in capsys.readouterr().out.splitlines()] == [
        "# constraints",
        "(ROOT, VERB, [VERB, -, -, -, ROOT, -, -], 3)\t1",
        "(VERB, NOUN, [VERB, -, -, -, NOUN, ROOT, -], 3)\t1",
        "# subtrees",
        "NOUN, (3, [])\t1",
        "VERB, (3, [NOUN])\t1",
        "# patterns",
        "ROOT, [NOUN], VERB, root, 3\tafter",
        "VERB, [], NOUN, nsubj, 3\tbefore",
    ]


@pytest.mark.parametrize(("least", "lines"), [("3", 3), ("4", 1)])
def test_one_kind_above_a_count_into_a_file(model, tmp_path, least, lines):
    path = tmp_path / "subtrees.txt"
    assert main("rules", [*model, "--kind", "subtrees", "--min-count", least, "-o", str(path)]) == 0
    assert len(path.read_text().splitlines()) == lines


def test_another_backend_is_refused(model, capsys):
    assert main("rules", [*model, "--backend", "graph"]) == 2
    assert "not a transition parser" in capsys.readouterr().err
