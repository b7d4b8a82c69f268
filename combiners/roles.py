"""Which members vote, which only give evidence, and which take no part."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from combiners.pool import TAGGER_VOTE, Proposals, is_mute
from combiners.weighting.priors import Priors
from combiners.weighting.weights import Weights
from treebank.schemes import scheme_difference

# On so few words a member may well have nothing to say, and its fitted weights expect that.
_FEW_WORDS = 100


class Roles(NamedTuple):
    """Only `voters` propose candidates, and the earlier of two wins a tie.

    Members in another scheme are `evidence` for those if they have fitted weights, and are
    otherwise `left_out`, each with the reason. A member that abstains on every word has no role.
    """

    voters: list[str]
    evidence: list[str]
    left_out: dict[str, str]


def assign_roles(proposals: Proposals, weights: Weights, priors: Priors) -> Roles:
    """Each member's part in a batch, whatever the order of `proposals`."""
    members = ranked([name for name in proposals if name != TAGGER_VOTE], weights, priors)
    expected = weights.members if sum(map(len, proposals[members[0]])) <= _FEW_WORDS else ()
    speaking = [name for name in members if name in expected or not is_mute(proposals[name])]
    # With nobody else to propose candidates, foreign members give trees of their own.
    voters = [name for name in speaking if name not in weights.foreign] or speaking or members[:1]
    evidence = [name for name in speaking if name not in voters]
    leader = weights.most_accurate(voters) or voters[0]
    left_out = {}
    if untried := [name for name in voters if name != leader and name not in weights.accuracies]:
        reference = [arcs.tree() for arcs in proposals[leader]]
        for name in untried:
            if sign := scheme_difference([arcs.tree() for arcs in proposals[name]], reference):
                left_out[name] = f"it follows another annotation scheme than {leader}: {sign}"
    return Roles([name for name in voters if name not in left_out], evidence, left_out)


def ranked(members: Collection[str], weights: Weights, priors: Priors) -> list[str]:
    """Members with weights first, then files as the user trusts them, backends and grammars."""
    kinds = {**priors, **{name: "file" for name in members if name not in priors}}
    order = [*weights.members, *(name for name, kind in kinds.items() if kind == "file")]
    order += sorted(kinds, key=lambda name: (kinds[name] == "grammar", name))
    return sorted(members, key=order.index)


def describe_trust(members: Sequence[str], weights: Weights, priors: Priors) -> str:
    """Whom a run trusts most and how to change that, unless fitted weights settle it."""
    members = ranked(members, weights, priors)
    unfitted = [name for name in members if name not in weights.members]
    if len(members) < 2 or not unfitted:
        return ""
    files = [name for name in members if priors.get(name, "file") == "file"]
    parsers = [name for name in members if priors.get(name) != "grammar"]
    remedy = "fit weights on gold trees with `train(dev)`"
    if best := weights.most_accurate(members):
        accuracy = weights.accuracies[best].overall
        whom = f"the model's members most ({best} had {accuracy:.1%} of its arcs right)"
        whom += f", and {', '.join(unfitted)}, with no weights, at most where they are unsure"
        return f"trusting {whom}; to change that, fit weights on gold trees with `train(init)`"
    if len(files) > 1:
        whom = f"{files[0]} most, as the first file"
        remedy = f"put another file first, or {remedy}"
    elif files or len(parsers) == 1:
        whom = f"{parsers[0]} most"
    else:
        whom = f"{', '.join(parsers or members)} as far as they agree"
    if parsers and (grammars := members[len(parsers) :]):
        whom += f", and the untrained {', '.join(grammars)} only in near ties and gaps"
    return f"trusting {whom}; to change that, {remedy}"
