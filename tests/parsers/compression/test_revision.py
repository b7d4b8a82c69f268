"""Another grammar beside a trained model."""

from pathlib import Path

import pytest

from parsers.compression import CompressionParser
from parsers.compression.precision import DEFAULT_PRECISION
from tests.parsers.compression.sentences import sentence
from treebank import NO_HEAD, Training, UsageError
from treebank.reading import read_treebank

ROOT = Path(__file__).parents[3]
FORMATS = ROOT / "tests" / "formats"
TINY = (FORMATS / "1" / "tiny.grammar").read_text()
USELESS = "format 1\n" + "".join(f'u{n}: dep:"zz{n}" head:X -> odd{n}\n' for n in range(3))


def arcs(parser, sentences):
    return [own.to_lists() for own in parser.parse(sentences)]


@pytest.fixture(scope="module")
def text(demo):
    return [record.sentence for record in read_treebank(demo / "dev.conllu")]


@pytest.fixture
def revised(tmp_path):
    def revise(parser, grammar):
        (tmp_path / "own.grammar").write_text(grammar)
        return parser.with_grammar(tmp_path / "own.grammar")

    return revise


@pytest.fixture(params=["1", "2"])
def tiny(request):
    return CompressionParser.load(FORMATS / request.param / "model" / "compression", {})


def test_the_same_grammar_and_useless_additions_change_nothing(text, revised):
    english = CompressionParser.load(ROOT / "toolkit" / "english" / "compression", {})
    before = arcs(english, text)
    assert arcs(CompressionParser.from_grammar("english"), text) != before
    assert arcs(english.with_grammar("english"), text) == before
    assert arcs(revised(english, USELESS + "class degree = zz\ninclude english"), text) == before


def test_tuned_parameters_stay(demo, text, revised, tmp_path):
    grammar = "format 1\nparameter p = off | on\nr: dep:DET head:NOUN -> det; when p=on\n"
    (tmp_path / "g").write_text(grammar)
    train = [record.example for record in read_treebank(demo / "dev.conllu")]
    parser = CompressionParser.fit(train, [], Training(), {"grammar": str(tmp_path / "g")})
    assert revised(parser, grammar).engine.parameters == {"p": "on"}
    assert revised(parser, grammar.replace("on", "up")).engine.parameters == {"p": "off"}


def test_an_induced_grammar_can_be_named(demo, tiny):
    train = [record.example for record in read_treebank(demo / "dev.conllu")[:10]]
    parser = CompressionParser.fit(train, [], Training(), {"grammar": "induced"})
    assert parser.with_grammar("induced") is parser
    with pytest.raises(UsageError, match="no grammar 'induced'"):
        tiny.with_grammar("induced")


def test_a_renamed_rule_is_the_same_rule(tiny, text, revised):
    assert arcs(revised(tiny, TINY.replace("article:", "determiner:")), text) == arcs(tiny, text)


def test_only_a_changed_rule_gets_defaults_and_is_stored_so(tiny, revised, tmp_path):
    text = [sentence("the/DET old/ADJ cat/NOUN")]
    parser = revised(tiny, TINY.replace("det; agree Number", "spec"))
    [[[article], adjective, _]] = arcs(parser, text)
    assert article == (3, "spec", pytest.approx(DEFAULT_PRECISION), "article (changed)")
    assert adjective == arcs(tiny, text)[0][1]
    parser.save(tmp_path)
    assert arcs(CompressionParser.load(tmp_path, {}), text) == arcs(parser, text)


def test_a_few_rules_of_ones_own_abstain_elsewhere(tiny, revised):
    parser = revised(tiny, "format 1\nmine: dep:NUM head:NOUN -> nummod")
    [tree] = (own.tree() for own in parser.parse([sentence("the/DET two/NUM cats/NOUN")]))
    assert tree.heads == (NO_HEAD, 3, NO_HEAD)
