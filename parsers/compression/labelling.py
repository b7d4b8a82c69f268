"""Fitting the labels of a grammar's rules to those of a treebank."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from parsers.compression.alphabet import lemma_of
from parsers.compression.engine import Derivation, Engine, gold_heads
from treebank import NO_HEAD, Example, Sentence
from treebank.labels import universal
from treebank.sentence import BLANK, features

# An exception must mend this many more labels than it spoils, which keeps chance out.
_LEAST_GAIN = 3
_MOST_CUES = 3
CUES = (
    *("tag", "case", "head tag", "lemma", "first dependent", "last dependent"),
    *("feats", "head feats", "head lemma"),
)

Exceptions = Sequence[tuple[str, Mapping[str, str]]]


def _cues(sentences: Sequence[Sentence], derivation: Derivation) -> dict[str, Callable[[int], str]]:
    """What may tell a rule's labels apart, each as a function of a word's index in the batch."""
    forms = [form for sentence in sentences for form in sentence.forms] + [""]
    lemmas = [lemma for sentence in sentences for lemma in sentence.lemmas] + [""]
    tags = [tag for sentence in sentences for tag in sentence.upos] + [""]
    feats = [feats for sentence in sentences for feats in sentence.feats] + [BLANK]
    # Index -1 is the root, or a dependent that is not there.
    indices = np.where(derivation.is_word, derivation.is_word.cumsum() - 1, -1)
    heads = indices[derivation.places[derivation.is_word, 0]].tolist()
    first, last = [-1] * len(forms), [-1] * len(forms)
    for word, head in enumerate(heads):
        if word > head:
            last[head] = word
        elif first[head] < 0:
            first[head] = word

    def lemma(word: int) -> str:
        return lemma_of(forms[word], lemmas[word])

    cues: tuple[Callable[[int], str], ...] = (
        tags.__getitem__,
        lambda word: features(feats[word]).get("Case", ""),
        lambda word: tags[heads[word]],
        lemma,
        lambda word: lemma(first[word]),
        lambda word: lemma(last[word]),
        feats.__getitem__,
        lambda word: feats[heads[word]],
        lambda word: lemma(heads[word]),
    )
    return dict(zip(CUES, cues, strict=True))


@dataclass(frozen=True)
class Labelling:
    """Each rule's usual label, and its exceptions: for some cues, the label that a value brings.

    A later cue overrules an earlier one. A rule that is not listed keeps the grammar's label.
    """

    usual: Mapping[str, str]
    exceptions: Mapping[str, Exceptions]

    @classmethod
    def learn(cls, engine: Engine, examples: Sequence[Example], derivation: Derivation) -> Self:
        """Learn from the arcs of `derivation` whose head is right."""
        gold = [deprel for example in examples for deprel in example.tree.deprels]
        heads = gold_heads(examples)
        right = np.flatnonzero((derivation.heads[:, 0] == heads) & (heads != NO_HEAD))
        words: dict[str, list[int]] = defaultdict(list)
        renamed: dict[str | None, Counter[str]] = defaultdict(Counter)
        for word, number in zip(right.tolist(), derivation.rules[right, 0].tolist(), strict=True):
            if gold[word] != BLANK:
                words[engine.rules[number].name].append(word)
                renamed[engine.rules[number].label][gold[word]] += 1
        known = Counter(label for label in gold if label != BLANK)
        usual, exceptions = {}, {}
        cues = _cues([example.sentence for example in examples], derivation)
        for rule in engine.rules:
            if rule.label is None or not known:
                continue
            # The grammar's own label, or its nearest match here, has the first vote.
            near = [label for label in (rule.label, universal(rule.label)) if label in known]
            votes = Counter(near[:1] or [(renamed[rule.label] or known).most_common(1)[0][0]])
            votes.update(gold[word] for word in words[rule.name])
            usual[rule.name] = votes.most_common(1)[0][0]
            if found := _exceptions(words[rule.name], gold, usual[rule.name], cues):
                exceptions[rule.name] = found
        return cls(usual, exceptions)

    def of(self, names: Mapping[str, str]) -> Self:
        """The labels of some rules. `names` maps a new name to the one that is known here."""
        return type(self)(
            {new: self.usual[old] for new, old in names.items() if old in self.usual},
            {new: self.exceptions[old] for new, old in names.items() if old in self.exceptions},
        )

    def labels(
        self, engine: Engine, sentences: Sequence[Sentence], derivation: Derivation
    ) -> tuple[NDArray[np.int32], tuple[str, ...]]:
        """The label of every candidate, as an index into the names that come with them."""
        usual = [self.usual.get(rule.name, rule.label or BLANK) for rule in engine.rules]
        odd = [
            label for each in self.exceptions.values() for _, to in each for label in to.values()
        ]
        index = {label: at for at, label in enumerate(sorted({*usual, *odd} - {BLANK}))}
        rules = derivation.rules
        labels = np.array([index.get(label, 0) for label in usual] or [0], np.int32)[rules]
        if self.exceptions:
            cues = _cues(sentences, derivation)
            fired = np.where(derivation.heads[:, 0] == NO_HEAD, -1, rules[:, 0])
            for number, rule in enumerate(engine.rules):
                for cue, to in self.exceptions.get(rule.name, ()):
                    words = np.flatnonzero(fired == number).tolist()
                    for word, value in zip(words, map(cues[cue], words), strict=True):
                        if value in to:
                            labels[word, 0] = index[to[value]]
        return labels, tuple(index)


def _exceptions(
    words: Sequence[int], gold: Sequence[str], usual: str, cues: Mapping[str, Callable[[int], str]]
) -> Exceptions:
    """Greedily, the cues that mend most of one rule's labels."""
    wanted, given = [gold[word] for word in words], [usual] * len(words)
    if len(words) - wanted.count(usual) < _LEAST_GAIN:
        return []
    values = {name: list(map(cue, words)) for name, cue in cues.items()}
    found = []
    for _ in range(_MOST_CUES):
        offers = {name: _mended(column, wanted, given) for name, column in values.items()}
        best = max(offers, key=lambda name: offers[name][0])
        if not (to := offers[best][1]):
            break
        found.append((best, to))
        given = [to.get(value, label) for value, label in zip(values[best], given, strict=True)]
    return found


def _mended(
    values: Sequence[str], wanted: Sequence[str], given: Sequence[str]
) -> tuple[int, dict[str, str]]:
    """The exceptions that one cue allows, and what they gain beyond their price."""
    right = Counter(v for v, a, b in zip(values, wanted, given, strict=True) if a == b)
    gain, to = 0, {}
    for (value, label), count in Counter(zip(values, wanted, strict=True)).most_common():
        if value not in to and count - right[value] >= _LEAST_GAIN:
            to[value] = label
            gain += count - right[value] - _LEAST_GAIN + 1
    return gain, to
