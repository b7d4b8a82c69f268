"""Choosing the grammar that suits a treebank, and setting its parameters."""

import logging
from collections.abc import Sequence
from typing import NamedTuple

from parsers.compression.engine import Engine, gold_heads
from parsers.compression.grammar import Grammar
from parsers.compression.induction import MOST_WORDS, induce
from parsers.compression.reading import WRITTEN, parse_grammar, read_grammar
from treebank import NO_HEAD, Example

log = logging.getLogger("arcweave")
_HELD_OUT = 7
_TUNING_WORDS, _TRIAL_WORDS = 4_000, 30_000


class Chosen(NamedTuple):
    """`studied` are the sentences that the rules were induced from; `fair` are new to them."""

    engine: Engine
    studied: Sequence[Example]
    fair: Sequence[Example]


def choose_grammar(train: Sequence[Example], name: str) -> Chosen:
    """The grammar of this name or path, or for `best` the one that parses held-out trees best."""
    if name not in ("best", "induced"):
        return Chosen(tuned(read_grammar(name), train), [], train)
    fair = list(train[_HELD_OUT - 1 :: _HELD_OUT])
    rest = [example for at, example in enumerate(train, 1) if at % _HELD_OUT]
    choices = {}
    if name == "best":
        choices = {each: Chosen(tuned(read_grammar(each), rest), [], train) for each in WRITTEN}
    if fair or name == "induced":
        studied = sample(rest, MOST_WORDS)
        choices["induced"] = Chosen(Engine(parse_grammar(induce(studied))), studied, fair)
    if name == "best":
        trial = sample(fair or train, _TRIAL_WORDS)
        scores = {each: f_score(choice.engine, trial) for each, choice in choices.items()}
        name = max(scores, key=scores.__getitem__)
        listed = ", ".join(f"{each} {score:.1f}" for each, score in scores.items())
        log.info("compression: chose the %s grammar (unlabelled F on train: %s)", name, listed)
    return choices[name]


def tuned(grammar: Grammar, examples: Sequence[Example]) -> Engine:
    """The grammar with its parameters changed, one at a time, for as long as that helps."""
    engine = Engine(grammar)
    if not grammar.parameters:
        return engine
    trial = sample(examples, _TUNING_WORDS)
    best, improved = f_score(engine, trial), True
    while improved:
        improved = False
        for name, values in grammar.parameters.items():
            for value in [value for value in values if value != engine.parameters[name]]:
                rival = Engine(grammar, engine.parameters | {name: value})
                if (score := f_score(rival, trial)) > best:
                    engine, best, improved = rival, score, True
    return engine


def f_score(engine: Engine, examples: Sequence[Example]) -> float:
    """Unlabelled F, in percent, over the words whose gold head is known."""
    gold = gold_heads(examples)
    heads = engine.derive([example.sentence for example in examples]).heads[gold != NO_HEAD, 0]
    right = int((heads == gold[gold != NO_HEAD]).sum())
    return 200 * right / max(len(heads) + int((heads != NO_HEAD).sum()), 1)


def sample(examples: Sequence[Example], words: int) -> list[Example]:
    """Evenly spaced sentences with about `words` words in all, or every one if that is fewer."""
    total = sum(len(example.sentence) for example in examples)
    count = min(len(examples), -(-len(examples) * words // max(total, 1)))
    return [examples[at * len(examples) // count] for at in range(count)]
