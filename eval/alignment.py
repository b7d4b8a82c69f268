"""Laying a system's trees over gold's words when the two are tokenised differently."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise

from eval.comparison import UNALIGNED
from eval.scores import Retrieval
from eval.tags import tag_scores
from treebank import Tree
from treebank.alignment import Stretch, stretches, word_pairs
from treebank.alignment.tokens import tokens_of, words_of, written
from treebank.record import Record
from treebank.sentence import BLANK

Span = tuple[int, int]


@dataclass(frozen=True)
class Projection:
    """A system's trees over gold's words, and the labels of its words that match none.

    A head with no counterpart in the gold sentence is out of range, and so always wrong.
    `segmentation` scores tokens, words and sentences, and is empty if the words are gold's.
    `tags` scores `upos`, `xpos`, `feats` and `lemmas`. `warnings` tell where the text is not
    gold's, so that the official scorer would give no score.
    """

    trees: list[Tree]
    spurious: list[str] = field(default_factory=list)
    segmentation: dict[str, Retrieval] = field(default_factory=dict)
    tags: dict[str, Retrieval] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def project(gold: Sequence[Record], system: Sequence[Record]) -> Projection:
    """Match words as the CoNLL 2018 scorer does, and also across slips and gaps in the text."""
    ours, theirs = ([record.sentence for record in side] for side in (gold, system))
    totals = sum(map(len, gold)), sum(map(len, system))
    if [sentence.forms for sentence in ours] == [sentence.forms for sentence in theirs]:
        tags = tag_scores(ours, theirs, enumerate(range(totals[0])))
        return Projection([record.tree for record in system], tags=tags)
    aligned = list(stretches(gold, system))
    pairs = list(word_pairs(aligned))
    tokens, sentences = _segmentation(aligned, gold, system)
    return Projection(
        *_trees(gold, system, {other: word for word, other in pairs}),
        {"tokens": tokens, "words": Retrieval.of(len(pairs), *totals), "sentences": sentences},
        tag_scores(ours, theirs, pairs),
        list(_warnings(aligned, system)),
    )


def _trees(
    gold: Sequence[Record], system: Sequence[Record], matches: Mapping[int, int]
) -> tuple[list[Tree], list[str]]:
    """`matches` gives the gold word of a system word, both numbered through their files."""
    places = [(at, word) for at, record in enumerate(gold) for word in range(len(record))]
    heads = [[UNALIGNED] * len(record) for record in gold]
    deprels = [[BLANK] * len(record) for record in gold]
    spurious = []
    for start, record in zip(accumulate(map(len, system), initial=0), system, strict=False):
        numbers = range(start, start + len(record))
        found = [places[matches[n]] if n in matches else None for n in numbers]
        for place, head, deprel in zip(found, record.tree.heads, record.tree.deprels, strict=True):
            if place is None:
                spurious.append(deprel)
                continue
            at, word = place
            if head > 0:
                parent = found[head - 1] if head <= len(found) else None
                head = parent[1] + 1 if parent and parent[0] == at else len(gold[at]) + 1
            heads[at][word], deprels[at][word] = head, deprel
    return [Tree(tuple(h), tuple(d)) for h, d in zip(heads, deprels, strict=True)], spurious


def _segmentation(
    aligned: Sequence[Stretch], gold: Sequence[Record], system: Sequence[Record]
) -> tuple[Retrieval, Retrieval]:
    """The scores of tokens and of sentences, which are right if they span the same characters."""
    tokens: tuple[list[Span], list[Span]] = [], []
    start = 0
    for ours, theirs, spelling in aligned:
        for spans, own in zip(tokens, (ours, theirs), strict=True):
            bounds = list(accumulate(map(len, map(spelling or written, own)), initial=start))
            spans += pairwise(bounds)
            if spelling is None:
                start = bounds[-1]
        start = bounds[-1]
    sentences = [
        [
            (spans[first][0], spans[after - 1][1])
            for first, after in pairwise(accumulate(map(len, map(tokens_of, side)), initial=0))
        ]
        for spans, side in zip(tokens, (gold, system), strict=True)
    ]
    return _shared(*tokens), _shared(*sentences)


def _shared(gold: Sequence[Span], system: Sequence[Span]) -> Retrieval:
    return Retrieval.of(len(set(gold) & set(system)), len(gold), len(system))


def _warnings(aligned: Sequence[Stretch], system: Sequence[Record]) -> Iterator[str]:
    """What differs from gold's text, if anything does, and the first place."""
    differing = [at for at, stretch in enumerate(aligned) if stretch.spelling is not written]
    if not differing:
        return
    gaps = [stretch for stretch in aligned if stretch.spelling is None]
    missing = sum(len(words_of(gap.ours)) for gap in gaps)
    extra = sum(len(words_of(gap.theirs)) for gap in gaps)
    cause = "the text differs from gold's, first here, so udeval would give no score; "
    if gaps:
        cause += f"unaligned words count as wrong ({missing:,} of gold's, {extra:,} of this file's)"
    else:
        cause += "words that are only spelt differently were aligned"
    word = sum(len(words_of(stretch.theirs)) for stretch in aligned[: differing[0]])
    for record in system:
        if word < len(record) or record is system[-1]:
            yield str(record.error(cause, min(word + 1, len(record))))
            return
        word -= len(record)
