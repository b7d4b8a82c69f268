import numpy as np
import pytest

from parsers.lingpars.contexts import topology
from parsers.lingpars.matrix.ngrams import Ngrams
from tests.parsers.lingpars.tiny import CHASE, THE_DOGS, Tiny, spelled

LONG = (
    "the/DET/2/det dogs/NOUN/3/nsubj/Number=Plur chase/VERB/0/root/Number=Plur cats/NOUN/3/obj "
    "in/ADP/7/case the/DET/7/det park/NOUN/3/obl/Number=Sing and/CCONJ/9/cc bark/VERB/3/conj "
    "./PUNCT/3/punct"
)


@pytest.fixture(scope="module")
def tiny():
    return Tiny.learn(*[LONG] * 5)


def test_only_endocentric_ngrams_are_learned():
    tiny = Tiny.learn(*["dogs/NOUN/2/nsubj chase/VERB/0/root the/DET/4/det cats/NOUN/2/obj"] * 5)
    ngrams = Ngrams.learn(tiny.gold.functions, tiny.gold.heads)
    names = tiny.lexicon.names["function"]
    found = {
        " ".join(names[symbol] for symbol in ngrams.symbols(row)): count
        for row, count in enumerate(ngrams.counts)
    }
    assert found == dict.fromkeys(
        ["nsubj root", "det obj", "root det obj", "nsubj root det obj"], 5
    )


def test_a_function_is_supported_by_the_longest_ngram_that_it_completes():
    tiny = Tiny.learn(*[THE_DOGS, CHASE] * 5, "det/DET/2/det obj/NOUN/0/root")
    asked = tiny.candidates(*[(2, None, deprel, 0.5) for deprel in ("nsubj", "obj")])
    assert spelled(tiny.contexts(THE_DOGS, asked), "function_ngram support") == [
        ["det [nsubj] root", "3"],
        ["(none)", "0"],
    ]


def test_the_ends_of_a_tag_ngram_are_context_only():
    tiny = Tiny.learn(*[THE_DOGS] * 5)
    contexts = tiny.contexts(THE_DOGS, tiny.read(THE_DOGS).certain())
    assert spelled(contexts, "tag_ngram") == [["(none)"], ["DET [NOUN] VERB"], ["(none)"]]


def test_only_a_central_arc_gets_the_second_ngram_table(tiny):
    line = "chase/VERB/0/root cats/NOUN/1/obj in/ADP/5/case the/DET/5/det park/NOUN/1/obl"
    arcs = tiny.candidates((3, 4, "case", 0.5), (3, 5, "case", 0.5))
    chain = "VERB NOUN [ADP] DET NOUN"
    found = spelled(tiny.contexts(line, arcs), "arc_ngram central_ngram")
    assert found == [[chain, chain], [chain, "(none)"]]


@pytest.mark.parametrize(
    ("part", "to_verb", "to_noun"),
    [
        ("distance", "left 4", "left 3"),
        ("head.lemma", "chase/VERB", "cats/NOUN"),
        ("head.prev.prev.tag", "DET", "NOUN"),
        ("dep.next_verb.lemma", "bark/VERB", "bark/VERB"),
        ("dep.marker.lemma", "in/ADP", "in/ADP"),
        ("dep.first_unmarked.function", "det", "det"),
        ("dep.before.lemma", "cats/NOUN", "cats/NOUN"),
        ("dep.after.lemma", "and/CCONJ", "and/CCONJ"),
        ("head.mother.coarse", "(root)", "VERB"),
        ("head.last.function", "conj", "(none)"),
        ("head.right.function", "obj", "(none)"),
        ("head.stop.tag", "PUNCT:.", "(none)"),
        ("inner.function", "obj", "(none)"),
        ("outer.function", "conj", "(none)"),
        ("kinship", "head", "sibling"),
        ("rim", "within", "apart"),
        ("likeness", "unlike", "tag"),
        ("agreement", "case?,gender?,number≠,person?", "case?,gender?,number?,person?"),
    ],
)
def test_the_contexts_of_two_arcs(tiny, part, to_verb, to_noun):
    arcs = tiny.candidates((7, 3, "obl", 0.5), (7, 4, "obl", 0.5))
    assert spelled(tiny.contexts(LONG, arcs), part) == [[to_verb], [to_noun]]


def test_a_marker_is_guessed_from_functions_before_there_is_a_tree(tiny):
    read = tiny.read(LONG)
    contexts = tiny.contexts(LONG, read.certain())
    links = contexts.word_features.with_functions(read.text, tiny.statistics, read.certain()).links
    assert {p - 1: m - 1 for p, m in enumerate(links["marker"]) if m} == {6: 5, 7: 5, 9: 8}


def test_the_kernels_agree_with_their_definitions():
    random = np.random.default_rng(3)
    words, heads = np.array([(w, h) for w in range(2, 11) for h in range(1, 11) if h != w]).T.copy()
    items, wanted = random.integers(0, 2, 11), random.integers(0, 2, len(words))
    heights, values = random.random(11), random.random(len(words)).astype(np.float32)
    tree = np.array([0, 0, 4, 4, 1, 4, 8, 8, 4, 8, 4])
    narrow = [each.astype(np.int32) for each in (words, heads, wanted)]
    contention = topology.contention(np.array([0, len(words)]), *narrow, values)
    counts = topology.count_between(items, wanted, words, heads)
    highest = topology.highest_between(heights, words, heads)
    siblings = topology.siblings(tree, words, heads)
    lows, highs = np.minimum(words, heads), np.maximum(words, heads)
    for at, (word, head, low, high) in enumerate(zip(words, heads, lows, highs, strict=True)):
        between = range(low + 1, high)
        assert counts[at] == min(3, sum(items[place] == wanted[at] for place in between))
        assert highest[at] == max(between, key=heights.__getitem__, default=0)
        dependents = sorted(np.flatnonzero(tree == head), key=lambda place: abs(place - word))
        inner = [place for place in dependents if place in between]
        outer = [place for place in dependents if (place - word) * (word - head) > 0]
        assert [side[at] for side in siblings] == [[*inner, 0][0], [*outer, 0][0]]
        kinds = (
            ((lows < low) & (low < highs) & (highs < high))
            | ((low < lows) & (lows < high) & (high < highs)),
            (words == head) & (heads == word),
            (words != word) & (heads == head) & (wanted == wanted[at]),
        )
        expected = [values[kind & (values >= 0.05)].sum() for kind in kinds]
        assert contention[:, at] == pytest.approx(expected, rel=1e-5)
