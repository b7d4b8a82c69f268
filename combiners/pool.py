"""Pooling the members' candidates for a batch of sentences into flat arrays."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, groupby
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from combiners.labelling import Labelling
from combiners.underspecified import Votes, specified
from treebank import NO_HEAD, KBestArcs, Sentence, Tree

Indices = NDArray[np.int64]
Proposals = Mapping[str, Sequence[KBestArcs]]
ABSENT = -1
# Among the proposals, the key of the arcs of a format 2 model's tagger, which is no member.
TAGGER_VOTE = "(tagger)"


@dataclass(frozen=True)
class Words:
    """The words of a batch, numbered through from 0."""

    starts: Indices  # [sentences + 1]
    first: Indices  # [words] the first word of each word's sentence
    tag: Indices  # [words] into `tags`
    tags: tuple[str, ...]  # the last stands for the root
    tag_confidence: NDArray[np.float32]  # [words] the tagger's probability, 1 for a given tag
    forms: Sequence[str]  # [words]

    @classmethod
    def of(cls, sentences: Sequence[Sentence]) -> Self:
        lengths = np.array([len(sentence) for sentence in sentences], np.int64)
        starts = np.concatenate([[0], lengths.cumsum()])
        upos = list(chain.from_iterable(sentence.upos for sentence in sentences))
        index = {tag: number for number, tag in enumerate(sorted(set(upos)))}
        tag = np.fromiter(map(index.__getitem__, upos), np.int64, len(upos))
        sure = chain.from_iterable(s.tag_confidence or (1.0,) * len(s) for s in sentences)
        confidence = np.fromiter(sure, np.float32, len(upos))
        forms = list(chain.from_iterable(sentence.forms for sentence in sentences))
        return cls(starts, starts[:-1].repeat(lengths), tag, (*index, "<root>"), confidence, forms)

    def __len__(self) -> int:
        return len(self.tag)

    @cached_property
    def position(self) -> Indices:
        """Each word's number in its sentence, from 1."""
        return np.arange(len(self)) - self.first + 1

    @cached_property
    def length(self) -> Indices:
        """The length of each word's sentence."""
        lengths = np.diff(self.starts)
        return lengths.repeat(lengths)

    def head_tag(self, word: Indices, head: Indices) -> Indices:
        return np.where(head > 0, self.tag[self.first[word] + head - 1], len(self.tags) - 1)

    def key(self, word: Indices, head: Indices) -> Indices:
        """A number for each unlabelled arc that sorts by word, then by head."""
        return word * (int(self.length.max(initial=0)) + 1) + head


