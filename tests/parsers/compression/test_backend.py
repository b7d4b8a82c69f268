"""Training, probabilities, labels and storage."""

import logging
import shutil
from dataclasses import replace

import numpy as np
import pytest

from eval.scores import score
from parsers.compression import CompressionParser
from tests.parsers.compression.sentences import sentence
from treebank import NO_HEAD, ArcweaveError, Example, Sentence, Training, Tree, UsageError
from treebank.reading import read_treebank


def read(path):
    return [record.example for record in read_treebank(path)]


def fit(train, **options):
    return CompressionParser.fit(train, [], Training(), options)


def parse(parser, examples):
    return parser.parse([example.sentence for example in examples])


def scores(parser, gold, **how):
    return score([e.tree for e in gold], [arcs.tree() for arcs in parse(parser, gold)], **how)


@pytest.fixture(scope="module")
def train(demo):
    return read(demo / "train.conllu")


@pytest.fixture(scope="module")
def dev(demo):
    return read(demo / "dev.conllu")


@pytest.fixture(scope="module")
def english(train):
    return fit(train, grammar="english")


def test_training_says_which_grammar_it_chose(train, caplog):
    with caplog.at_level(logging.INFO, "arcweave"):
        fit(train[:70])
    assert "chose the english grammar" in caplog.text
    assert "induced" in caplog.text


def test_arcs_keep_their_contract(english, dev):
    words = [word for arcs in parse(english, dev) for word in arcs.to_lists()]
    assert any(len(word) > 2 for word in words)
    for word in words:
        further = [arc.probability for arc in word[1:]]
        assert further == sorted(further, reverse=True)
        assert len({arc[:2] for arc in word}) == len(word)
        assert sum(arc.probability for arc in word) <= 1


def test_a_probability_is_the_rules_smoothed_precision(tmp_path):
    (tmp_path / "g").write_text("format 1\na: dep:DET head:NOUN -> det\nb: dep:NOUN -> root")
    words = sentence("the/DET cat/NOUN")
    trees = [Tree((2, 0), ("det", "root"))] * 3 + [Tree((0, 0), ("root", "root"))]
    parser = fit([Example(words, tree) for tree in trees], grammar=str(tmp_path / "g"))
    overall = (7 + 2 * 0.8) / (8 + 2)
    expected = [(3 + 2 * overall) / 6, (4 + 2 * overall) / 6]
    assert parser.parse([words])[0].probabilities[:, 0] == pytest.approx(expected, abs=1e-4)


def test_labels_follow_the_treebank(train, dev):
    def relabelled(examples):
        for words, tree in examples:
            pairs = zip(tree.deprels, words.lemmas, strict=True)
            labels = ("Art" if lemma == "the" else label.upper() for label, lemma in pairs)
            yield Example(words, replace(tree, deprels=tuple(labels)))

    parser = fit(list(relabelled(train)), grammar="english")
    result = scores(parser, list(relabelled(dev)), subtypes=True)
    assert result.las > 0.9 * result.uas > 70
    assert not any(label.islower() for label in parse(parser, dev)[0].deprels)


def test_training_sets_the_head_direction():
    words = sentence("cat/NOUN mat/NOUN on/ADP fish/NOUN eats/VERB")
    gold = [
        Example(sentence("mat/NOUN on/ADP sits/VERB"), Tree((3, 1, 0), ("obl", "case", "root"))),
    ]
    assert parse(CompressionParser.from_grammar("universal"), gold)[0].tree() != gold[0].tree
    assert fit(gold, grammar="universal").parse([words])[0].tree().heads[2] == 2


def test_a_model_outlives_its_grammar_files(tmp_path, train, dev):
    (files := tmp_path / "files").mkdir()
    (files / "g").write_text('format 1\ninclude "words"\ninclude english\n')
    (files / "words").write_text("format 1\nclass months = brumaire\n")
    parser = fit(train[:50], grammar=str(files / "g"))
    parser.save(tmp_path)
    shutil.rmtree(files)
    loaded = CompressionParser.load(tmp_path, {})
    assert [a.to_lists() for a in parse(loaded, dev)] == [a.to_lists() for a in parse(parser, dev)]
    with pytest.raises(UsageError, match="fixed in training"):
        CompressionParser.load(tmp_path, {"grammar": "romance"})
    (tmp_path / "compression.json").write_text('{"format": 1, "grammar": 3}')
    with pytest.raises(ArcweaveError, match="damaged"):
        CompressionParser.load(tmp_path, {})


def test_odd_input(english, dev):
    long = Sentence(
        *(column * 400 for column in zip(*[("a", "a", "NOUN", "_", "_")] * 5, strict=True))
    )
    blank = Sentence(*[("_", "_")] * 5)
    assert english.parse([]) == []
    trees = [arcs.tree() for arcs in english.parse([sentence("Go/VERB"), blank, long])]
    assert [len(tree) for tree in trees] == [1, 2, 2000]
    assert all(tree.fault() is None and tree.heads.count(0) == 1 for tree in trees)


@pytest.mark.parametrize("grammar", ["best", "induced"])
def test_tiny_and_partial_treebanks(grammar):
    words = sentence("de/Art/bep|sg kat/N slaapt/V")
    trees = Tree((2, NO_HEAD, 0), ("det", "_", "ROOT")), Tree((0, 3, 0), ("ROOT", "_", "ROOT"))
    arcs = fit([Example(words, tree) for tree in trees], grammar=grammar).parse([words])[0]
    assert set(arcs.tree().deprels) <= {"det", "ROOT", "_"}
    assert np.isfinite(arcs.probabilities).all()


def test_a_grammar_without_rules_abstains(tmp_path, dev):
    (tmp_path / "g").write_text("format 1\n")
    parser = fit(dev, grammar=str(tmp_path / "g"))
    assert all(word == [] for word in parse(parser, dev)[0].to_lists())


@pytest.mark.parametrize(
    ("grammar", "treebank", "target"),
    [("english", "en_pud", 84), ("romance", "pt_pud", 86), ("romance", "fr_sequoia", 88)],
)
def test_written_grammars_hold_their_accuracy(shared, grammar, treebank, target):
    gold = read(shared / "treebanks" / treebank / "dev.conllu")
    parser = CompressionParser.from_grammar(grammar)
    assert scores(parser, gold, punctuation=False).unlabelled.f1 > target
