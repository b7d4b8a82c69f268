"""Heads for the words that even the relaxed run left over: by coarse tags, or else the root."""

import numpy as np

from parsers.lingpars.lexicon.numbering import ROOT, Lexicon, Text, Trees
from parsers.lingpars.matrix.initial import WINDOW, Matrix, distances


def complete(text: Text, trees: Trees, lexicon: Lexicon, matrix: Matrix, by_tags: bool) -> None:
    """Give every word of `trees` a head, in place.

    A sentence without a root takes its first loose word. Any other goes where its coarse tag
    most often attaches if `by_tags`, and failing that to the root, or to the word that holds it.
    """
    heads, functions = trees
    coarse = text.columns["coarse"]
    for word in text.words[heads[text.words] == 0].tolist():
        root, length = text.roots[text.sentences[word]], text.lengths[text.sentences[word]]
        places = np.arange(root + 1, root + length + 1)
        tops = places[heads[places] == root]
        heads[word], functions[word] = root, lexicon.root_function
        if not len(tops):
            continue
        if lexicon.single_root:
            heads[word], functions[word] = tops[0], lexicon.word_function
        if by_tags:
            near = places[abs(places - word) <= WINDOW]
            shares = matrix.coarse_functions[coarse[word]]
            spans = distances(text, np.full_like(near, word), near)
            values = matrix.rates[:, coarse[near], spans, 0].T * shares
            totals = values.sum(axis=1)
            for at in np.argsort(-totals, kind="stable")[: np.count_nonzero(totals)]:
                above = near[at]
                while above != word and coarse[above] > ROOT:
                    above = heads[above]
                if above != word:
                    heads[word], functions[word] = near[at], values[at].argmax()
                    break
