"""What the fitted model knows about a candidate."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from combiners.pool import ABSENT, TAGGER_VOTE, Indices, Pool
from combiners.weighting.foreign import contexts
from combiners.weighting.stacking import tagger_probabilities, with_tagger
from treebank.compiled import kernel

MIXTURE = "log mixture"
# These leave the order of a word's candidates much as it is.
CALIBRATING = "candidate", MIXTURE, "leader", "log doubt of leader"
OF_TAGGER = "tagger's "
# These did not pay on treebanks that were left out. They are computed for stored weights only.
RETIRED = frozenset({"share of the votes cast", "log length", "form and label"})
_FLOOR = np.float32(0.003)
_USUAL_SUPPORT = 0.75
# A larger value makes up for the prior, which suits features that fire far more often.
_RARE, _FOREIGN = 2, 3
_NEAR = 3
_DISTANCES = np.array([-15, -7, -3, -2, -1, 0, 1, 2, 3, 4, 8, 16])


class Indicator(NamedTuple):
    """A family of sparse features: candidate `c` has `keys[codes[c]]`, with value `values[c]`."""

    family: str
    keys: Sequence[str]
    codes: Indices
    values: NDArray[Any]


def measures(
    pool: Pool, mixture: NDArray[np.float64], retired: bool = False
) -> Iterator[tuple[str, NDArray[Any]]]:
    """The dense features. `mixture` is the members' probabilities averaged by accuracy."""
    if stacked := tagger_probabilities(pool):
        mixture = with_tagger(pool, mixture, stacked["arc"])
    yield "candidate", np.ones(len(pool), np.float32)
    yield MIXTURE, np.log(mixture + _FLOOR)
    yield "log mixture of head", np.log(pool.over_labels(mixture) + _FLOOR)
    # These three bend the scale near certainty, and say when no candidate is likely to be right.
    leader = np.zeros(len(pool.words))
    np.maximum.at(leader, pool.word, mixture)
    yield "log doubt", _log_doubt(mixture)
    yield "leader", 3 * (leader[pool.word] - _USUAL_SUPPORT)
    yield "log doubt of leader", _log_doubt(leader)[pool.word]
    yield "sisters with this label", _sisters(pool, mixture)
    if retired:
        yield "share of the votes cast", 3 * mixture / (pool.over_words(mixture) + _FLOOR)
        yield "log length", np.log1p(np.abs(_offsets(pool)))
    yield "support for its members at the head", _support_at_head(pool, mixture)
    if _first_choices_only(pool):
        bounds = np.searchsorted(pool.word, pool.words.starts)
        crossing = _crossing(bounds, pool.words.position[pool.word], pool.head, mixture)
        yield "crossing arcs", np.minimum(crossing, 2)
    doubts = _tag_doubts(pool)
    yield from doubts.items()
    for part, probability in stacked.items():
        yield f"{OF_TAGGER}probability of the {part}", probability
        yield f"{OF_TAGGER}log probability of the {part}", np.log(probability + _FLOOR)
    _, labelled = np.unique(pool.word * len(pool.deprels) + pool.label, return_inverse=True)
    chosen = pool.rank == 0
    same_head = [pool.over_labels(own) for own in chosen]
    for at, name in enumerate(pool.members):
        probability = pool.probability[at]
        of_head = pool.over_labels(probability).astype(np.float32)
        of_label = np.bincount(labelled, probability).astype(np.float32)[labelled]
        yield f"{name}: probability", probability
        yield f"{name}: log probability", np.log(probability + _FLOOR)
        yield f"{name}: log probability of head", np.log(of_head + _FLOOR)
        yield f"{name}: log probability of label", np.log(of_label + _FLOOR)
        yield f"{name}: first", chosen[at]
        yield f"{name}: second", pool.rank[at] == 1
        yield f"{name}: absent", pool.rank[at] == ABSENT
        yield f"{name}: head of first", same_head[at]
        yield f"{name}: first, by support in the sentence", _support(pool, chosen[at], mixture)
        for doubt, values in doubts.items():
            yield f"{name}: probability, by {doubt}", probability * values
    for one, other in combinations(range(len(pool.members)), 2):
        pair = " and ".join(sorted((pool.members[one], pool.members[other])))
        yield f"{pair}: agree", chosen[one] & chosen[other]


