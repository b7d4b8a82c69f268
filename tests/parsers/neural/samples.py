"""Small inputs and brute-force answers for the tests of the neural backends."""

from functools import cache
from itertools import product
from pathlib import Path

from treebank import Sentence, Training, Tree
from treebank.reading import read_treebank

SMALL = {"epochs": "6", "hidden": "24", "layers": "1"}


@cache
def demo_part(part):
    path = Path(__file__).parents[3] / "demo" / f"{part}.conllu"
    return [record.example for record in read_treebank(path)]


@cache
def demo_parser(kind):
    return kind.fit(demo_part("train"), demo_part("dev")[:10], Training(), SMALL)


def sentence_of(tags, feats=None):
    """Words that are their own lemmas and tags."""
    tags = tuple(tags.split())
    blank = ("_",) * len(tags)
    return Sentence(tags, tags, tags, blank, tuple(feats.split()) if feats else blank)


@cache
def all_trees(words, single_root=False):
    return [
        heads
        for heads in product(range(words + 1), repeat=words)
        if not Tree(heads, ("_",) * words).fault() and (heads.count(0) == 1 or not single_root)
    ]