@dataclass(frozen=True)
class Pool:
    """Each distinct (word, head, label) that a member proposed, sorted in that order."""

    words: Words
    members: tuple[str, ...]
    deprels: tuple[str, ...]
    rule_names: tuple[str, ...]
    labelling: Labelling
    word: Indices  # [candidates]
    head: Indices  # [candidates]
    label: Indices  # [candidates] into `deprels`
    probability: NDArray[np.float32]  # [members, candidates]
    rank: Indices  # [members, candidates] 0 for the member's own choice, or ABSENT
    rule: Indices  # [members, candidates] into `rule_names`, 0 for none
    evidence: Proposals  # arcs that speak for candidates, and propose none

    def __len__(self) -> int:
        return len(self.word)

    @cached_property
    def attachment(self) -> Indices:
        """A running number that candidates with the same word and head share."""
        fresh = np.diff(self.words.key(self.word, self.head), prepend=-1) > 0
        return np.cumsum(fresh, dtype=np.int64) - 1

    def over_labels(self, values: NDArray[Any]) -> NDArray[Any]:
        """For each candidate, the sum of `values` over all labels of its word and head."""
        return np.bincount(self.attachment, values)[self.attachment]

    def over_words(self, values: NDArray[Any]) -> NDArray[Any]:
        """For each candidate, the sum of `values` over all candidates of its word."""
        return np.bincount(self.word, values)[self.word]

    def among(self, members: Sequence[str]) -> Self:
        """The same candidates, with the votes of these members only."""
        if tuple(members) == self.members:
            return self
        rows = [self.members.index(name) for name in members]
        votes = self.probability[rows], self.rank[rows], self.rule[rows]
        return replace(
            self, members=tuple(members), probability=votes[0], rank=votes[1], rule=votes[2]
        )

    def matches(self, gold: Sequence[Tree]) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Which candidates are gold arcs, and which words have a gold head and label at all."""
        index = {deprel: number for number, deprel in enumerate(self.deprels)}
        deprels = [deprel for tree in gold for deprel in tree.deprels]
        heads = np.array([head for tree in gold for head in tree.heads], np.int64)
        labels = np.array([index.get(deprel, ABSENT) for deprel in deprels], np.int64)
        known = (heads != NO_HEAD) & np.array([deprel != "_" for deprel in deprels], np.bool_)
        return (heads[self.word] == self.head) & (labels[self.word] == self.label), known


def pool_arcs(
    sentences: Sequence[Sentence],
    proposals: Proposals,
    labelling: Labelling | None = None,
    foreign: Collection[str] = (),
) -> Pool:
    """Pool a batch. A label that cannot stand on its arc, such as `root` under a word, is mended.

    Without a treebank's `labelling`, one is guessed from the proposals. The `foreign` members
    propose no candidates.
    """
    words = Words.of(sentences)
    evidence = {name: arcs for name, arcs in proposals.items() if name in (TAGGER_VOTE, *foreign)}
    proposals = {name: arcs for name, arcs in proposals.items() if name not in evidence}
    labels: dict[str, int] = {}
    rules = {"": 0}
    parts = [_votes(at, arcs, words, labels, rules) for at, arcs in enumerate(proposals.values())]
    votes = Votes(*map(np.concatenate, zip(*parts, strict=True)))
    member, word, head, label, rank, rule, probability = specified(votes, list(labels))
    if labelling is None:
        labelling = Labelling.guess(list(labels), label, head == 0)

    barred = np.array([[not labelling.allows(d, root) for root in (False, True)] for d in labels])
    for entry in np.flatnonzero(barred.reshape(-1, 2)[label, (head == 0).view(np.int8)]):
        at = slice(entry, entry + 1)
        tags = words.tags[words.tag[word[entry]]], words.tags[words.head_tag(word[at], head[at])[0]]
        mended = labelling.filler(*tags) if head[entry] else labelling.root
        label[entry] = labels.setdefault(mended, len(labels))

    # Sorted labels make ties fall the same way whatever else is in the batch.
    deprels = tuple(sorted(labels))
    label = np.argsort([labels[deprel] for deprel in deprels])[label]
    keys = words.key(word, head) * len(deprels) + label
    _, first, candidate = np.unique(keys, return_index=True, return_inverse=True)
    shape = len(parts), len(first)
    cell = member * len(first) + candidate
    summed = np.bincount(cell, probability, shape[0] * shape[1]).reshape(shape)
    ranks, fired = np.full(shape, ABSENT), np.zeros(shape, np.int64)
    # Backwards, so that where mending merged two of a member's arcs, the better one stands.
    ranks.flat[cell[::-1]], fired.flat[cell[::-1]] = rank[::-1], rule[::-1]
    names = tuple(proposals), deprels, tuple(rules)
    arcs = word[first], head[first], label[first]
    return Pool(words, *names, labelling, *arcs, summed.astype(np.float32), ranks, fired, evidence)


def is_mute(proposal: Sequence[KBestArcs]) -> bool:
    """Whether a member abstains on every word."""
    return all((arcs.heads == NO_HEAD).all() for arcs in proposal)


def _votes(
    member: int,
    proposed: Sequence[KBestArcs],
    words: Words,
    labels: dict[str, int],
    rules: dict[str, int],
) -> Votes:
    """One member's candidates, with labels and rules renumbered through the shared tables."""
    none = np.zeros(0, np.int64)
    parts = [Votes(none, none, none, none, none, none, np.zeros(0, np.float32))]
    offset = 0
    for (_, deprels, names), group in groupby(proposed, _layout):
        run = list(group)
        heads = np.concatenate([arcs.heads for arcs in run])
        word, rank = np.nonzero(heads != NO_HEAD)
        label = _renumber(
            np.concatenate([arcs.labels for arcs in run])[word, rank], deprels, labels
        )
        rule = np.zeros_like(word)
        if names:
            fired = np.concatenate([arcs.rules for arcs in run if arcs.rules is not None])
            rule = _renumber(fired[word, rank], names, rules)
        probability = np.concatenate([arcs.probabilities for arcs in run])[word, rank]
        head = heads[word, rank].astype(np.int64)
        own = np.full_like(word, member)
        parts.append(Votes(own, word + offset, head, label, rank, rule, probability))
        offset += len(heads)
    votes = Votes(*map(np.concatenate, zip(*parts, strict=True)))
    # A word that heads itself is a slip of an outside parser, and no candidate.
    sound = votes.head != words.position[votes.word]
    return votes if sound.all() else votes.where(sound)


def _layout(arcs: KBestArcs) -> tuple[int, tuple[str, ...], tuple[str, ...]]:
    return arcs.heads.shape[1], arcs.deprels, () if arcs.rules is None else arcs.rule_names


def _renumber(numbers: NDArray[np.int32], names: Sequence[str], table: dict[str, int]) -> Indices:
    shared = np.array([table.setdefault(name, len(table)) for name in names], np.int64)
    return shared[numbers]
