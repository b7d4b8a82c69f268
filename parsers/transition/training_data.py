"""What the transition parser learns from: each training tree's derivation, rules and patterns."""

import logging
from collections import Counter
from collections.abc import Sequence

from parsers.transition.oracle import Decisions, decisions
from parsers.transition.patterns import patterns_of
from parsers.transition.rulebook import Rulebook
from parsers.transition.rules import ConstraintRules, Rule, tags_of
from parsers.transition.settings import TransitionSettings
from parsers.transition.static_oracle import static_oracle, within_reach
from treebank import Example

log = logging.getLogger("arcweave")


def training_data(
    train: Sequence[Example], settings: TransitionSettings, single_root: bool, least: int = 1
) -> tuple[int, list[Decisions], Rulebook]:
    """The highest N needed or else the `least`, each sentence's decisions, and the rulebook.

    A partial tree has no derivation, and gives label patterns only.
    """
    rules = ConstraintRules(settings.queue_items, settings.stack_items)
    patterns: Counter[Rule] = Counter()
    trees: list[Sequence[int]] = [tree.heads if tree.complete else () for _, tree in train]
    if settings.reach:
        trees = [within_reach(heads, settings.reach) for heads in trees]
    reach = max([least, *(move.depth for heads in trees for _, move in static_oracle(heads))])
    choices = []
    for (sentence, tree), heads in zip(train, trees, strict=True):
        tags, steps = tags_of(sentence), list(static_oracle(heads))
        rules.count(tags, steps)
        patterns.update(patterns_of(tags, tree))
        choices.append(decisions(steps, reach, single_root))
    if skipped := sum(not tree.complete for _, tree in train):
        log.info(
            "transition: %d of %d trees are partial and skipped in learning moves; "
            "their arcs still teach labels and the encoder",
            skipped,
            len(train),
        )
    return reach, choices, Rulebook.of(rules, patterns)
