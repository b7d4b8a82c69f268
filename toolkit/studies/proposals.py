"""A text parsed once by every member, from which any combination can be decoded."""

import time
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from typing import NamedTuple, Self, TypeVar

from combiners.combination import Combination, Decision
from combiners.constraints.definitions import Constraints
from combiners.pool import TAGGER_VOTE, Proposals
from combiners.settings import CombinerSettings
from toolkit.ensemble.ensemble import Ensemble
from toolkit.ensemble.preparation import no_arcs
from toolkit.inputs.reader import Batch, WarningLog
from treebank import ArcweaveError, Example, KBestArcs, Tree
from treebank.batching import batches
from treebank.progress import progress
from treebank.record import Record

Result = TypeVar("Result")


class Setup(NamedTuple):
    """Some of the members, and how they are combined."""

    members: tuple[str, ...]
    combiner_settings: CombinerSettings


class Decoded(NamedTuple):
    """A setup's decisions, and the CPU seconds of all the steps that it needs."""

    decisions: list[Decision]
    seconds: float

    @property
    def trees(self) -> list[Tree]:
        return [decision.tree for decision in self.decisions]


@dataclass(frozen=True)
class ProposalCache:
    """`stretches` gives the combination that decodes each stretch of the sentences.

    `preparation` is the time of the steps that every setup needs. `encoding` is the encoder's time
    where the tags were given, so that only the `neural` members need it. Times are those of one
    thread, since a cluster's worker runs other tasks on its other threads. `tagger_vote` is that of
    a format 2 model, and counts in every setup.
    """

    records: Sequence[Record]
    arcs: Mapping[str, Sequence[KBestArcs]]
    seconds: Mapping[str, float]
    stretches: Sequence[tuple[slice, Combination]]
    preparation: float = 0.0
    encoding: float = 0.0
    neural: Collection[str] = ()
    tagger_vote: Sequence[KBestArcs] | None = None
    _decoded: dict[Setup, Decoded] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def parse(cls, ensemble: Ensemble, text: Sequence[Batch]) -> Self:
        """Run each member over `text` as it was read, which must not be empty."""
        ensemble, tags = ensemble.for_text(text), ensemble.tags(text)
        # Loading and compiling are kept off the clock.
        trial = Batch(text[0].records[:1], text[0].outside)
        ensemble.propose(replace(ensemble, retag=tags, coverage=None).prepare(trial))
        text, encoding = _timed(ensemble.encode, text, "encoding")
        text, tagging = _timed(ensemble.tag, text, "tagging")
        warnings = WarningLog()
        for batch in text:
            warnings.add(batch.warnings)
        arcs, seconds = {}, {}
        for name in ensemble.members:
            found, seconds[name] = _timed(partial(ensemble.proposal, name), text, name)
            arcs[name] = list(chain.from_iterable(found))
        vote = None
        if ensemble.tagger_votes and any(batch.tagger_arcs for batch in text):
            of_batches = (b.tagger_arcs or [no_arcs(len(r)) for r in b.records] for b in text)
            vote = list(chain.from_iterable(of_batches))
        return cls(
            [record for batch in text for record in batch.records],
            arcs,
            seconds,
            [(slice(None), ensemble.combination)],
            preparation=tagging + encoding * tags,
            encoding=encoding * (not tags),
            neural=[name for name, member in ensemble.backends.items() if member.neural],
            tagger_vote=vote,
        )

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
            for arcs in [self.proposals(setup.members, stretch)]
            for constraints in [combination.enforced_on(arcs, setup.combiner_settings)]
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
            arcs = self.proposals(self.members, fitted)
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
            parsing = self.preparation + sum(self.seconds[name] for name in setup.members)
            parsing += self.encoding * any(name in self.neural for name in setup.members)
            self._decoded[setup] = Decoded(decisions, parsing + time.thread_time() - start)
        return self._decoded[setup]

    def _decide(self, setup: Setup, stretch: slice, combination: Combination) -> list[Decision]:
        decisions: list[Decision] = []
        for sentences in batches(record.sentence for record in self.records[stretch]):
            start = (stretch.start or 0) + len(decisions)
            arcs = self.proposals(setup.members, slice(start, start + len(sentences)))
            decisions += combination.decode(sentences, arcs, setup.combiner_settings)
        return decisions

    def proposals(self, members: Sequence[str], stretch: slice = slice(None)) -> Proposals:
        """What the combiner is given of some members."""
        vote = {TAGGER_VOTE: self.tagger_vote[stretch]} if self.tagger_vote else {}
        return {name: self.arcs[name][stretch] for name in members} | vote


def _timed(
    step: Callable[[Batch], Result], text: Sequence[Batch], name: str
) -> tuple[list[Result], float]:
    start = time.thread_time()
    return list(map(step, progress(text, name, "batch"))), time.thread_time() - start
