"""Induced grammars: what they find, how they are written, and how far they are trusted."""

import random

import numpy as np

from parsers.compression import CompressionParser
from parsers.compression.engine import Engine
from parsers.compression.induction import induce
from parsers.compression.reading import parse_grammar
from parsers.compression.rule_growing import count_bits
from parsers.compression.selection import f_score
from tests.parsers.compression.sentences import sentence
from treebank import Example, Sentence, Training, Tree


def verb_final(rng):
    """Nouns, with an adjective that agrees before or after, and then their verb."""
    words, heads = [], []
    for case in rng.sample(["Nom", "Acc", "Dat"], rng.randint(1, 3)):
        phrase = [f"n/NOUN/Case={case}", f"a/ADJ/Case={case}"][: rng.randint(1, 2)]
        rng.shuffle(phrase)
        noun = len(words) + 1 + phrase[0].startswith("a")
        heads += [noun if word.startswith("a") else None for word in phrase]
        words += phrase
    labels = ["amod" if head else "obl" for head in heads]
    tree = Tree((*(head or len(words) + 1 for head in heads), 0), (*labels, "root"))
    return Example(sentence(" ".join([*words, "v/VERB"])), tree)


def test_an_invented_language_is_learned_with_its_agreement():
    rng = random.Random(1)
    train, new = ([verb_final(rng) for _ in range(200)] for _ in range(2))
    text = induce(train)
    grammar = parse_grammar(text)
    assert f_score(Engine(grammar), new) == 100
    assert "agree Case" in text
    assert len(grammar.rules) < 15
    assert induce(train) == text


def test_odd_tags_lemmas_features_and_labels_are_written_so_that_they_read_back():
    forms, tags = ('"', "\\", "#"), ("$(", "dep", "N:x")
    words = Sentence(forms, forms, tags, ("_",) * 3, ("bare", "Number[psor]=a b", "tag=*"))
    gold = [Example(words, Tree((2, 3, 0), ("keep", "a->b", "ROOT")))] * 30
    parser = CompressionParser(Engine(parse_grammar(induce(gold))))
    assert parser.parse([words])[0].tree() == gold[0].tree


def test_rules_induced_from_noise_are_not_trusted():
    rng = random.Random(2)

    def noise():
        words = " ".join(f"w{rng.randrange(40)}/NOUN/F={rng.randrange(30)}" for _ in range(2))
        heads = rng.choice([(2, 0), (0, 1)])
        return Example(sentence(words), Tree(heads, tuple("x" if h else "root" for h in heads)))

    options = {"grammar": "induced"}
    parser = CompressionParser.fit([noise() for _ in range(1500)], [], Training(), options)
    arcs = parser.parse([noise().sentence for _ in range(300)])
    assert abs(np.mean([each.probabilities[:, 0] for each in arcs]) - 0.5) < 0.07


def test_bits_are_counted_as_numpy_counts_them():
    rng = np.random.default_rng(1)
    facts, good = rng.integers(0, 256, (50, 3), np.uint8), rng.random(50) < 0.4
    rows = np.arange(0, 50, 2)
    bits = np.unpackbits(facts, axis=1, bitorder="little")[rows]
    expected = [bits[~good[rows]].sum(axis=0), bits[good[rows]].sum(axis=0)]
    assert np.array_equal(count_bits(facts, good, rows), expected)
