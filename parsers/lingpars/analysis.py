"""The order of the stages up to the final matrix, which training and parsing share."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from parsers.lingpars.attachment import attach, ban_roots
from parsers.lingpars.barriers import Barriers
from parsers.lingpars.candidates import Candidates
from parsers.lingpars.contexts import Contexts
from parsers.lingpars.inventory import Inventory
from parsers.lingpars.lexicon import Ints, Text
from parsers.lingpars.matrix import Matrix
from parsers.lingpars.settings import Settings
from parsers.lingpars.surroundings import Surroundings
from parsers.lingpars.templates import ROUNDS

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
        habits = self.inventory.habits
        around = Surroundings.of_text(text, habits)
        found = self.matrix.open_functions(text)
        found = weigh("words", Contexts(self.inventory, text, around, found)).pruned(_SHARE / 2)
        around = around.with_functions(text, habits, found)
        found = weigh("functions", Contexts(self.inventory, text, around, found))
        return found.pruned(_SHARE if self.settings.function_sum else 1)

    def arcs(self, text: Text, functions: Candidates, weigh: Weigh) -> Candidates:
        """The final matrix: each word's labelled heads."""
        lexicon, habits = self.inventory.lexicon, self.inventory.habits
        plain = Surroundings.of_text(text, habits)
        around = plain.with_functions(text, habits, functions)
        arcs = self.matrix.open_arcs(text, functions, lexicon.root_function)
        if self.settings.barriers:
            arcs = self.barriers.weigh(text, functions, arcs)
        arcs = weigh("tags", Contexts(self.inventory, text, around, arcs)).pruned(_SHARE)
        around = plain.with_functions(text, habits, arcs)
        arcs = weigh("lemmas", Contexts(self.inventory, text, around, arcs))
        if self.settings.second_pass:
            punctuation = lexicon.is_punctuation(text)
            for name in ROUNDS:
                arcs = arcs.pruned(_SHARE)
                chosen = self.attach(text, arcs, reruns=0)
                around = plain.with_tree(text, habits, punctuation, arcs, chosen)
                arcs = weigh(name, Contexts(self.inventory, text, around, arcs))
        return arcs

    def attach(self, text: Text, arcs: Candidates, reruns: int) -> Ints:
        """For each place, the candidate that the tree takes, or -1."""
        lexicon, habits = self.inventory.lexicon, self.inventory.habits
        if self.settings.root_ban:
            verbs = habits.verbs[text.columns["coarse"]]
            arcs = ban_roots(text, arcs, verbs, lexicon.is_structure_word(text))
        settings = replace(self.settings, reruns=reruns)
        return attach(text, arcs, habits, settings, lexicon.single_root)
