"""What the transition parser learns from: each training tree's derivation, rules and patterns."""

import logging
from collections import Counter
from collections.abc import Iterator, Sequence

from parsers.neural.examples import TrainingExample
from parsers.transition.patterns import patterns_of
from parsers.transition.rulebook import Rulebook
from parsers.transition.rules import ConstraintRules, Rule, tags_of
from parsers.transition.settings import TransitionSettings
from parsers.transition.static_oracle import Step, static_oracle, within_reach

log = logging.getLogger("arcweave")


def derivations(
    train: Sequence[TrainingExample], settings: TransitionSettings
) -> Iterator[list[Step]]:
    """Each tree's states and moves. A partial tree has none."""
    for example in train:
        heads = example.tree.heads if example.tree.complete else ()
        yield list(static_oracle(within_reach(heads, settings.reach) if settings.reach else heads))


def read_off(
    train: Sequence[TrainingExample], settings: TransitionSettings
) -> tuple[int, Rulebook]:
    """The highest N needed, and the rulebook. A partial tree gives label patterns only."""
    rules = ConstraintRules(settings.queue_items, settings.stack_items)
    patterns: Counter[Rule] = Counter()
    reach = 1
    for example, steps in zip(train, derivations(train, settings), strict=True):
        rules.count(tags := tags_of(example.sentence), steps)
        patterns.update(patterns_of(tags, example.tree))
        reach = max([reach, *(move.depth for _, move in steps)])
    if skipped := sum(not example.tree.complete for example in train):
        log.info(
            "transition: %d of %d trees are partial and skipped in learning moves; "
            "their arcs still teach labels and the encoder",
            skipped,
            len(train),
        )
    return reach, Rulebook.of(rules, patterns)
