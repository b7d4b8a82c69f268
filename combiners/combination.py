"""All that was learned about combining, and the trip from the members' arcs to trees."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from combiners.constraints.definitions import HARD, Constraints
from combiners.constraints.files import from_tables, to_tables
from combiners.constraints.induction import learn_constraints
from combiners.decoding.decoder import Route, decode
from combiners.decoding.lattice import build_lattice
from combiners.labelling import Labelling
from combiners.pool import Proposals, pool_arcs
from combiners.settings import CombinerSettings
from combiners.weighting.weights import Weights
from treebank import Arc, Example, KBestArcs, Sentence, Tree


@dataclass(frozen=True, slots=True)
class Decision:
    """A tree, with each arc's probability, and the kinds of hard constraint that it gave up."""

    tree: Tree
    confidence: NDArray[np.float64]
    score: float
    route: Route
    relaxed: tuple[str, ...] = ()


@dataclass(frozen=True)
class Combination:
    """The default, with nothing learned, is equal votes under the constraints of UD."""

    constraints: Constraints = field(default_factory=Constraints)
    labelling: Labelling | None = None
    weights: Weights = field(default_factory=Weights)

    @classmethod
    def learn_constraints(cls, treebank: Sequence[Example]) -> Self:
        """Constraints and labels from a treebank, with no weights yet."""
        return cls(learn_constraints(treebank), Labelling.learn(treebank))

    def fit_weights(
        self,
        held_out: Sequence[Example],
        proposals: Proposals,
        subsets: Sequence[Sequence[str]] | None = None,
    ) -> "Combination":
        """The same with weights, for the given `subsets` of members or else for all subsets."""
        labelling = self.labelling or Labelling.learn(held_out)
        weights = Weights.fit(held_out, proposals, labelling, subsets)
        return Combination(self.constraints, labelling, weights)

    def enforced(self, settings: CombinerSettings, members: int) -> Constraints:
        """The constraints that hold when that many members are combined by `settings`."""
        if settings.constraints is not None:
            return self.constraints.only(settings.constraints)
        return self.constraints if members > 1 else self.constraints.only(())

    def decode(
        self,
        sentences: Sequence[Sentence],
        proposals: Proposals,
        settings: CombinerSettings,
        fixed: Sequence[Tree] | None = None,
    ) -> list[Decision]:
        """The best tree of each sentence of a batch. Arcs in `fixed` are kept."""
        return [best for best, *_ in self.decode_nbest(sentences, proposals, settings, 1, fixed)]

    def decode_nbest(
        self,
        sentences: Sequence[Sentence],
        proposals: Proposals,
        settings: CombinerSettings,
        wanted: int,
        fixed: Sequence[Tree] | None = None,
        calibrate: bool = True,
    ) -> list[list[Decision]]:
        """Up to `wanted` trees of each sentence, best first.

        Without `calibrate`, a lone member's trees that need no completing are passed straight on.
        """
        if not sentences:
            return []
        own_tree = len(proposals) == wanted == 1 and settings.constraints is None and fixed is None
        if own_tree and not calibrate and (finished := self._finished(*proposals.values())):
            return finished
        pool = pool_arcs(sentences, proposals, self.labelling)
        probability = self.weights.probabilities(pool, settings.weighing)
        constraints = self.enforced(settings, len(proposals))
        lattice = build_lattice(pool, probability, constraints, fixed, own_tree)
        ranked = []
        for at, problem in enumerate(lattice.problems):
            choices, route = decode(problem, settings, wanted)
            decisions = []
            for choice in choices:
                tree = lattice.tree(at, choice)
                relaxed: tuple[str, ...] = ()
                # The fallback arcs hold a lawful tree, so only fixed arcs can force a breach.
                if fixed is not None:
                    breaches = constraints.violations(sentences[at], tree)
                    relaxed = tuple(sorted({b.kind for b in breaches if b.penalty == HARD}))
                score = float(problem.gains[choice].sum()) if relaxed else problem.value(choice)
                confidence = lattice.probabilities[at][choice]
                decisions.append(Decision(tree, confidence, score, route, relaxed))
            ranked.append(decisions)
        return ranked

    def _finished(self, proposal: Sequence[KBestArcs]) -> list[list[Decision]] | None:
        """A member's own trees, if every one is whole, has one root and is lawfully labelled."""
        decisions = []
        at_root: set[str] = set()
        under_words: set[str] = set()
        for arcs in proposal:
            tree = arcs.tree()
            if not tree.complete or tree.heads.count(0) != 1 or tree.fault():
                return None
            root = tree.heads.index(0)
            at_root.add(tree.deprels[root])
            under_words.update(tree.deprels[:root], tree.deprels[root + 1 :])
            chances = arcs.probabilities[:, 0].astype(np.float64)
            decisions.append([Decision(tree, chances, float(chances.sum()), "mst")])
        labelling = self.labelling or Labelling()
        uses = [(label, True) for label in at_root] + [(label, False) for label in under_words]
        return decisions if all(labelling.allows(*use) for use in uses) else None

    def candidates(
        self,
        sentences: Sequence[Sentence],
        proposals: Proposals,
        settings: CombinerSettings,
        decisions: Sequence[Decision],
    ) -> list[KBestArcs]:
        """The pool with its combined probabilities, each word's decided arc first."""
        if not sentences:
            return []
        pool = pool_arcs(sentences, proposals, self.labelling)
        probability = self.weights.probabilities(pool, settings.weighing)
        rows = [
            [Arc(*arc)]
            for decision in decisions
            for arc in zip(
                decision.tree.heads,
                decision.tree.deprels,
                decision.confidence.tolist(),
                strict=True,
            )
        ]
        for at in np.argsort(-probability, kind="stable").tolist():
            arc = Arc(int(pool.head[at]), pool.deprels[pool.label[at]], float(probability[at]))
            row = rows[pool.word[at]]
            if arc[:2] != row[0][:2]:
                row.append(arc)
        starts = pool.words.starts.tolist()
        return [KBestArcs.from_lists(rows[span]) for span in map(slice, starts, starts[1:])]

    def to_json(self) -> dict[str, Any]:
        return {
            "constraints": to_tables(self.constraints),
            "labelling": self.labelling and vars(self.labelling),
            "weights": self.weights.to_json(),
        }

    @classmethod
    def from_json(cls, content: Mapping[str, Any]) -> Self:
        return cls(
            from_tables(content["constraints"], Constraints()),
            content["labelling"] and Labelling(**content["labelling"]),
            Weights.from_json(content["weights"]),
        )
