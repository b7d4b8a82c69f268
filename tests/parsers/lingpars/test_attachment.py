from dataclasses import replace

import numpy as np
import pytest

from parsers.lingpars.attachment.best_first import attach, ban_roots
from parsers.lingpars.attachment.fallback import complete
from parsers.lingpars.lexicon.tag_statistics import UNLIMITED
from parsers.lingpars.matrix.initial import Matrix
from parsers.lingpars.settings import Settings
from tests.parsers.lingpars.tiny import CHASE, DOGS, THE_DOGS, Tiny

FOUR = "the/DET/2/det dogs/NOUN/3/nsubj chase/VERB/0/root cats/NOUN/3/obj"
ROOT_ARC = 3, 0, "root", 1


@pytest.fixture(scope="module")
def tiny():
    return Tiny.learn(*[FOUR] * 30)


def attached(tiny, rows, statistics=None, single_root=True, **settings):
    text, arcs = tiny.read(FOUR).text, tiny.candidates(*rows)
    chosen = attach(text, arcs, statistics or tiny.statistics, Settings(**settings), single_root)
    return [rows[at][1:3] if at >= 0 else None for at in chosen[text.words]]


def test_a_head_is_worth_the_sum_of_its_functions(tiny):
    first = (1, 2, "det", 0.25), (1, 2, "obj", 0.35), (1, 3, "det", 0.4)
    rest = (2, 3, "nsubj", 1), ROOT_ARC, (4, 3, "obj", 1)
    assert attached(tiny, first + rest)[0] == (2, "obj")


def test_the_weaker_arc_of_a_cycle_gives_way(tiny):
    pair = (1, 2, "det", 0.7), (1, 3, "det", 0.3), (2, 1, "det", 0.8), (2, 3, "det", 0.2)
    assert attached(tiny, (*pair, ROOT_ARC, (4, 3, "obj", 1)))[:2] == [(3, "det"), (1, "det")]


def test_a_second_root_only_where_the_treebank_has_several(tiny):
    rows = (1, 2, "det", 1), (2, 3, "nsubj", 1), ROOT_ARC, (4, 0, "root", 0.9), (4, 3, "obj", 0.1)
    assert attached(tiny, rows, uniqueness=False)[3] == (3, "obj")
    assert attached(tiny, rows, single_root=False, uniqueness=False)[3] == (0, "root")


def test_crossing_is_a_last_resort_unless_the_tag_is_exempt(tiny):
    def head(value, **how):
        first = (1, 2, "det", value), (1, 4, "det", 1 - value)
        return attached(tiny, (*first, (2, 3, "nsubj", 1), ROOT_ARC, (4, 3, "obj", 1)), **how)[0][0]

    exempt = replace(tiny.statistics, exempt=np.equal(tiny.lexicon.names["tag"], "DET"))
    assert head(0.3) == 2
    assert head(0.3, projective=False) == 4
    assert head(0.3, statistics=exempt) == 4
    assert head(0.3, statistics=exempt, exemptions=False) == 2
    assert head(0.01, reruns=0) == 4


def test_a_rerun_lets_a_blocked_word_go_first(tiny):
    # 2 -> 4 crosses 1 -> 3. Word 1 has no way out, and passes 0.7 when 0.6 has grown by 1.1 twice.
    rows = (1, 3, "det", 0.6), (1, 0, "root", 0.4)
    rows += (2, 4, "det", 0.7), (2, 3, "det", 0.3), (3, 4, "det", 1), (4, 0, "root", 1)
    assert attached(tiny, rows, reruns=1)[:2] == [(3, "det"), (4, "det")]
    assert attached(tiny, rows, reruns=2)[:2] == [(3, "det"), (3, "det")]


