"""What is known around each word when a pass begins: likely functions, and later a whole tree."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from parsers.lingpars.lexicon.numbering import ROOT, Flags, Ints, Text
from parsers.lingpars.lexicon.tag_statistics import TagStatistics
from parsers.lingpars.matrix.candidates import Candidates
from treebank.compiled import kernel

_MARKER_REACH = 7
_CERTAINTIES = (0.5, 0.75, 0.92)


@dataclass(frozen=True)
class WordFeatures:
    """Arrays over places: `columns` describe a word, and `links` lead to another, or to 0."""

    columns: dict[str, Ints]
    links: dict[str, Ints]

    @classmethod
    def of_text(cls, text: Text, statistics: TagStatistics) -> Self:
        """What the tags alone tell."""
        places, coarse = np.arange(len(text)), text.columns["coarse"]
        links = {"prev": (places - 1) * (coarse > ROOT), "next": (places + 1) * (coarse > ROOT)}
        links["prev_verb"], links["next_verb"] = _nearest(text, statistics.verbs[coarse])
        return cls(text.columns, links)

    def with_functions(self, text: Text, statistics: TagStatistics, candidates: Candidates) -> Self:
        """Add each word's likeliest function, and the marker that it then seems to have."""
        functions = text.spread(candidates.functions[candidates.best()])
        marks, sides = statistics.markers[functions], statistics.sides[functions]
        marker = np.zeros(len(text), np.int64)
        for step in (1, -1):
            # Walk away from each word for as long as the words met lean towards it.
            walkers = text.words
            for reach in range(1, _MARKER_REACH):
                walkers = walkers[sides[walkers + step * reach] == -step]
                arrived = marks[walkers + step * reach]
                marker[walkers[arrived]] = walkers[arrived] + step * reach
                walkers = walkers[~arrived]
        links = {"marker": marker}
        links["prev_phrase"], links["next_phrase"] = _nearest(text, statistics.phrasal[functions])
        return type(self)(self.columns | {"function": functions}, self.links | links)

    def with_tree(
        self,
        text: Text,
        statistics: TagStatistics,
        punctuation: Flags,
        arcs: Candidates,
        chosen: Ints,
    ) -> Self:
        """Add each word's head and dependents in the tree that `chosen` picks from `arcs`."""
        heads = np.where(chosen >= 0, arcs.heads[chosen], 0)
        taken = np.where(chosen >= 0, chosen, text.spread(arcs.best()))[text.words]
        functions = text.spread(arcs.functions[taken])
        places = np.arange(len(text))
        columns = {
            "function": functions,
            "side": (heads > 0) * (1 + (heads > places)),
            "certainty": text.spread(1 + np.searchsorted(_CERTAINTIES, arcs.values[taken])),
        }
        # Stored models name their tables by templates, which use Bick's term for a word's head.
        links = {"mother": heads}
        words = np.flatnonzero(heads)
        solid = words[~punctuation[words]]
        left, right = solid[solid < heads[solid]], solid[solid > heads[solid]]
        markers = words[statistics.markers[functions[words]]]
        bare = left[~statistics.markers[functions[left]]]
        stops = words[punctuation[words]]
        distance = abs(heads - places)
        for name, dependents, preference in (
            ("first", left, distance),
            ("last", right, distance),
            ("first_unmarked", bare, distance),
            ("left", left, -distance),
            ("right", right, -distance),
            ("marker", markers, -distance),
            ("stop", stops, -places),
        ):
            links[name] = _pick(heads, dependents, preference)
        start, end = places.copy(), places.copy()
        _widen(start, end, heads)
        links["before"], links["after"] = self.links["prev"][start], self.links["next"][end]
        links["start"], links["end"] = start, end
        return type(self)(self.columns | columns, self.links | links)


def _nearest(text: Text, wanted: Flags) -> tuple[Ints, Ints]:
    """For each word, the nearest wanted word of its sentence to the left, and to the right."""
    is_word = text.columns["coarse"] > ROOT
    stops = np.flatnonzero(wanted | ~is_word)
    rank = np.cumsum(wanted | ~is_word)
    left, right = stops[np.roll(rank, 1) - 1], stops.take(rank, mode="clip")
    return left * (is_word & is_word[left]), right * (is_word & is_word[right])


def _pick(heads: Ints, dependents: Ints, preference: Ints) -> Ints:
    """For each place, the most preferred of its dependents among `dependents`."""
    size = len(heads)
    best = np.zeros(size, np.int64)
    np.maximum.at(best, heads[dependents], (preference[dependents] + size) * size + dependents)
    return best % size


@kernel
def _widen(start: Ints, end: Ints, heads: Ints) -> None:
    """Move each word's `start` and `end` out to the first and last place of its subtree."""
    for word in range(len(heads)):
        above = heads[word]
        while above:
            start[above], end[above] = min(start[above], word), max(end[above], word)
            above = heads[above]
