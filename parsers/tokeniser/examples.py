"""What the network is to say of each piece of a treebank's text."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Self

import numpy as np

from parsers.tokeniser.characters import folded
from parsers.tokeniser.expansion import TOKENS, WHOLE, WORDS, Choice, Expander, words_of
from parsers.tokeniser.gold import GoldParagraph, GoldToken
from parsers.tokeniser.network import UPOS
from parsers.tokeniser.pieces import Integers, Pieces
from parsers.tokeniser.rules import INSIDE, SENTENCE, TOKEN, UNSURE, Rules
from parsers.tokeniser.tokens import Text

IGNORED = -100
_FOLDS = 8
_MANY_FORMS = 15_000
_TAGS = {tag: number for number, tag in enumerate(UPOS)}


@dataclass
class Example:
    """`tokens` has each token's folded form and expansion, by its last piece, and `choices` too."""

    pieces: Pieces
    labels: Integers
    tags: Integers
    tokens: dict[int, tuple[str, str]]
    choices: dict[int, list[Choice]] = field(default_factory=dict)

    @classmethod
    def of(cls, paragraph: GoldParagraph, rules: Rules) -> Self:
        text = paragraph.text.rstrip() + " "
        pieces = Pieces.of(text, rules(Text(text)))
        places = {end: at for at, end in enumerate(pieces.ends.tolist())}
        labels, tags = np.full(len(pieces), INSIDE), np.full(len(pieces), IGNORED)
        tokens, first = {}, 0
        held: list[GoldToken] = []
        for end, token in paragraph.tokens.items():
            held.append(token)
            # Tokens that part inside a piece are found by expansion.
            if (at := places.get(end)) is not None:
                labels[at] = SENTENCE if end in paragraph.stops else TOKEN
                tags[first : at + 1] = _TAGS.get(token.upos, IGNORED)
                words = [word for own in held for word in own.words or [own.form]]
                joint = WORDS if any(own.words for own in held) else TOKENS
                expansion = folded(joint.join(words)) if len(words) > 1 else WHOLE
                tokens[at] = folded(text[pieces.starts[first] : end]), expansion
                held, first = [], at + 1
        return cls(pieces, labels, tags, tokens)

    @property
    def spans_spaces(self) -> int:
        """How many spaces are inside tokens."""
        return int(((self.labels == INSIDE) & (self.pieces.contexts % 2 > 0)).sum())

    @property
    def hard(self) -> bool:
        """Whether spaces say little of where its tokens end."""
        unspaced = int((self.pieces.contexts // 8 == UNSURE).sum())
        return unspaced + self.spans_spaces > len(self.pieces) / 12


def counted(examples: Iterable[Example]) -> Counter[tuple[str, str]]:
    """The number of times that each form has each expansion."""
    return Counter(token for example in examples for token in example.tokens.values())


def add_choices(examples: Sequence[Example], first: Expander | None, known: Iterable[str]) -> None:
    """Give each token the choices that it would have if the text near it were not in the treebank.

    Only so does the network meet unknown forms. `first` and `known` are from an earlier treebank.
    """
    everything, earlier = counted(examples), set(known)
    folds = min(_FOLDS if len(everything) < _MANY_FORMS else _FOLDS // 2, len(examples))
    for fold in range(folds):
        counts = everything - counted(examples[fold::folds])
        expander, words = Expander.learn(counts, earlier), {*earlier, *words_of(counts)}
        if first:
            expander = first.extended(expander, (form for form, _ in counts))
        choices = cache(partial(expander.choices, known=words))
        for example in examples[fold::folds]:
            found = ((at, choices(form)) for at, (form, _) in example.tokens.items())
            example.choices = {at: own for at, own in found if own}
