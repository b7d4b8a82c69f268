"""The first values: functions by tag, and the attachment matrix summed over functions."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from parsers.lingpars.lexicon.numbering import ROOT, Floats, Ints, Lexicon, Text, Trees
from parsers.lingpars.matrix.candidates import Candidates
from treebank.compiled import kernel

WINDOW = 50
_REACHES = (1, 2, 3, 4, 6, 9, 14, 22)
_SPANS = ("1", "2", "3", "4", "5-6", "7-9", "10-14", "15-22", "23+")
DISTANCES = ("root", *(f"{side} {span}" for side in ("left", "right") for span in _SPANS))
_OFFSETS = np.arange(-WINDOW, WINDOW + 1)
_CLASSES = 1 + np.searchsorted(_REACHES, abs(_OFFSETS)) + len(_SPANS) * (_OFFSETS > 0)
NEARER = 3

_MOST_FUNCTIONS, _FUNCTION_SHARE = 20, 0.0005
_MOST_ARCS, _ARC_SHARE = 32, 0.001


def distances(text: Text, words: Ints, heads: Ints) -> Ints:
    """The index into `DISTANCES` of each arc: on which side its head stands, and how far."""
    classes = _CLASSES.take(heads - words + WINDOW, mode="clip")
    found: Ints = classes * (text.columns["coarse"][heads] != ROOT)
    return found


@dataclass(frozen=True)
class Matrix:
    """The counts behind the first values.

    `functions` is `[tags, functions]` and `coarse_functions` `[coarse tags, functions]`. `arcs`
    and `chances` are `[functions, head's coarse tag, distance, nearer words of that tag]`.
    """

    functions: Ints
    coarse_functions: Ints
    arcs: Ints
    chances: Ints

    @classmethod
    def count(cls, lexicon: Lexicon, text: Text, gold: Trees) -> Self:
        """Count over the labelled words, and every word in their window as a chance."""
        tags, coarse = text.columns["tag"], text.columns["coarse"]
        size = lexicon.size("function")
        by_tag = np.zeros((lexicon.size("tag"), size), np.int64)
        by_coarse = np.zeros((lexicon.size("coarse"), size), np.int64)
        labelled = np.flatnonzero(gold.functions)
        np.add.at(by_tag, (tags[labelled], gold.functions[labelled]), 1)
        np.add.at(by_coarse, (coarse[labelled], gold.functions[labelled]), 1)
        arcs, chances = np.zeros((2, size, len(by_coarse), len(DISTANCES), NEARER), np.int64)
        roots = text.roots[text.sentences]
        _count(arcs, chances, coarse, roots, gold.heads, gold.functions, _CLASSES)
        return cls(by_tag, by_coarse, arcs, chances)

    def open_functions(self, text: Text) -> Candidates:
        """Each word's functions by its tag, backing off to its coarse tag and then to all words."""
        size = len(self.coarse_functions)
        pairs = text.columns["tag"][text.words] * size + text.columns["coarse"][text.words]
        kinds, kind_of = np.unique(pairs, return_inverse=True)
        overall = self.coarse_functions.sum(axis=0) + 0.01
        overall[0] = 0
        values = _backed_off(self.coarse_functions, overall / overall.sum(), 1)[kinds % size]
        values = _backed_off(self.functions[kinds // size], values, 5)
        least = np.sort(values, axis=1)[:, -_MOST_FUNCTIONS:][:, :1]
        open_ = (values >= least) & (values >= _FUNCTION_SHARE * values.max(axis=1, keepdims=True))
        rows, functions = np.nonzero(open_[kind_of])
        words, chosen = text.words[rows], values[kind_of[rows], functions]
        return Candidates(words, np.zeros_like(words), functions, chosen).valued(chosen)

    @cached_property
    def rates(self) -> Floats:
        """Arcs over chances, backing off to distance times liking for that tag on that side."""

        def pooled(counts: Ints) -> Ints:
            sides = np.add.reduceat(counts.sum(3, keepdims=True), [0, 1, 1 + len(_SPANS)], axis=2)
            return np.repeat(sides, [1, len(_SPANS), len(_SPANS)], axis=2)

        arcs, chances = self.arcs.sum(1, keepdims=True), self.chances.sum(1, keepdims=True)
        by_place = (arcs + 0.01) / (chances + 1)
        affinity = (pooled(self.arcs) + 0.3) / (pooled(self.chances * by_place) + 0.3)
        rates: Floats = (self.arcs + 5 * np.minimum(by_place * affinity, 1)) / (self.chances + 5)
        # A function of the root is never given under a word, nor the other way round.
        rates[:, :, 0] *= self.arcs[:, :, 0].any(axis=(1, 2), keepdims=True)
        rates[:, :, 1:] *= self.arcs[:, :, 1:].any(axis=(1, 2, 3), keepdims=True)
        return rates

    def open_arcs(self, text: Text, functions: Candidates, root_function: int) -> Candidates:
        """Each word's best labelled heads, valued by function value times attachment rate.

        The paper's Vfa of a head is the sum over its candidates.
        """
        room = (2 * WINDOW + 1) * len(self.rates)
        found, worth = (
            np.empty((3, len(text) * _MOST_ARCS), np.int64),
            np.empty(len(text) * _MOST_ARCS),
        )
        used = _fill(
            found,
            worth,
            np.empty((2, room), np.int64),
            np.empty(room),
            self.rates,
            text.columns["coarse"],
            text.roots[text.sentences],
            functions.bounds(text),
            functions.functions,
            functions.values,
            root_function,
            _CLASSES,
        )
        words, heads, labels = found[:, :used]
        return Candidates(words, heads, labels, worth[:used]).valued(worth[:used])


def _backed_off(counts: Ints, prior: Floats, strength: float) -> Floats:
    shares: Floats = (counts + strength * prior) / (counts.sum(axis=1, keepdims=True) + strength)
    return shares


@kernel
def _count(
    arcs: Ints,
    chances: Ints,
    coarse: Ints,
    roots: Ints,
    heads: Ints,
    functions: Ints,
    classes: Ints,
) -> None:
    passed = np.zeros(arcs.shape[1], np.int64)
    for word in range(len(coarse)):
        if heads[word] == 0 or functions[word] == 0:
            continue
        chances[functions[word], ROOT, 0, 0] += 1
        arcs[functions[word], ROOT, 0, 0] += heads[word] == roots[word]
        for step in (-1, 1):
            passed[:] = 0
            head = word + step
            while coarse[head] > ROOT and abs(head - word) <= WINDOW:
                tag, distance = coarse[head], classes[head - word + WINDOW]
                chances[functions[word], tag, distance, passed[tag]] += 1
                arcs[functions[word], tag, distance, passed[tag]] += heads[word] == head
                passed[tag] = min(passed[tag] + 1, NEARER - 1)
                head += step


@kernel
def _fill(
    found: Ints,
    worth: Floats,
    cells: Ints,
    row: Floats,
    rates: Floats,
    coarse: Ints,
    roots: Ints,
    bounds: Ints,
    functions: Ints,
    values: Floats,
    root_function: int,
    classes: Ints,
) -> int:
    """Put the candidates' words, heads and functions in `found` and their values in `worth`.

    Returns their number. `cells` and `row` are working space for those of one word.
    """
    most, share, room = _MOST_ARCS, _ARC_SHARE, len(row)
    passed = np.zeros(rates.shape[1], np.int64)
    used = 0
    for word in range(len(coarse)):
        if coarse[word] <= ROOT:
            continue
        # A trace of a root reading, so that no word is left without candidates.
        cells[0, 0], cells[1, 0], row[0] = roots[word], root_function, 1e-12
        size, top = 1, row[0]
        # The root, and then outwards to the left and to the right.
        for step in (0, -1, 1):
            for tag in range(len(passed)):
                passed[tag] = 0
            head = word + step if step else roots[word]
            while step == 0 or (coarse[head] > ROOT and abs(head - word) <= WINDOW):
                tag, distance = coarse[head], classes[head - word + WINDOW] if step else 0
                for at in range(bounds[word], bounds[word + 1]):
                    value = values[at] * rates[functions[at], tag, distance, passed[tag]]
                    if value > max(share * top, 1e-8):
                        cells[0, size], cells[1, size], row[size] = head, functions[at], value
                        size, top = size + 1, max(top, value)
                if step == 0:
                    break
                passed[tag] = min(passed[tag] + 1, NEARER - 1)
                head += step
        # Raise the bar until few enough candidates pass it.
        least, count = share * top / 1.3, room
        while count > most and least < top:
            least, count = min(least * 1.3, top), 0
            for at in range(size):
                count += row[at] >= least
        stop = used + most
        for at in range(size):
            if row[at] >= least and used < stop:
                found[0, used], found[1, used], found[2, used] = word, cells[0, at], cells[1, at]
                worth[used] = row[at]
                used += 1
    return used
