"""What a model takes over from the first model that its training goes on from."""

import logging
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from combiners.combination import Combination
from toolkit.ensemble.members import Member
from toolkit.ensemble.model import TAGGER, Model, member_folder
from toolkit.ensemble.settings import TrainingSettings
from toolkit.inputs.coverage import Coverage
from treebank import ArcweaveError, Example, UsageError
from treebank.labels import LabelScheme, same_set
from treebank.sentence import BLANK

log = logging.getLogger("arcweave")


def check_first(settings: TrainingSettings) -> None:
    """Refuse a first model that training cannot go on from as the settings ask."""
    if (first := settings.first) is None:
        return
    if not first.holds(TAGGER):
        raise ArcweaveError(
            f"{first.folder}: training goes on only from a model with a neural tagger, as "
            "`train(tagger=True)` makes; leave `treebank` out to fit only this one's weights"
        )
    if settings.training.vectors or (settings.encoder and not first.encoder):
        raise UsageError("the networks of `init` cannot be given new `vectors` or an `encoder`")


def starting_point(
    first: Model | None, members: Mapping[str, Member], treebank: Sequence[Example]
) -> tuple[dict[str, Member], Combination, Coverage]:
    """The members with what they start from, the constraints and labels, and the coverage.

    A first model's networks always go on. Its rules and counts cannot, so they are kept if they
    come from a larger treebank of the same language and scheme, and are otherwise learned afresh.
    """
    sentences = [sentence for sentence, _ in treebank]
    coverage = Coverage.learn(sentences)
    if first is None:
        return dict(members), Combination.learn_constraints(treebank), coverage
    tags = Counter(tag for sentence in sentences for tag in sentence.upos if tag != BLANK)
    same_tags = same_set(tags, first.coverage.tags)
    if same_tags:
        coverage = replace(coverage, tags=sorted({*first.coverage.tags, *tags}))
    scheme = LabelScheme.learn([tree for _, tree in treebank])
    same_labels = LabelScheme({}, dict.fromkeys(first.labels, 1)).covers(scheme)
    if not (same_tags and same_labels):
        kind = "labels" if same_tags else "tags"
        log.info("the treebank has another set of %s, which replaces the first model's", kind)
    larger = len(first.coverage.words) > len(coverage.words)
    keep = same_tags and same_labels and larger and not first.coverage.foreign(sentences)

    started = dict(members)
    for name, member in members.items():
        if name in first.backends and (member.neural or (keep and not member.options)):
            started[name] = replace(member, init=member_folder(first.folder, name))
    if kept := [name for name, member in started.items() if member.kept]:
        log.info("%s: kept as in the first model, whose treebank is larger", ", ".join(kept))
    if not keep:
        return started, Combination.learn_constraints(treebank), coverage
    combination = Combination(first.combination.constraints, first.combination.labelling)
    return started, combination, replace(first.coverage, tags=coverage.tags)
