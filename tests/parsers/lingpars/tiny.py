"""Tiny treebanks in a short notation, and the pieces of LingPars learned from them."""

from typing import NamedTuple

import numpy as np

from parsers.lingpars.contexts.inventory import Inventory
from parsers.lingpars.contexts.keys import Contexts
from parsers.lingpars.contexts.word_features import WordFeatures
from parsers.lingpars.lexicon.numbering import Lexicon, Text, Trees
from parsers.lingpars.lexicon.tag_statistics import TagStatistics
from parsers.lingpars.matrix.candidates import Candidates
from parsers.lingpars.matrix.ngrams import Ngrams
from parsers.lingpars.settings import Settings
from treebank import Example, Sentence, Tree

DOGS = "dogs/NOUN/2/nsubj bark/VERB/0/root"
THE_DOGS = "the/DET/2/det dogs/NOUN/3/nsubj bark/VERB/0/root"
CHASE = "dogs/NOUN/2/nsubj chase/VERB/0/root cats/NOUN/2/obj"


def example(line):
    """Words are written FORM/UPOS/HEAD/DEPREL, and perhaps /FEATS."""
    words = [[*word.split("/"), "_"][:5] for word in line.split()]
    forms, upos, heads, deprels, feats = zip(*words, strict=True)
    blank = ("_",) * len(forms)
    return Example(
        Sentence(forms, blank, upos, blank, feats), Tree(tuple(map(int, heads)), deprels)
    )


class Tiny(NamedTuple):
    """In the first sentence of a text, word `n` is at place `n + 1`."""

    lexicon: Lexicon
    text: Text
    gold: Trees

    @classmethod
    def learn(cls, *lines):
        return cls(Lexicon.learn(list(map(example, lines)), Settings()), None, None).read(*lines)

    def read(self, *lines):
        sentences, trees = zip(*map(example, lines), strict=True)
        text = self.lexicon.encode(sentences, Settings())
        return Tiny(self.lexicon, text, self.lexicon.encode_trees(text, trees))

    def number(self, field, name):
        return self.lexicon.names[field].index(name)

    def named(self, field, flags):
        return {name for name, flag in zip(self.lexicon.names[field], flags, strict=True) if flag}

    @property
    def statistics(self):
        return TagStatistics.learn(*self)

    def candidates(self, *rows):
        """From (word, head, deprel, value) in the first sentence; a head of None is left open."""
        words, heads, deprels, values = zip(*rows, strict=True)
        return Candidates(
            np.array(words) + 1,
            np.array([0 if head is None else head + 1 for head in heads]),
            np.array([self.number("function", deprel) for deprel in deprels]),
            np.array(values, float),
        )

    def certain(self):
        """The gold trees as candidates."""
        words = self.text.words
        heads, functions = self.gold.heads[words], self.gold.functions[words]
        return Candidates(words, heads, functions, np.ones(len(words)))

    def listed(self, candidates):
        """The inverse of `candidates`, as a dictionary of values."""
        names = self.lexicon.names["function"]
        rows = zip(*vars(candidates.only(slice(None))).values(), strict=True)
        return {(w - 1, h - 1 if h else None, names[f]): value for w, h, f, value in rows}

    def tree(self, trees):
        heads, functions = (column[self.text.words].tolist() for column in trees)
        return [(h - 1, self.lexicon.deprels[f - 1]) for h, f in zip(heads, functions, strict=True)]

    def contexts(self, line, candidates):
        """The contexts of `candidates` in `line`, whose own tree stands for the first pass's."""
        statistics, (_, text, _) = self.statistics, (read := self.read(line))
        ngrams = (
            Ngrams.learn(symbols, self.gold.heads)
            for symbols in (self.text.columns["tag"], self.gold.functions)
        )
        features = WordFeatures.of_text(text, statistics).with_functions(
            text, statistics, read.certain()
        )
        chosen = text.spread(np.arange(len(text.words)), -1)
        punctuation = self.lexicon.is_punctuation(text)
        features = features.with_tree(text, statistics, punctuation, read.certain(), chosen)
        return Contexts(Inventory(self.lexicon, statistics, *ngrams), text, features, candidates)


def spelled(contexts, template):
    return [contexts.inventory.spell(template, key) for key in contexts.keys(template).tolist()]
