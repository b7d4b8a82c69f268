import json
from itertools import product

from treebank import NO_HEAD
from treebank.barriers import BarrierTable, TagPair
from treebank.reading import read_treebank


def test_an_arc_counts_each_item_once_and_roots_and_gaps_not_at_all():
    table = BarrierTable.count([("DAANP", "dmmsp", [4, NO_HEAD, 4, 0, 4])])
    far, near, back = TagPair("D", "N", True), TagPair("A", "N", True), TagPair("P", "N", False)
    assert table == BarrierTable({far: 1, near: 1, back: 1}, {far: {"m": 1}, near: {}, back: {}})


def test_barriers_equal_a_search_of_the_treebank_in_every_form(demo):
    trees = [(r.sentence.upos, r.tree.heads) for r in read_treebank(demo / "dev.conllu")]
    arcs = [
        ((tags[word], tags[head - 1], head > word), tags[word + 1 : head - 1] + tags[head:word])
        for tags, heads in trees
        for word, head in enumerate(heads)
        if head
    ]
    table = BarrierTable.count((tags, tags, heads) for tags, heads in trees)
    assert BarrierTable.from_json(json.loads(json.dumps(table.to_json()))) == table
    tags = ["NOUN", "VERB", "DET", "ADJ", "PUNCT", "unseen"]
    for evidence in (1, 10):
        rows, blocked = table.compile(tags, tags, evidence)
        assert 0 < blocked.sum() < blocked.size
        for dependent, head, rightward, item in product(range(6), range(6), (0, 1), range(6)):
            pair = TagPair(tags[dependent], tags[head], bool(rightward))
            passed = [between for own, between in arcs if own == pair]
            expected = len(passed) >= evidence and not any(tags[item] in own for own in passed)
            assert table.blocks(pair, tags[item], evidence) == expected
            assert blocked[rows[dependent, head, rightward], item] == expected
