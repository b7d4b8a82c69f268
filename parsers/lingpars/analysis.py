"""The order of the stages up to the final matrix, which training and parsing share."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from parsers.lingpars.attachment.best_first import attach, ban_roots
from parsers.lingpars.contexts.inventory import Inventory
from parsers.lingpars.contexts.keys import Contexts
from parsers.lingpars.contexts.templates import ROUNDS
from parsers.lingpars.contexts.word_features import WordFeatures
from parsers.lingpars.lexicon.numbering import Ints, Text
from parsers.lingpars.matrix.barriers import Barriers
from parsers.lingpars.matrix.candidates import Candidates
from parsers.lingpars.matrix.initial import Matrix
from parsers.lingpars.settings import Settings

# A candidate is dropped once it is worth less than this share of its word's best.
_SHARE = 0.005

Weigh = Callable[[str, Contexts], Candidates]


@dataclass(frozen=True)
class Analyser:
    """What the stages need, apart from the tables of the passes."""

    settings: Settings
    inventory: Inventory
    matrix: Matrix
    barriers: Barriers

    def functions(self, text: Text, weigh: Weigh) -> Candidates:
        """Each word's functions, before any head is considered. `weigh` runs a named pass."""
        statistics = self.inventory.statistics
        features = WordFeatures.of_text(text, statistics)
        found = self.matrix.open_functions(text)
        found = weigh("words", Contexts(self.inventory, text, features, found)).pruned(_SHARE / 2)
        features = features.with_functions(text, statistics, found)
        found = weigh("functions", Contexts(self.inventory, text, features, found))
        return found.pruned(_SHARE if self.settings.function_sum else 1)

    def arcs(self, text: Text, functions: Candidates, weigh: Weigh) -> Candidates:
        """The final matrix: each word's labelled heads."""
        lexicon, statistics = self.inventory.lexicon, self.inventory.statistics
        plain = WordFeatures.of_text(text, statistics)
        features = plain.with_functions(text, statistics, functions)
        arcs = self.matrix.open_arcs(text, functions, lexicon.root_function)
        if self.settings.barriers:
            arcs = self.barriers.weigh(text, functions, arcs)
        arcs = weigh("tags", Contexts(self.inventory, text, features, arcs)).pruned(_SHARE)
        features = plain.with_functions(text, statistics, arcs)
        arcs = weigh("lemmas", Contexts(self.inventory, text, features, arcs))
        if self.settings.second_pass:
            punctuation = lexicon.is_punctuation(text)
            for name in ROUNDS:
                arcs = arcs.pruned(_SHARE)
                chosen = self.attach(text, arcs, reruns=0)
                features = plain.with_tree(text, statistics, punctuation, arcs, chosen)
                arcs = weigh(name, Contexts(self.inventory, text, features, arcs))
        return arcs

    def attach(self, text: Text, arcs: Candidates, reruns: int) -> Ints:
        """For each place, the candidate that the tree takes, or -1."""
        lexicon, statistics = self.inventory.lexicon, self.inventory.statistics
        if self.settings.root_ban:
            verbs = statistics.verbs[text.columns["coarse"]]
            arcs = ban_roots(text, arcs, verbs, lexicon.is_structure_word(text))
        settings = replace(self.settings, reruns=reruns)
        return attach(text, arcs, statistics, settings, lexicon.single_root)
