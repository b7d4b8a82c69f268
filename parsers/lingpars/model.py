"""Everything that LingPars learns: how it is counted, and how it finishes a tree."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from parsers.lingpars.analysis import Analyser
from parsers.lingpars.attachment.calibration import Calibration
from parsers.lingpars.attachment.fallback import complete
from parsers.lingpars.attachment.raising import Raising
from parsers.lingpars.attachment.sequences import Sequences
from parsers.lingpars.contexts.inventory import Inventory
from parsers.lingpars.contexts.keys import Contexts
from parsers.lingpars.contexts.passes import Pass, held_out
from parsers.lingpars.contexts.templates import templates
from parsers.lingpars.lexicon.numbering import Lexicon, Text, Trees
from parsers.lingpars.lexicon.tag_statistics import TagStatistics
from parsers.lingpars.matrix.barriers import Barriers
from parsers.lingpars.matrix.candidates import Candidates
from parsers.lingpars.matrix.initial import Matrix
from parsers.lingpars.matrix.ngrams import Ngrams
from parsers.lingpars.settings import Settings
from treebank import ArcweaveError, Example


@dataclass(frozen=True)
class Model:
    """The counts and weights of all stages."""

    analyser: Analyser
    passes: dict[str, Pass]
    raising: Raising
    sequences: Sequences
    calibration: Calibration

    @classmethod
    def learn(cls, train: Sequence[Example], settings: Settings) -> Self:
        """Count each pass on what the earlier ones make of the training text."""
        lexicon = Lexicon.learn(train, settings)
        text = lexicon.encode([example.sentence for example in train], settings)
        gold = lexicon.encode_trees(text, [example.tree for example in train])
        if not gold.heads.any():
            raise ArcweaveError("lingpars has nothing to count: no training word has a head")
        statistics = TagStatistics.learn(lexicon, text, gold)
        tag_ngrams = Ngrams.learn(text.columns["tag"], gold.heads)
        inventory = Inventory(
            lexicon, statistics, tag_ngrams, Ngrams.learn(gold.functions, gold.heads)
        )
        matrix, barriers = Matrix.count(lexicon, text, gold), Barriers.count(lexicon, text, gold)
        analyser = Analyser(settings, inventory, matrix, barriers)
        passes = {}

        def learn_pass(name: str, contexts: Contexts) -> Candidates:
            passes[name], weighed = Pass.learn(templates(name, settings), contexts, gold)
            return weighed

        arcs = analyser.arcs(text, analyser.functions(text, learn_pass), learn_pass)
        parsed = _attached(analyser, text, arcs)
        late = arcs.only(held_out(text, arcs))
        return cls(
            analyser,
            passes,
            Raising.learn(text, gold, statistics),
            Sequences.learn(text, gold, lexicon.is_punctuation(text), late, parsed),
            Calibration.learn(text, late, parsed, gold),
        )

    def weigh(self, name: str, contexts: Contexts) -> Candidates:
        """Run one pass."""
        return self.passes[name].weigh(contexts)

    def trees(self, text: Text, arcs: Candidates) -> Trees:
        """Complete trees from the final matrix."""
        settings, inventory = self.analyser.settings, self.analyser.inventory
        trees = _attached(self.analyser, text, arcs)
        if settings.raising:
            self.raising.apply(text, trees, inventory.statistics)
        if settings.sequences:
            self.sequences.apply(text, trees, inventory.lexicon.is_punctuation(text), arcs)
        return trees


def _attached(analyser: Analyser, text: Text, arcs: Candidates) -> Trees:
    chosen = analyser.attach(text, arcs, analyser.settings.reruns)
    trees = Trees(
        *(np.where(chosen >= 0, each[chosen], 0) for each in (arcs.heads, arcs.functions))
    )
    by_tags = analyser.settings.coarse_fallback
    complete(text, trees, analyser.inventory.lexicon, analyser.matrix, by_tags)
    return trees
