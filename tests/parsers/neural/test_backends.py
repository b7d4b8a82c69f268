"""What both neural backends promise."""

import json
import logging
from dataclasses import replace

import numpy as np
import pytest
import torch

from parsers.graph import GraphParser
from parsers.neural import training
from parsers.transition import TransitionParser
from tests.parsers.neural.samples import SMALL, demo_parser, demo_part, sentence_of
from treebank import NO_HEAD, ArcweaveError, Example, Training, Tree, UsageError

pytestmark = pytest.mark.parametrize("kind", [GraphParser, TransitionParser])
TINY = {**SMALL, "epochs": "2"}


def sentences():
    return [sentence for sentence, _ in demo_part("test")]


def lists(parser):
    return [arcs.to_lists() for arcs in parser.parse(sentences())]


def check(arcs, words):
    tree = arcs.tree()
    assert len(tree) == words and tree.complete and tree.fault() is None
    assert tree.heads.count(0) == 1
    for word, row in enumerate(arcs.to_lists(), 1):
        assert len({arc[:2] for arc in row}) == len(row)
        assert all(0 <= arc.head <= words and arc.head != word for arc in row)
        assert all((arc.head == 0) == (arc.deprel == "root") for arc in row)
        probabilities = [arc.probability for arc in row]
        assert probabilities[1:] == sorted(probabilities[1:], reverse=True)
        assert min(probabilities) > 0 and sum(probabilities) < 1 + 1e-5


def test_learns_and_has_the_right_arc_among_its_alternatives(kind):
    parser, test = demo_parser(kind), demo_part("test")
    first = training.attachment_score(parser, test)
    offered = [
        (head, deprel) in {arc[:2] for arc in row}
        for (_, tree), rows in zip(test, lists(parser), strict=True)
        for head, deprel, row in zip(tree.heads, tree.deprels, rows, strict=True)
    ]
    assert first > 0.6 and np.mean(offered) > first + 0.05


def test_any_sentence_gets_a_tree(kind):
    odd = [sentence_of("NOUN"), sentence_of("_ _ _"), sentence_of("Zz Qq", "a|b Case=Odd")]
    batch = [*sentences(), *odd, sentence_of("DET NOUN VERB ADP NOUN PUNCT " * 60)]
    for sentence, arcs in zip(batch, demo_parser(kind).parse(batch), strict=True):
        check(arcs, len(sentence))
    assert demo_parser(kind).parse([]) == []


def test_a_parse_does_not_depend_on_its_companions(kind):
    parser = demo_parser(kind)
    for sentence, among in list(zip(sentences(), parser.parse(sentences()), strict=True))[:8]:
        [alone] = parser.parse([sentence])
        assert alone.tree() == among.tree()
        assert np.allclose(alone.probabilities[:, 0], among.probabilities[:, 0], atol=1e-3)


def test_missing_columns_cost_little(kind):
    def bare(sentence):
        blank = ("_",) * len(sentence)
        return replace(sentence, lemmas=blank, xpos=blank, feats=blank)

    parser, test = demo_parser(kind), demo_part("test")
    without = training.attachment_score(parser, [Example(bare(s), tree) for s, tree in test])
    assert without > training.attachment_score(parser, test) - 0.1


def test_saving_and_loading_change_nothing(kind, tmp_path):
    demo_parser(kind).save(tmp_path)
    assert lists(kind.load(tmp_path, {})) == lists(demo_parser(kind))
    with pytest.raises(UsageError, match="fixed in training"):
        kind.load(tmp_path, {"hidden": "8"})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 99}, "newer"),
        ({"vocabulary": {}}, "network.json"),
        ({"settings": {"hidden": 0}}, "network.json"),
        ({"settings": {"hidden": 8}}, "weights.safetensors"),
    ],
)
def test_a_damaged_model_is_named(kind, tmp_path, change, message):
    demo_parser(kind).save(tmp_path)
    path = tmp_path / "network.json"
    path.write_text(json.dumps(json.loads(path.read_bytes()) | change))
    with pytest.raises(ArcweaveError, match=message):
        kind.load(tmp_path, {})


