"""A text parsed once by every member, from which any combination can be decoded."""

import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from combiners.combination import Combination
from combiners.settings import CombinerSettings
from toolkit.ensemble.ensemble import Ensemble
from toolkit.ensemble.fitting import cross_fitted
from toolkit.inputs.reader import Batch, WarningLog
from treebank import KBestArcs, Tree
from treebank.batching import batches
from treebank.progress import progress
from treebank.record import Record


class Setup(NamedTuple):
    """Some of the members, and how they are combined."""

    members: tuple[str, ...]
    combiner_settings: CombinerSettings


class Decoded(NamedTuple):
    """A setup's trees, and the CPU seconds that its parsing and combining took."""

    trees: list[Tree]
    seconds: float


@dataclass(frozen=True)
class ProposalCache:
    """`stretches` gives the combination that decodes each stretch of the sentences."""

    records: Sequence[Record]
    arcs: Mapping[str, Sequence[KBestArcs]]
    seconds: Mapping[str, float]
    stretches: Sequence[tuple[slice, Combination]]
    _decoded: dict[Setup, Decoded] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def parse(cls, ensemble: Ensemble, text: Sequence[Batch]) -> Self:
        """Run each member over `text` as it was read, which must not be empty."""
        text, warnings = list(map(ensemble.prepare, text)), WarningLog()
        for batch in text:
            warnings.add(batch.warnings)
        arcs, seconds = {}, {}
        for name in ensemble.members:
            # Loading and compiling are kept off the clock.
            ensemble.proposal(name, replace(text[0], records=text[0].records[:1]))
            start = time.process_time()
            shown = progress(text, name, "batch")
            arcs[name] = [own for batch in shown for own in ensemble.proposal(name, batch)]
            seconds[name] = time.process_time() - start
        records = [record for batch in text for record in batch.records]
        return cls(records, arcs, seconds, [(slice(None), ensemble.combination)])

    @property
    def members(self) -> tuple[str, ...]:
        return tuple(self.arcs)

    @property
    def combination(self) -> Combination:
        """One of the combinations, which differ in nothing but what was fitted."""
        return self.stretches[0][1]

    def cross_fitted(self, subsets: Iterable[tuple[str, ...]]) -> Self:
        """The same, with each half decoded by weights that were fitted on the other half."""
        wanted = list(dict.fromkeys(subsets))
        halves = cross_fitted(self.combination, self.records, self.arcs, wanted)
        return replace(self, stretches=list(halves))

    def decode(self, setup: Setup) -> Decoded:
        """The trees that `combine` gives for a setup."""
        if setup not in self._decoded:
            if not self._decoded:
                self._trees(setup, slice(1), self.combination)
            start = time.process_time()
            trees = [tree for stretch in self.stretches for tree in self._trees(setup, *stretch)]
            parsing = sum(self.seconds[name] for name in setup.members)
            self._decoded[setup] = Decoded(trees, parsing + time.process_time() - start)
        return self._decoded[setup]

    def _trees(self, setup: Setup, stretch: slice, combination: Combination) -> list[Tree]:
        trees: list[Tree] = []
        for sentences in batches(record.sentence for record in self.records[stretch]):
            start = (stretch.start or 0) + len(trees)
            arcs = {name: self.arcs[name][start : start + len(sentences)] for name in setup.members}
            trees += [
                choice.tree
                for choice in combination.decode(sentences, arcs, setup.combiner_settings)
            ]
        return trees