def test_the_less_certain_of_two_subjects_is_rerun_until_it_yields(tiny):
    rows = (1, 2, "det", 1), (2, 3, "nsubj", 0.9), (2, 3, "obj", 0.1), ROOT_ARC
    rows += (4, 3, "nsubj", 0.6), (4, 3, "obj", 0.4)

    def labels(**settings):
        return [deprel for _, deprel in attached(tiny, rows, **settings)[1::2]]

    # 0.6 * 0.85 ** 2 > 0.4 > 0.6 * 0.85 ** 3
    assert labels() == labels(reruns=3) == ["nsubj", "obj"]
    assert labels(reruns=2) == labels(uniqueness=False) == ["nsubj", "nsubj"]


def test_a_full_head_takes_no_more(tiny):
    statistics = replace(tiny.statistics, capacities=np.ones(tiny.lexicon.size("tag"), int))
    rows = (1, 2, "det", 0.8), (1, 3, "det", 0.2), (2, 4, "det", 1), (3, 2, "obj", 1)
    rows += ((4, 0, "root", 1),)
    assert attached(tiny, rows, statistics, projective=False)[0][0] == 3
    assert attached(tiny, rows, statistics, projective=False, full_heads=False)[0][0] == 2


@pytest.mark.parametrize(("value", "root"), [(0.9, 0), (0.89, 0.7)])
def test_no_root_for_a_verb_with_a_safe_subordinator(tiny, value, root):
    first = (1, 3, "det", value), (1, 2, "det", 1 - value)
    arcs = tiny.candidates(*first, (3, 0, "root", 0.7), (3, 4, "obj", 0.3))
    text = tiny.read(FOUR).text
    verbs, subordinators = (np.arange(len(text)) == place for place in (4, 2))
    assert ban_roots(text, arcs, verbs, subordinators).values[2] == pytest.approx(root)


@pytest.mark.parametrize(("by_tags", "first"), [(True, (2, "det")), (False, (3, "det"))])
def test_loose_words_fall_back_on_coarse_tags_and_then_on_the_root(tiny, by_tags, first):
    _, text, trees = tiny.read(FOUR.replace("DET/2", "DET/-1").replace("VERB/0", "VERB/3"))
    trees.heads[4] = text.roots[0]
    complete(text, trees, tiny.lexicon, Matrix.count(*tiny), by_tags)
    assert tiny.read(FOUR).tree(trees)[0] == first


def test_a_sentence_without_a_root_gets_one(tiny):
    read = tiny.read(FOUR.replace("VERB/0/root", "VERB/-1/_"))
    complete(read.text, read.gold, tiny.lexicon, Matrix.count(*tiny), True)
    assert read.tree(read.gold)[2] == (0, "root")


def test_uniqueness_and_capacities_are_learned():
    twice = "dogs/NOUN/2/nsubj chase/VERB/0/root cats/NOUN/2/obj mice/NOUN/2/obj"
    tiny = Tiny.learn(*[CHASE] * 99, *[THE_DOGS] * 100, twice)
    statistics = tiny.statistics
    assert tiny.named("function", statistics.slots) == {"nsubj", "det", "root"}
    capacities = dict(zip(tiny.lexicon.names["tag"], statistics.capacities.tolist(), strict=True))
    assert [capacities[tag] for tag in ("VERB", "NOUN", "DET")] == [3, 1, UNLIMITED]


def test_exempt_tags_are_those_whose_own_arcs_are_discontinuous():
    split = "big/ADJ/3/amod bark/VERB/0/root dogs/NOUN/2/nsubj"
    tiny = Tiny.learn(split, split, *[DOGS] * 5)
    assert tiny.named("tag", tiny.statistics.exempt) == {"ADJ"}


def test_markers_are_learned_without_the_labels_of_universal_dependencies():
    line = "in/P/3/Prep the/D/3/Art park/N/5/Adv the/D/5/Art dogs/N/0/Top"
    tiny = Tiny.learn(*[line] * 20)
    assert tiny.named("function", tiny.statistics.markers) == {"Prep"}
