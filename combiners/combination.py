"""All that was learned about combining, and the trip from the members' arcs to trees."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from combiners.constraints.definitions import HARD, Constraints, doubtful_tags
from combiners.constraints.files import from_tables, to_tables
from combiners.constraints.induction import learn_constraints
from combiners.decoding.decoder import Route, decode
from combiners.decoding.lattice import build_lattice
from combiners.labelling import Labelling
from combiners.pool import TAGGER_VOTE, Pool, Proposals, pool_arcs
from combiners.roles import Roles, assign_roles, describe_trust
from combiners.settings import CombinerSettings
from combiners.weighting.fitting import fit_weights, foreign_members
from combiners.weighting.priors import Priors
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
    """With nothing learned, members are weighed by their agreement, under the constraints of UD.

    Members err differently when a tagger has erred before them, so there are weights for
    sentences with given tags and weights for sentences with predicted tags. `priors` tells
    of the members of one run, and is not stored.
    """

    constraints: Constraints = field(default_factory=Constraints)
    labelling: Labelling | None = None
    given_weights: Weights = field(default_factory=Weights)
    predicted_weights: Weights = field(default_factory=Weights)
    priors: Priors = field(default_factory=dict)

    @classmethod
    def learn_constraints(cls, treebank: Sequence[Example]) -> Self:
        """Constraints and labels from a treebank, with no weights yet."""
        return cls(learn_constraints(treebank), Labelling.learn(treebank))

    def fit_weights(
        self,
        held_out: Sequence[Example],
        proposals: Proposals,
        subsets: Sequence[Sequence[str]] | None = None,
        start: "Combination | None" = None,
    ) -> "Combination":
        """The same with weights, for the given `subsets` of members or else for all subsets.

        They move from those of `start`, for the members that it has, as far as the data warrants.
        Weights for a kind of tags that `held_out` lacks stay as they are.
        """
        labelling = self.labelling or Labelling.learn(held_out)
        foreign, start = foreign_members(held_out, proposals), start or Combination()

        def fitted(predicted: bool, earlier: Weights) -> Weights:
            kept = [at for at, e in enumerate(held_out) if _predicted(e.sentence) == predicted]
            if not kept:
                return earlier
            arcs = {name: [own[at] for at in kept] for name, own in proposals.items()}
            gold = [held_out[at] for at in kept]
            first = start.weights_for(gold[0].sentence)
            return fit_weights(gold, arcs, labelling, foreign, subsets, first)

        return replace(
            self,
            labelling=labelling,
            given_weights=fitted(False, self.given_weights),
            predicted_weights=fitted(True, self.predicted_weights),
        )

    @property
    def weights(self) -> Weights:
        """The weights for given tags, or else the only ones."""
        return self.given_weights if self.given_weights.accuracies else self.predicted_weights

    def weights_for(self, sentence: Sentence) -> Weights:
        """The weights that were fitted on tags of the sentence's kind, or else the only ones."""
        if _predicted(sentence) and self.predicted_weights.accuracies:
            return self.predicted_weights
        return self.weights

    def calibrated(self, members: Sequence[str]) -> bool:
        """Whether weights were fitted for exactly these members."""
        return any(
            frozenset(members) in own.models for own in (self.weights, self.predicted_weights)
        )

    def roles(self, proposals: Proposals) -> Roles:
        """Which members vote on a batch, which give evidence, and which take no part."""
        return assign_roles(proposals, self._known, self.priors)

    def describe_trust(self, members: Sequence[str]) -> str:
        """One line on whom a run trusts most and how to change that, or "" if all have weights."""
        return describe_trust(members, self._known, self.priors)

    def warnings(self, proposals: Proposals, settings: CombinerSettings) -> dict[str, str]:
        """For each member that takes no part in a batch, why that is and what to do."""
        roles = self.roles(proposals)
        command = "`train(init)` and `systems`" if self.weights.accuracies else "`train(systems)`"
        reasons = {
            name: f"{reason}; to use it as evidence, fit weights on gold trees with {command}"
            for name, reason in roles.left_out.items()
        }
        if settings.weighing != "fitted":
            reason = 'it follows another annotation scheme, which needs `weighing="fitted"`'
            reasons |= dict.fromkeys(roles.evidence, reason)
        return {name: f"{name} takes no part, as {reason}" for name, reason in reasons.items()}

    @property
    def _known(self) -> Weights:
        """What is known of the members with either kind of tags."""
        usual, predicted = self.weights, self.predicted_weights
        further = {n: own for n, own in predicted.accuracies.items() if n not in usual.accuracies}
        foreign = tuple(dict.fromkeys(usual.foreign + predicted.foreign))
        return Weights({**usual.accuracies, **further}, foreign=foreign)

    def enforced_on(self, proposals: Proposals, settings: CombinerSettings) -> Constraints:
        """The constraints that hold when these proposals are combined by `settings`."""
        return self._enforced_on(self._heard(proposals, settings), settings)

    def _enforced_on(self, roles: Roles, settings: CombinerSettings) -> Constraints:
        if settings.constraints is not None:
            return self.constraints.only(settings.constraints)
        members = [*roles.voters, *roles.evidence]
        if self.constraints == Constraints() and not self.weights.accuracies:
            # An untrained grammar is no reason to hold a lone parser to constraints that nobody
            # has checked against its treebank.
            members = [name for name in members if self.priors.get(name) != "grammar"] or members
        return (
            self.constraints.only(()) if settings.leaves_alone(len(members)) else self.constraints
        )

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
        roles = self._heard(proposals, settings)
        members = [*roles.voters, *roles.evidence]
        own_tree = settings.leaves_alone(len(members)) and wanted == 1 and fixed is None
        if own_tree and not calibrate and (finished := self._finished(proposals[members[0]])):
            return finished
        pool = self._pool(sentences, proposals, roles)
        probability = self._probabilities(sentences, pool, settings)
        constraints = self._enforced_on(roles, settings)
        doubtful = np.concatenate([doubtful_tags(sentence) for sentence in sentences])
        lattice = build_lattice(pool, probability, constraints, fixed, own_tree, doubtful)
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
                confidence = problem.probabilities[choice]
                decisions.append(Decision(tree, confidence, score, route, relaxed))
            ranked.append(decisions)
        return ranked

    def _heard(self, proposals: Proposals, settings: CombinerSettings) -> Roles:
        """Only the fitted model can read a foreign tree."""
        roles = self.roles(proposals)
        return roles if settings.weighing == "fitted" else roles._replace(evidence=[])

    def _pool(self, sentences: Sequence[Sentence], proposals: Proposals, roles: Roles) -> Pool:
        names = *roles.voters, *roles.evidence, TAGGER_VOTE
        heard = {name: proposals[name] for name in names if name in proposals}
        return pool_arcs(sentences, heard, self.labelling, roles.evidence)

    def _probabilities(
        self, sentences: Sequence[Sentence], pool: Pool, settings: CombinerSettings
    ) -> NDArray[np.float64]:
        """Each candidate's probability, by the weights for its sentence."""
        usual = [self.weights_for(sentence) is self.weights for sentence in sentences]
        if all(usual):
            return self.weights.probabilities(pool, settings.weighing, self.priors)
        probability = self.predicted_weights.probabilities(pool, settings.weighing, self.priors)
        if any(usual):
            given = np.repeat(usual, np.diff(pool.words.starts))[pool.word]
            probability[given] = self.weights.probabilities(pool, settings.weighing, self.priors)[
                given
            ]
        return probability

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
        pool = self._pool(sentences, proposals, self._heard(proposals, settings))
        probability = self._probabilities(sentences, pool, settings)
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
            "weights": self.given_weights.to_json(),
            "predicted_weights": self.predicted_weights.to_json(),
        }

    @classmethod
    def from_json(cls, content: Mapping[str, Any]) -> Self:
        return cls(
            from_tables(content["constraints"], Constraints()),
            content["labelling"] and Labelling(**content["labelling"]),
            Weights.from_json(content["weights"]),
            # Format 1 has none.
            Weights.from_json(content.get("predicted_weights", Weights().to_json())),
        )


def _predicted(sentence: Sentence) -> bool:
    return sentence.tag_confidence is not None
