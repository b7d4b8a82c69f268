"""What holds for any grammar, tried on seeded random ones."""

import random

import pytest

from parsers.compression import CompressionParser
from parsers.compression.reading import parse_grammar
from tests.parsers.compression import slow
from tests.parsers.compression.sentences import engine, heads, sentence
from treebank import NO_HEAD, ArcweaveError

TAGS = ("NOUN", "VERB", "ADJ")
CONDITIONS = ("A=x", "A!=y", "A=x,z", "B=*", "B!=*", "has=p", "deprel=*", "C=a", 'form~"[ab]"')
ACTIONS = ("add A=y", "add B=x,y", "add A=_", "correct tag=VERB", "correct dep lemma=c")
PAIR_ACTIONS = ("keep", "keep", "agree A", "agree A B", "inherit A tag", "inherit lemma as C B")


def word_test(rng):
    tag, condition = rng.choice(TAGS), rng.choice(CONDITIONS)
    tests = [tag, "_", "_", f"!{tag}", f"[{condition}]", f"[{tag} | {condition}]", '!"c"']
    return rng.choice([*tests, f"{tag}[{condition}]", f"({tag} | {rng.choice(TAGS)})"])


def context(rng, depth=0):
    parts = []
    for _ in range(rng.choice([1, 2] if depth else [0, 0, 0, 1, 1, 2])):
        part = rng.choice([word_test(rng)] * 8 + ["^", "$"])
        if depth < 2 and rng.random() < 0.25:
            part = f"({context(rng, depth + 1)} | {context(rng, depth + 1)})"
        parts.append(part + rng.choice(["", "?", "*", "*", "+"]))
    return " ".join(parts)


def random_grammar(rng):
    lines = []
    for number in range(rng.randint(1, 8)):
        if rng.random() < 0.3:
            lines.append(f"stage s {rng.choice(['', 'restart'])}")
        if rng.random() < 0.7:
            roles = rng.sample(["dep", "head"], 2)
            actions = [rng.choice("pq"), *rng.sample(ACTIONS + PAIR_ACTIONS, rng.randint(0, 3))]
        else:
            roles, actions = ["dep"], [rng.choice(["root", "reduce", *ACTIONS])]
        if rng.random() < 0.3:
            core = rng.choice(roles) + rng.choice(["", f":{word_test(rng)}"])
            actions.append(f"{rng.choice(['if', 'unless'])} {context(rng)} {core} {context(rng)}")
        pattern = "".join(f"{context(rng)} {role}:{word_test(rng)} " for role in roles)
        lines.append(f"r{number}: {pattern}{context(rng)} -> {'; '.join(actions)}")
    return lines


def random_sentence(rng, most):
    feats = ("_", "A=x", "A=y", "A=x,y|B=x", "B=y", "A=w")
    words = (map(rng.choice, ("abc", TAGS, feats)) for _ in range(rng.randint(1, most)))
    return sentence(" ".join(map("/".join, words)))


def test_the_compiled_matcher_equals_the_slow_one():
    rng, firings = random.Random(1), 0
    for _ in range(400):
        lines = random_grammar(rng)
        compiled = engine(*lines)
        batch = [random_sentence(rng, 9) for _ in range(3)]
        for each, arcs in zip(batch, CompressionParser(compiled).parse(batch), strict=True):
            log = [(compiled.rules[rule].name, dep) for rule, dep, _ in compiled.firings([each])]
            assert (list(arcs.tree().heads), log) == slow.parse(compiled.grammar, each), lines
            firings += len(log)
    assert firings > 3000


def test_any_grammar_ends_with_no_cycle_and_no_second_head():
    rng = random.Random(2)
    for _ in range(100):
        compiled, long = engine(*random_grammar(rng)), random_sentence(rng, 300)
        arcs = CompressionParser(compiled).parse([long])[0]
        attached = [dep for rule, dep, _ in compiled.firings([long]) if compiled.rules[rule].label]
        assert arcs.tree().fault() is None
        assert arcs.tree().heads.count(0) <= 1
        assert sorted(attached) == [w for w, h in enumerate(arcs.tree().heads, 1) if h != NO_HEAD]
        assert arcs.tree().heads == tuple(compiled.derive([long]).heads[:, 0])


def test_patterns_that_would_make_a_backtracking_matcher_hang():
    words = f"{'a' * 5000}/NOUN " * 2000
    nested = "r: dep:_ ((NOUN+)+ | (NOUN? NOUN?)*)* head:VERB -> p"
    wildcards = 's: dep:[form~"*a*a*a*a*a*a*a*a*a*a*b"] head:_ -> p'
    assert set(heads(words, nested, wildcards)) == {NO_HEAD}


def test_definitions_cannot_grow_without_bound():
    doubling = [f"define D{n + 1} = D{n} | D{n}" for n in range(100)]
    with pytest.raises(ArcweaveError, match="too large"):
        engine('define D0 = "a"', *doubling)


def test_a_damaged_grammar_is_read_or_refused_with_its_place():
    rng, refused = random.Random(3), 0
    for _ in range(1000):
        text = list("\n".join(["format 1", *random_grammar(rng)]))
        text[rng.randrange(len(text))] = rng.choice(["", *'()[]|!*"@:;=~#\\\n\t é'])
        try:
            parse_grammar("".join(text), "g")
        except ArcweaveError as error:
            assert str(error).startswith("g:")
            refused += 1
    assert 100 < refused < 1000
