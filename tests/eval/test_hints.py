from eval.comparison import Gold
from eval.hints import case_hints, subtype_hints
from treebank import Tree


def trees(labels):
    return [Tree(tuple(range(len(labels.split()))), tuple(labels.split()))]


def test_labels_in_another_case_are_pointed_out():
    gold = Gold.of(trees("root obj obj"))
    [hint] = case_hints(gold, trees("ROOT Obj:x Obj"))
    assert "(Obj for obj, ROOT for root; 3 in all)" in hint
    assert not case_hints(gold, trees("root obj:X IOBJ"))


def test_ignored_subtypes_are_pointed_out_in_sud_only():
    assert subtype_hints(Gold.of(trees("root comp:obj")))
    assert not subtype_hints(Gold.of(trees("root comp:obj"), subtypes=True))
    assert not subtype_hints(Gold.of(trees("root compound:prt")))
