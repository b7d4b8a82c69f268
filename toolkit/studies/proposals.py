"""A text parsed once by every member, from which any combination can be decoded."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from combiners.combination import Combination, Decision
from combiners.constraints.definitions import Constraints
from combiners.settings import CombinerSettings
from toolkit.ensemble.ensemble import Ensemble
from toolkit.inputs.reader import Batch, WarningLog
from treebank import ArcweaveError, Example, KBestArcs, Tree
from treebank.batching import batches
from treebank.progress import progress
from treebank.record import Record


class Setup(NamedTuple):
    """Some of the members, and how they are combined."""

    members: tuple[str, ...]
    combiner_settings: CombinerSettings


class Decoded(NamedTuple):
    """A setup's decisions, and the CPU seconds that its parsing and combining took."""

    decisions: list[Decision]
    seconds: float

    @property
    def trees(self) -> list[Tree]:
        return [decision.tree for decision in self.decisions]


@dataclass(frozen=True)
class ProposalCache:
    """`stretches` gives the combination that decodes each stretch of the sentences.

    `preparation` is the time of tagging and encoding. Times are those of one thread, since a
    cluster's worker runs other tasks on its other threads.
    """

    records: Sequence[Record]
    arcs: Mapping[str, Sequence[KBestArcs]]
    seconds: Mapping[str, float]
    stretches: Sequence[tuple[slice, Combination]]
    preparation: float = 0.0
    _decoded: dict[Setup, Decoded] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def parse(cls, ensemble: Ensemble, text: Sequence[Batch]) -> Self:
        """Run each member over `text` as it was read, which must not be empty."""
        start = time.thread_time()
        text, warnings = list(map(ensemble.prepare, text)), WarningLog()
        preparation = time.thread_time() - start
        for batch in text:
            warnings.add(batch.warnings)
        arcs, seconds = {}, {}
        for name in ensemble.members:
            # Loading and compiling are kept off the clock.
            ensemble.proposal(name, replace(text[0], records=text[0].records[:1]))
            start = time.thread_time()
            shown = progress(text, name, "batch")
            arcs[name] = [own for batch in shown for own in ensemble.proposal(name, batch)]
            seconds[name] = time.thread_time() - start
        records = [record for batch in text for record in batch.records]
        return cls(records, arcs, seconds, [(slice(None), ensemble.combination)], preparation)

    @property
    def members(self) -> tuple[str, ...]:
        return tuple(self.arcs)

    @property
    def combination(self) -> Combination:
        """One of the combinations, which differ in nothing but what was fitted."""
        return self.stretches[0][1]

    def enforced(self, setup: Setup) -> list[Constraints]:
        """The constraints that a setup holds each sentence to."""
        return [
            constraints
            for stretch, combination in self.stretches
            for constraints in [combination.enforced(setup.combiner_settings, len(setup.members))]
            * len(self.records[stretch])
        ]

    def cross_fitted(
        self,
        subsets: Iterable[tuple[str, ...]],
        learn: Callable[[Sequence[Example]], Combination] | None = None,
    ) -> Self:
        """The same, with each half decoded by weights that were fitted on the other half.

        With `learn`, the constraints and labels come from that other half too.
        """
        if (size := len(self.records)) < 2:
            raise ArcweaveError("cross-fitting needs at least two sentences")
        wanted, stretches = list(dict.fromkeys(subsets)), []
        halves = slice(0, size // 2), slice(size // 2, size)
        for scored, fitted in (halves, halves[::-1]):
            gold = [record.example for record in self.records[fitted]]
            arcs = {name: own[fitted] for name, own in self.arcs.items()}
            combination = learn(gold) if learn else self.combination
            stretches.append((scored, combination.fit_weights(gold, arcs, wanted)))
        return replace(self, stretches=stretches)

    def decode(self, setup: Setup) -> Decoded:
        """The trees that `combine` gives for a setup."""
        if setup not in self._decoded:
            if not self._decoded:
                self._decide(setup, slice(1), self.combination)
            start = time.thread_time()
            decisions = [d for stretch in self.stretches for d in self._decide(setup, *stretch)]
            parsing = sum(self.seconds[name] for name in setup.members)
            self._decoded[setup] = Decoded(decisions, parsing + time.thread_time() - start)
        return self._decoded[setup]

    def _decide(self, setup: Setup, stretch: slice, combination: Combination) -> list[Decision]:
        decisions: list[Decision] = []
        for sentences in batches(record.sentence for record in self.records[stretch]):
            start = (stretch.start or 0) + len(decisions)
            arcs = {name: self.arcs[name][start : start + len(sentences)] for name in setup.members}
            decisions += combination.decode(sentences, arcs, setup.combiner_settings)
        return decisions
