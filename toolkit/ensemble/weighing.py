"""The last step of training: the weights, and a log of what they rest on."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from combiners.combination import Combination
from combiners.constraints.definitions import HARD, Constraints
from combiners.constraints.files import read_constraints
from combiners.pool import Proposals
from toolkit.ensemble.model import CHANCE_OVERLAP, Model
from treebank import Example

log = logging.getLogger("arcweave")

_FEW_WORDS = 500


def constrained(
    combination: Combination, file: str | Path | None, tags: Iterable[str], labels: Iterable[str]
) -> Combination:
    """The combination with what the user's constraint file changes."""
    if file is None:
        return combination
    constraints = read_constraints(file, combination.constraints, set(tags), set(labels))
    return replace(combination, constraints=constraints)


def weighed(
    combination: Combination, gold: Sequence[Example], proposals: Proposals, first: Model | None
) -> Combination:
    """The combination with weights that are fitted on `gold`, starting from any `first` model's."""
    distinct = list({example.sentence.forms: example.sentence for example in gold}.values())
    words, start = sum(map(len, distinct)), first.combination if first else None
    if first and (seen := first.learned_share(distinct)) > CHANCE_OVERLAP:
        log.warning(
            "warning: the first model has learned from %.0f%% of the held-out sentences, so the "
            "accuracies below are too high, and the weights will trust it too much",
            100 * seen,
        )
    if first and first.fitted_share(distinct) > 1 / 2:
        # Its weights hold this evidence already, which would then count twice.
        start = None
    few = f"; so few hardly move them from {'those of `init`' if start else 'a cautious default'}"
    log.info(
        "the weights rest on %s held-out sentences (%s words)%s",
        *(f"{len(distinct):,}", f"{words:,}", few * (words < _FEW_WORDS)),
    )
    combination = combination.fit_weights(gold, proposals, start=start)
    predicted = combination.predicted_weights.accuracies
    for name, accuracy in combination.weights.accuracies.items():
        line = f"{name}: {accuracy.overall:.1%} of its held-out arcs are right"
        if name in predicted:
            line += f", and {predicted[name].overall:.1%} with predicted tags"
        log.info("%s", line)
    for name in combination.weights.foreign:
        log.info("%s: follows another scheme, so its trees are evidence for the others' arcs", name)
    return combination


def describe(constraints: Constraints) -> Iterator[str]:
    """Lines for the log."""
    groups = [
        f"{unique.group.name}{'' if unique.penalty == HARD else ' (soft)'}"
        for unique in constraints.unique
    ]
    yield f"unique label groups: {', '.join(groups) or 'none'}"
    sizes = {
        hard: sum(
            len(barrier.tags) + len(barrier.functions)
            for barrier in constraints.barriers
            if (barrier.penalty == HARD) == hard
        )
        for hard in (True, False)
    }
    yield f"barriers: {sizes[True]:,} hard, {sizes[False]:,} soft"
    if not constraints.single_root:
        yield "a sentence may have several roots"
