"""Fitting a tokeniser: its lexicon, rules and expansions by counting, and then its network."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from random import Random
from typing import TYPE_CHECKING

import numpy as np
import torch

from parsers.neural.randomness import initialising, seed_of
from parsers.processor import own_defaults
from parsers.tokeniser.abbreviations import Abbreviations
from parsers.tokeniser.encoding import FLAGS, piece_states
from parsers.tokeniser.examples import Example, add_choices, counted
from parsers.tokeniser.expansion import Expander
from parsers.tokeniser.gold import gold_paragraphs
from parsers.tokeniser.lexicon import Lexicon
from parsers.tokeniser.network import Inputs, Network
from parsers.tokeniser.optimising import Lesson, train_network
from parsers.tokeniser.pieces import FeatureTable, features
from parsers.tokeniser.rules import Rules
from parsers.tokeniser.settings import TokeniserSettings
from parsers.tokeniser.storage import packed, unpacked
from parsers.tokeniser.tokeniser import TABLE, NeuralTokeniser
from treebank.progress import progress
from treebank.record import Record

if TYPE_CHECKING:
    from parsers.pretrained import PretrainedEncoder

_FEATURES = 28_000
_SMALL = 50_000
_IN_CAPITALS = 0.05
# Encoding takes longer than learning, so a larger treebank is encoded only in part.
_ENCODED_PIECES = 190_000


@dataclass(frozen=True)
class _Opened:
    encoder: "PretrainedEncoder"

    def __call__(self) -> "PretrainedEncoder":
        return self.encoder


@own_defaults()
def fit(
    train: Sequence[Record],
    dev: Sequence[Record],
    settings: TokeniserSettings,
    encoder: "PretrainedEncoder | None",
    init: NeuralTokeniser | None,
    seed: int,
) -> NeuralTokeniser:
    """A new tokeniser, or `init` after more training, whose sizes and encoder it then keeps."""
    chance = Random(seed)
    rules = _rules(train, init)
    paragraphs = list(gold_paragraphs(train, chance))
    examples = [Example.of(paragraph, rules) for paragraph in paragraphs]
    counts = counted(examples)
    expander = Expander.learn(counts, init.lexicon.spellings if init else ())
    if init:
        expander = init.expander.extended(expander, (form for form, _ in counts))
    capitals = []
    if settings.epochs:
        add_choices(examples, *((init.expander, init.lexicon.spellings) if init else (None, ())))
        cased = [own for own in paragraphs if own.text != own.text.upper()]
        chosen = chance.sample(cased, int(_IN_CAPITALS * len(cased)))
        capitals = [Example.of(paragraph.in_capitals(), rules) for paragraph in chosen]
    names = _features(examples, capitals, init.features if init else ())

    layers, opener = 0, _Opened(encoder) if encoder else init.encoder if init else None
    if init:
        layers = init.layers if opener else 0
    elif encoder and settings.epochs:
        depth = max(map(max, encoder.reference.bands))
        hard = 2 * sum(own.hard for own in examples) > len(examples)
        layers = settings.encoder_layers or (depth if hard else max(1, depth // 2))
    reader = opener() if opener and layers else None
    if init:
        table = init.weights[TABLE]
        grown = np.pad(table, ((0, len(names) + 1 - len(table)), (0, 0)))
        network = Network.restored({**init.weights, TABLE: grown})
    else:
        with initialising(seed_of("tokeniser", seed)):
            size = reader.reference.size + FLAGS if reader else 0
            # In the few steps that a small treebank gives, faint embeddings would go unnoticed.
            spread = 0.3 if counts.total() < _SMALL else 0.1
            network = Network(len(names) + 1, settings.dimension, size, spread)

    if settings.epochs and examples:
        numbers = FeatureTable({name: number for number, name in enumerate(names, 1)})
        lessons = _lessons(examples, numbers, reader, layers, chance)
        lessons += _lessons(capitals, numbers, None, 0, chance)
        held_out = [Example.of(own, rules) for own in gold_paragraphs(dev[:100], chance)]
        checks = _lessons(held_out, numbers, reader if init else None, layers, chance)
        train_network(network, lessons, checks, settings.epochs, init is not None, seed)
    weights = {name: own.to(torch.float16).numpy() for name, own in network.state_dict().items()}
    weights[TABLE] = unpacked(packed(weights[TABLE]))
    spans = any(own.spans_spaces for own in examples) or bool(init and init.spans_spaces)
    return NeuralTokeniser(
        rules, expander, names, weights, spans, layers, opener if layers else None
    )


def _rules(train: Sequence[Record], init: NeuralTokeniser | None) -> Rules:
    sentences = [record.sentence for record in train]
    lexicon, own = Lexicon.learn(sentences), Abbreviations.learn(sentences)
    if init is None:
        return Rules(lexicon, own)
    old = init.rules.abbreviations
    general = own.general | {stem for stem in old.general if stem.lower() not in lexicon.tags}
    both = replace(old, general=general, numbering=own.numbering | old.numbering)
    return Rules(init.lexicon.extended(lexicon), both)


def _features(
    examples: Sequence[Example], capitals: Sequence[Example], known: Sequence[str]
) -> list[str]:
    """Those `known`, and then the commonest. Rare ones are left out, to stand for the unknown."""
    counts: Counter[str] = Counter()
    for key, count in Counter(key for own in examples for key in own.pieces.keys).items():
        # Where each letter is a piece, there are few of them to a word.
        for name in features(key):
            counts[name] += count * (3 if "\0" in key and name[0] == "w" else 1)
    shapes = (name for own in capitals for key in set(own.pieces.keys) for name in features(key))
    counts.update(sorted(name for name in shapes if name[0] in "cl"))
    choices = (choice for own in examples for found in own.choices.values() for choice in found)
    counts.update(name for choice in choices for name in choice.features * 2)
    common = [name for name, count in counts.most_common(_FEATURES) if count > 1]
    return list(dict.fromkeys([*known, *common]))


def _lessons(
    examples: Sequence[Example],
    table: FeatureTable,
    encoder: "PretrainedEncoder | None",
    layers: int,
    chance: Random,
) -> list[Lesson]:
    """Text in which spaces say little is encoded first, and learned from more often."""
    hard = [own.hard for own in examples]
    inputs = [Inputs(table.rows(own.pieces)[0], own.pieces.contexts) for own in examples]
    if encoder:
        order = sorted(range(len(examples)), key=lambda at: chance.random() - hard[at])
        sizes = np.cumsum([len(examples[at].pieces) for at in order])
        order = order[: int(np.searchsorted(sizes, _ENCODED_PIECES)) + 1]
        for start in progress(range(0, len(order), 50), "encoding text", "batch"):
            part = order[start : start + 50]
            wanted = [(examples[at].pieces, np.ones(len(examples[at].pieces), bool)) for at in part]
            for at, states in zip(part, piece_states(encoder, layers, wanted), strict=True):
                inputs[at] = inputs[at]._replace(states=states)
    lessons = [Lesson.of(*own, table.numbers) for own in zip(examples, inputs, strict=True)]
    rare = 0 < 4 * sum(hard) < len(hard)
    return lessons + [own for own, again in zip(lessons, hard, strict=True) if again and rare]
