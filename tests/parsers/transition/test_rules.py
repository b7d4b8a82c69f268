"""Constraint rules, label patterns, and the switches that use them."""

from collections import Counter

import pytest

from parsers.neural.training import attachment_score
from parsers.transition import TransitionParser
from parsers.transition.bonuses import RuleWeights
from parsers.transition.patterns import PatternLabeller, pattern_lines, patterns_of
from parsers.transition.rules import ConstraintRules
from parsers.transition.settings import RULES_USED
from parsers.transition.static_oracle import static_oracle
from tests.parsers.neural.samples import SMALL, demo_parser, demo_part, sentence_of
from treebank import ArcweaveError, Example, Training, Tree, UsageError
from treebank.labels import LabelScheme


def test_figure_6_and_equation_1():
    rules = ConstraintRules(2, 2)
    for _ in range(3):
        rules.count(("ROOT", "NOUN", "VERB", "PREP"), static_oracle([2, 0, 2]))
    rules.count(("ROOT", "NOUN", "VERB"), static_oracle([2, 0]))
    assert [line for line in rules.relation_lines(1) if line.startswith("(VERB, NOUN")] == [
        "(VERB, NOUN, [VERB, PREP, NOUN, ROOT], 3)\t0.75",
        "(VERB, NOUN, [VERB, -, NOUN, ROOT], 1)\t0.25",
    ]


def test_figure_7_and_equation_2():
    rules = ConstraintRules(4, 3)
    for heads, times in [([2, 0], 5), ([2, 0, 2], 10)]:
        for _ in range(times):
            rules.count(("ROOT", "NOUN", "VERB", "NOUN"), static_oracle(heads))
    assert list(rules.subtree_lines(1)) == [
        "NOUN, (25, [])\t1",
        "VERB, (10, [NOUN, NOUN])\t0.6667",
        "VERB, (5, [NOUN])\t0.3333",
    ]


def test_patterns_use_the_tags_between_and_back_off():
    near, far = ("ROOT", "VERB", "NOUN"), ("ROOT", "VERB", "ADP", "DET", "NOUN")
    trees = {
        near: Tree((0, 1), ("root", "obj")),
        far: Tree((0, 4, 4, 1), ("root", "case", "det", "obl")),
    }
    patterns = Counter([*patterns_of(near, trees[near])] * 9 + [*patterns_of(far, trees[far])] * 3)
    assert "VERB, [ADP, DET], NOUN, obl, 3\tafter" in pattern_lines(patterns, 1)
    scheme = LabelScheme.learn([*trees.values()])
    labeller = PatternLabeller(patterns, scheme)

    def label(tags, head, dependent):
        shares = labeller.probabilities(tags, head, dependent)
        assert shares.sum() == pytest.approx(1)
        return scheme.deprels[shares.argmax()]

    assert (label(near, 1, 2), label(far, 1, 4)) == ("obj", "obl")
    assert label(("ROOT", "VERB", "NEW", "DET", "NOUN"), 1, 4) == "obl"
    assert label(("ROOT", "NEW", "NOUN"), 1, 2) == "obj"
    assert label(near, 0, 2) == "root" != label(near, 2, 1)


@pytest.mark.parametrize(
    "options",
    [
        {"variant": "cdd"},
        {"variant": "sdd"},
        {"variant": "s-cd"},
        {"search": "agenda"},
        {"search": "agenda", "variant": "s-cd"},
        {"labeller": "patterns"},
        {"beam": "1"},
    ],
    ids=str,
)
def test_switches_need_no_retraining(tmp_path, options):
    usual, test = demo_parser(TransitionParser), demo_part("test")
    usual.save(tmp_path)
    switched = TransitionParser.load(tmp_path, options)
    assert attachment_score(switched, test) > 0.55
    before, after = (
        parser.parse([sentence for sentence, _ in test]) for parser in (usual, switched)
    )
    assert [arcs.to_lists() for arcs in before] != [arcs.to_lists() for arcs in after]
    assert all(arcs.tree().fault() is None for arcs in after)


@pytest.mark.parametrize("search", ["beam", "agenda"])
def test_rules_that_help_on_dev_get_more_weight(search):
    train, dev = demo_part("train"), demo_part("dev")
    untaught = TransitionParser.fit(train, [], Training(), {"epochs": "1", "encoder": "off"})
    untaught.network.oracle.output.weight.data.zero_()
    fitted, least = (untaught.fitted_weights(part, search)["s-cd"] for part in (dev, []))
    assert fitted > least


def test_a_stored_model_parses_with_the_weights_of_the_search_in_use(tmp_path):
    usual, sentences = demo_parser(TransitionParser), [e.sentence for e in demo_part("test")]

    def trees(search, beam, agenda):
        weights = {
            name: dict.fromkeys(RULES_USED, RuleWeights(weight, weight))
            for name, weight in (("beam", beam), ("agenda", agenda))
        }
        TransitionParser(usual.network, usual.settings, usual.rulebook, weights).save(tmp_path)
        parser = TransitionParser.load(tmp_path, {"search": search, "variant": "s-cd"})
        return [arcs.tree() for arcs in parser.parse(sentences)]

    assert trees("agenda", 50, 0) == trees("agenda", 0, 0) != trees("agenda", 0, 50)
    assert trees("beam", 0, 50) == trees("beam", 0, 0) != trees("beam", 50, 0)


@pytest.mark.parametrize(("reach", "heads"), [("0", (3, 0, 2)), ("1", (2, 0, 2))])
def test_the_plain_mlp_crosses_arcs_unless_it_is_arc_standard(reach, heads):
    gold = Example(sentence_of("ADJ VERB NOUN"), Tree((3, 0, 2), ("amod", "root", "obj")))
    options = {**SMALL, "epochs": "40", "encoder": "off", "reach": reach}
    parser = TransitionParser.fit([gold] * 3, [], Training(), options)
    assert parser.parse([gold.sentence])[0].tree().heads == heads


def test_bad_switches_and_damaged_rules_are_refused(tmp_path):
    demo_parser(TransitionParser).save(tmp_path)
    with pytest.raises(UsageError, match="'beam' is from 1"):
        TransitionParser.load(tmp_path, {"beam": "0"})
    path = tmp_path / "rules.json.xz"
    path.write_bytes(path.read_bytes()[:50])
    with pytest.raises(ArcweaveError, match=r"rules\.json\.xz: missing, truncated"):
        TransitionParser.load(tmp_path, {"variant": "sdd"}).parse([sentence_of("A B")])
