"""Fitting weights on the members' arcs for sentences that they were not trained on."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations

from combiners.labelling import Labelling
from combiners.pool import TAGGER_VOTE, Pool, Proposals, is_mute, pool_arcs
from combiners.weighting.accuracy import Accuracy, measure_accuracies, weighted_votes
from combiners.weighting.features import MIXTURE
from combiners.weighting.loglinear import LogLinear
from combiners.weighting.weights import Weights
from treebank import Example
from treebank.progress import progress
from treebank.schemes import scheme_difference

_ALL_SUBSETS_UP_TO = 6
# Sets that lack two members or more are many and seldom used, so they get a sample of the words.
_SAMPLE_WORDS = 3000
PLAIN_MIXTURE = LogLinear({MIXTURE: 1.0, "candidate": 3.0}, {})


def foreign_members(held_out: Sequence[Example], proposals: Proposals) -> dict[str, str]:
    """The members that follow another scheme than the gold trees, each with what shows it."""
    gold = [example.tree for example in held_out]
    return {
        name: sign
        for name, own in sorted(proposals.items())
        if name != TAGGER_VOTE and (sign := scheme_difference([arcs.tree() for arcs in own], gold))
    }


def fit_weights(
    held_out: Sequence[Example],
    proposals: Proposals,
    labelling: Labelling,
    foreign: Iterable[str],
    subsets: Sequence[Sequence[str]] | None,
    start: Weights,
) -> Weights:
    """Weights that move from `start` as far as the data warrants. A mute member gets none."""
    proposals = {name: own for name, own in sorted(proposals.items()) if not is_mute(own)}
    members = frozenset(proposals) - {TAGGER_VOTE}
    if not members:
        return Weights()
    foreign = tuple(name for name in foreign if name in members)
    if len(foreign) == len(members):
        foreign = ()

    def pooled(subset: frozenset[str], step: int) -> Pool:
        arcs = {n: own[::step] for n, own in proposals.items() if n in {*subset, TAGGER_VOTE}}
        return pool_arcs([e.sentence for e in held_out[::step]], arcs, labelling, foreign)

    gold, whole = [example.tree for example in held_out], pooled(members, 1)
    right, known = whole.matches(gold)
    accuracies = measure_accuracies(whole, right, known, start.accuracies)
    sparsest = 1 if subsets else max(1, int(known.sum()) // _SAMPLE_WORDS)
    wanted = dict.fromkeys(
        members.intersection(own) for own in subsets or _subsets(sorted(members))
    )
    models = {}
    for subset in progress([own for own in wanted if own.difference(foreign)], "weights", "set"):
        step = sparsest if len(members - subset) > 1 else 1
        pool = whole if subset == members else pooled(subset, step)
        mixture = weighted_votes(pool, accuracies, "accuracy")
        centre = _centre(subset, accuracies, start)
        models[subset] = LogLinear.fit(pool, mixture, *pool.matches(gold[::step]), centre)
    return Weights(accuracies, models, foreign)


def _centre(
    subset: frozenset[str], accuracies: Mapping[str, Accuracy], start: Weights
) -> LogLinear:
    """The model to expect before seeing any data.

    That is the earlier one, as far as its members still carry the vote, and else the mixture.
    """
    votes = {name: own.trust() for name, own in accuracies.items() if name in subset}
    if not (earlier := start.model_for(subset)):
        return PLAIN_MIXTURE
    share = sum(vote for name, vote in votes.items() if name in start.accuracies)
    return PLAIN_MIXTURE.towards(earlier, share / sum(votes.values()))


def _subsets(members: Sequence[str]) -> list[tuple[str, ...]]:
    """Every subset of a few members; of many, each alone, all but one, and all."""
    count = len(members)
    sizes = range(1, count + 1) if count <= _ALL_SUBSETS_UP_TO else (1, count - 1, count)
    return [subset for size in sizes for subset in combinations(members, size)]
