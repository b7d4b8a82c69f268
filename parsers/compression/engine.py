"""Running a grammar over sentences."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from parsers.compression.alphabet import Alphabet
from parsers.compression.cascade import Table, run_cascade
from parsers.compression.grammar import Grammar, Rule
from parsers.compression.program import Program
from treebank import NO_HEAD, Example, Sentence

# A stage's first rule, the one after its last, and whether it restarts.
Bounds = tuple[int, int, bool]
STRETCH = 50


class Derivation:
    """A batch of sentences in the course of compression, with `width` candidates a word.

    Arrays run over places: each sentence's start, its words and its end. `edges` gives the place
    of each start, which also stands for the root. `links[place]` are the nearest places to the
    left and right that are not reduced, `tops` leads to the top of each partial tree, and
    `places[place, rank]` is a candidate head that the rule `sources[place, rank]` proposed.
    """

    def __init__(self, alphabet: Alphabet, sentences: Sequence[Sentence], width: int = 1) -> None:
        self.words = alphabet.encode(sentences)
        sizes = np.array([len(sentence) + 2 for sentence in sentences], np.int64)
        self.edges = np.concatenate([[0], sizes.cumsum()]).astype(np.int64)
        self.tops = np.arange(len(self.words), dtype=np.int64)
        self.links = np.stack([self.tops - 1, self.tops + 1], axis=1)
        self.links[self.edges[:-1], 0] = self.links[self.edges[1:] - 1, 1] = NO_HEAD
        self.is_word = (self.links != NO_HEAD).all(axis=1)
        self.starts = np.repeat(self.edges[:-1], sizes)
        self.places = np.full((len(self.words), width), NO_HEAD, np.int64)
        self.sources = np.zeros_like(self.places)
        self._spans = {restart: _spans(self.edges.tolist(), restart) for restart in (False, True)}

    def advance(self, program: Program, stages: Sequence[Bounds], room: int = 0) -> Table:
        """Apply `stages`, and return up to `room` firings as rows of (rule, dependent, head)."""
        log, firings = np.empty((room, 3), np.int64), 0
        arrays = self.words, self.links, self.tops, self.places, self.sources
        for stage in stages:
            spans = self._spans[stage[2]]
            firings += run_cascade(*program.tables, stage, spans, *arrays, log[firings:])
        return log[:firings]

    @property
    def heads(self) -> Table:
        """Shape `[words, width]`: the candidate heads as word numbers, 0 or `NO_HEAD`."""
        places = self.places.compress(self.is_word, axis=0)
        return np.asarray(places - self.starts[self.is_word, None] * (places != NO_HEAD), np.int64)

    @property
    def rules(self) -> Table:
        """Shape `[words, width]`: the rule behind each candidate."""
        return self.sources.compress(self.is_word, axis=0)


class Engine:
    """A compiled grammar. `rules` are those in force under `parameters`, in order."""

    def __init__(self, grammar: Grammar, parameters: Mapping[str, str] | None = None) -> None:
        self.grammar = grammar
        self.parameters = {name: values[0] for name, values in grammar.parameters.items()}
        self.parameters.update(parameters or {})
        self.rules: list[Rule] = []
        self._stages: list[Bounds] = []
        for stage in grammar.stages:
            first = len(self.rules)
            self.rules += [r for r in stage.rules if set(r.when) <= self.parameters.items()]
            self._stages.append((first, len(self.rules), stage.restart))
        self._program = Program(Alphabet.of(self.rules), self.rules)

    def derive(self, sentences: Sequence[Sentence], width: int = 1) -> Derivation:
        """Parse, with up to `width` candidates a word."""
        derivation = Derivation(self._program.alphabet, sentences, width)
        derivation.advance(self._program, self._stages)
        return derivation

    def firings(self, sentences: Sequence[Sentence]) -> Table:
        """Every firing in order, as (rule, dependent, head) in the places of a `Derivation`."""
        room = 4 * sum(map(len, sentences)) + 1
        while True:
            derivation = Derivation(self._program.alphabet, sentences)
            if len(log := derivation.advance(self._program, self._stages, room)) < room:
                return log
            room *= 4


def _spans(edges: Sequence[int], restart: bool) -> Table:
    """Where a stage seeks dependents, in turn, as (sentence start, first place, end, next start).

    Restarts grow in number with the sentence, and each sweeps it again. To keep time linear, a
    stage that restarts first goes over a long sentence in overlapping stretches.
    """
    spans = []
    for start, following in pairwise(edges):
        first, end = start + 1, following - 1
        if restart and end - first > 2 * STRETCH:
            lows = range(first, end - STRETCH, STRETCH)
            spans += [(start, low, min(low + 2 * STRETCH, end), following) for low in lows]
        spans.append((start, first, end, following))
    return np.array(spans, np.int64).reshape(-1, 4)


def gold_heads(examples: Sequence[Example]) -> Table:
    """The heads of all words in one row, to set beside `Derivation.heads`."""
    return np.array([head for example in examples for head in example.tree.heads], np.int64)