def test_the_seed_decides_the_model_and_leaves_torch_alone(kind):
    before = torch.get_rng_state()
    one, again, other = (
        lists(kind.fit(demo_part("train")[:5], [], Training(seed), TINY)) for seed in (1, 1, 2)
    )
    assert one == again != other
    assert torch.equal(before, torch.get_rng_state())


def test_several_roots_and_foreign_labels(kind):
    gold = Example(sentence_of("N V Z"), Tree((2, 0, 0), ("Sb", "Pred", "AuxK")))
    parser = kind.fit([gold] * 3, [], Training(), {**SMALL, "epochs": "60"})
    assert parser.parse([gold.sentence])[0].tree() == gold.tree


def test_learns_from_partial_trees_alone(kind, caplog):
    sentence = sentence_of("DET NOUN VERB")
    halves = Tree((2, NO_HEAD, 0), ("det", "_", "root")), Tree((NO_HEAD, 3, 0), ("_", "nsubj", "_"))
    with caplog.at_level(logging.INFO, "arcweave"):
        train = [Example(sentence, tree) for tree in halves]
        parser = kind.fit(train, [], Training(), {**SMALL, "epochs": "60"})
    assert parser.parse([sentence])[0].tree() == Tree((2, 3, 0), ("det", "nsubj", "root"))
    assert ("2 of 2 trees are partial" in caplog.text) == (kind is TransitionParser)


def test_a_treebank_of_one_word(kind):
    one = [Example(sentence_of("INTJ"), Tree((0,), ("root",)))]
    check(kind.fit(one, one, Training(), TINY).parse([sentence_of("A B C")])[0], 3)


def test_stops_when_dev_gets_worse(kind, monkeypatch, caplog):
    scores, seen = iter([0.5, 0.9, 0.5, 0.5]), []

    def score(backend, _):
        seen.append(backend.network.labeller.output.weight.detach().clone())
        return next(scores)

    monkeypatch.setattr(f"{kind.__module__}.attachment_score", score)
    few = demo_part("train")[:3]
    with caplog.at_level(logging.INFO, "arcweave"):
        parser = kind.fit(few, few, Training(), {**SMALL, "epochs": "16"})
    assert "stopped after 75%" in caplog.text
    assert torch.equal(parser.network.labeller.output.weight, seen[1].half().float())


def test_pretrained_vectors_carry_over_to_unseen_words(kind, tmp_path):
    def example(word, deprel):
        return Example(
            replace(sentence_of("X Y"), forms=(word, "go")), Tree((2, 0), (deprel, "root"))
        )

    path = tmp_path / "vectors.txt"
    path.write_text("cat 1 0\ndog 1 .1\nemu 1 .05\nnow 0 1\nthen .1 1\nsoon .05 1\n")
    labels = {"cat": "nsubj", "dog": "nsubj", "now": "advmod", "then": "advmod"}
    train = [example(*pair) for pair in labels.items()]
    kind.fit(train, [], Training(vectors=path), {**SMALL, "epochs": "60"}).save(tmp_path)
    path.unlink()
    unseen = [example("emu", "nsubj"), example("soon", "advmod")]
    assert training.attachment_score(kind.load(tmp_path, {}), unseen) == 1


@pytest.mark.parametrize(
    ("run", "options", "message"),
    [
        (Training(device="abacus"), {}, "device 'abacus'"),
        (Training(device="cuda:99"), {}, "device 'cuda:99'"),
        (Training(), {"dropout": "1"}, "'dropout' is from"),
        (Training(), {"layers": "0"}, "'layers' is from"),
    ],
)
def test_bad_requests_are_refused(kind, run, options, message):
    with pytest.raises(UsageError, match=message):
        kind.fit(demo_part("train"), [], run, options)


def test_a_treebank_without_arcs_is_refused(kind):
    with pytest.raises(ArcweaveError, match="nothing to learn"):
        kind.fit([Example(sentence_of("X"), Tree((NO_HEAD,), ("_",)))], [], Training(), {})