def _log_doubt(probability: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.log(np.maximum(1 - probability, 0) + _FLOOR)


def _tag_doubts(pool: Pool) -> dict[str, NDArray[Any]]:
    """The chances that the tags at an arc's two ends are wrong. Given tags have no such feature."""
    doubt = 3 * (1 - pool.words.tag_confidence)
    if not doubt.any():
        return {}
    head = pool.words.first[pool.word] + pool.head - 1
    return {
        "doubt of tag": doubt[pool.word],
        "doubt of head's tag": np.where(pool.head > 0, doubt[head], 0),
    }


def _sisters(pool: Pool, mixture: NDArray[np.float64]) -> NDArray[np.float64]:
    """The chance that another word has the same head and the same label."""
    heads = pool.words.key(pool.words.first[pool.word], pool.head)
    _, slot = np.unique(heads * len(pool.deprels) + pool.label, return_inverse=True)
    return np.minimum(np.bincount(slot, mixture)[slot] - mixture, 1)


def _support(pool: Pool, own: NDArray[np.bool_], mixture: NDArray[np.float64]) -> NDArray[Any]:
    """On a member's own arcs, the backing for its whole tree: a parser once lost errs in runs."""
    sentence = pool.words.first[pool.word]
    backing = np.bincount(sentence, own * mixture) / np.maximum(1, np.bincount(sentence, own))
    return own * 3 * (backing[sentence] - _USUAL_SUPPORT)


def _support_at_head(pool: Pool, mixture: NDArray[np.float64]) -> NDArray[np.float64]:
    """How far the members behind an arc are in the majority about its head's own arc."""
    chosen = (pool.rank == 0) * pool.probability
    backing = np.array([np.bincount(pool.word, own * mixture, len(pool.words)) for own in chosen])
    head = pool.words.first[pool.word] + pool.head - 1
    above_usual = (backing - backing.mean(axis=0))[:, head]
    return np.where(pool.head > 0, (chosen * above_usual).sum(axis=0), 0)


def _first_choices_only(pool: Pool) -> bool:
    """With no k-best probabilities to tell how plausible an arc is, features must tell it."""
    return bool((pool.rank <= 0).all())


@kernel
def _crossing(
    bounds: Indices, dependents: Indices, heads: Indices, votes: NDArray[np.float64]
) -> NDArray[np.float64]:
    """The votes for other words' arcs that cross each arc. `bounds` part the sentences."""
    crossing = np.zeros(len(heads))
    for sentence in range(len(bounds) - 1):
        for one in range(bounds[sentence], bounds[sentence + 1]):
            left, right = min(dependents[one], heads[one]), max(dependents[one], heads[one])
            for other in range(bounds[sentence], one):
                start = min(dependents[other], heads[other])
                end = max(dependents[other], heads[other])
                if left < start < right < end or start < left < end < right:
                    crossing[one] += votes[other]
                    crossing[other] += votes[one]
    return crossing


def _offsets(pool: Pool) -> Indices:
    return np.where(pool.head > 0, pool.head - pool.words.position[pool.word], 0)


def indicators(pool: Pool, retired: bool = False) -> Iterator[Indicator]:
    """The sparse features: label, tags and distance, and whom to trust on which."""
    words, tags = pool.words, pool.words.tags
    ones = np.ones(len(pool), np.float32)
    tag = words.tag[pool.word]
    distance = np.searchsorted(_DISTANCES, _offsets(pool), side="right")
    distances = ["far left", *map(str, _DISTANCES)]
    pairs, pair = np.unique(tag * len(tags) + words.head_tag(pool.word, pool.head), False, True)
    pair_names = [f"{tags[code // len(tags)]} {tags[code % len(tags)]}" for code in pairs]
    yield Indicator("label", pool.deprels, pool.label, ones)
    yield Indicator("distance", distances, distance, ones)
    yield Indicator("tags", pair_names, pair, ones)
    if _first_choices_only(pool):
        yield from _label_contexts(pool, pair_names, pair)
        if retired:
            forms, form = np.unique([own.lower() for own in words.forms], return_inverse=True)
            yield _with_label(pool, "form and label", forms.tolist(), form[pool.word], _RARE)
    for at, name in enumerate(pool.members):
        probability = pool.probability[at]
        yield Indicator(f"{name}: by label", pool.deprels, pool.label, probability)
        yield Indicator(f"{name}: by tag", tags, tag, probability)
        yield Indicator(f"{name}: by distance", distances, distance, probability)
        if pool.rule[at].any():
            yield Indicator(f"{name}: by rule", pool.rule_names, pool.rule[at], pool.rule[at] > 0)
    for name in sorted(pool.evidence.keys() - {TAGGER_VOTE}):
        for detail, keys, codes in contexts(pool, pool.evidence[name]):
            yield Indicator(f"{detail} in {name}", keys, codes, _FOREIGN * ones)
            yield _with_label(pool, f"{detail} in {name}, and label", keys, codes, _FOREIGN)


def _label_contexts(pool: Pool, pair_names: Sequence[str], pair: Indices) -> Iterator[Indicator]:
    """The label together with the tags and the side, and with the offset."""
    offset = _offsets(pool)
    sides = [f"{name} {side}" for name in pair_names for side in ("left", "right")]
    offsets = [str(own) for own in range(-_NEAR, _NEAR + 1)]
    for family, names, context in (
        ("tags, side and label", sides, 2 * pair + (offset > 0)),
        ("offset and label", offsets, offset.clip(-_NEAR, _NEAR) + _NEAR),
    ):
        yield _with_label(pool, family, names, context, _RARE)


def _with_label(
    pool: Pool, family: str, names: Sequence[str], context: Indices, value: float
) -> Indicator:
    seen, codes = np.unique(context * len(pool.deprels) + pool.label, return_inverse=True)
    parts = (divmod(code, len(pool.deprels)) for code in seen.tolist())
    keys = [f"{names[at]} {pool.deprels[label]}" for at, label in parts]
    return Indicator(family, keys, codes, np.full(len(pool), value, np.float32))
