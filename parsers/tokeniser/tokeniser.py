"""Finding the tokens, words and sentences of paragraphs with the rules and the network."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from parsers.tokeniser.characters import folded
from parsers.tokeniser.encoding import piece_states
from parsers.tokeniser.expansion import Expander, expanded
from parsers.tokeniser.lexicon import Lexicon
from parsers.tokeniser.pieces import FeatureTable, Integers, Pieces
from parsers.tokeniser.rules import INSIDE, LABELS, SENTENCE, TOKEN, Rules
from parsers.tokeniser.tokens import Sentences, Text, Token
from treebank.errors import UsageError

if TYPE_CHECKING:
    from parsers.pretrained import PretrainedEncoder
    from parsers.tokeniser.network import Floats, Network

TABLE = "features.weight"
# A longer sentence is cut where that is least unlikely, which spares the parsers.
_LONGEST = 400
# The encoder reads this many pieces to each side of a decision with lower log odds than these.
_REACH, _SURE = 10, 4.0
# A lexicon this large knows many of the words in any text of its own languages.
_MANY_WORDS = 60_000
_Choices = Callable[[str], tuple[list[str], "Floats", "Floats"] | None]


class _Reading(NamedTuple):
    sentences: Sentences
    doubtful: NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class NeuralTokeniser:
    """`features` name the rows of the network's embeddings, from the second on.

    `spans_spaces` says that a token may hold a space. `layers` of the `encoder` are read, if any.
    """

    rules: Rules = field(repr=False)
    expander: Expander = field(repr=False)
    features: Sequence[str] = field(repr=False)
    weights: Mapping[str, NDArray[np.float16]] = field(repr=False)
    spans_spaces: bool
    layers: int = 0
    encoder: "Callable[[], PretrainedEncoder] | None" = field(default=None, repr=False)

    @property
    def lexicon(self) -> Lexicon:
        return self.rules.lexicon

    @property
    def content(self) -> bytes:
        """What tells this tokeniser from another."""
        digest = hashlib.sha256("\n".join([*self.features, *self.expander.seen]).encode())
        for name in sorted(self.weights):
            digest.update(self.weights[name].tobytes())
        return digest.digest()

    def segment(self, texts: Sequence[Text], sentences: bool = True) -> list[Sentences]:
        """The tokens of each paragraph, which is one sentence unless `sentences` are wanted."""
        return self._read(texts, "sentences" if sentences else "tokens", self.layers > 0)

    def expand(self, texts: Sequence[Text], quickly: bool = False) -> list[list[Token]]:
        """The tokens between the spaces of each text, with the words of the multiword ones."""
        if quickly and not self.expander.seen:
            return []
        return [own[0] for own in self._read(texts, "words", self.layers > 0 and not quickly)]

    def _read(self, texts: Sequence[Text], wanted: str, encoded: bool) -> list[Sentences]:
        if not texts:
            return []
        from parsers.tokeniser.network import Inputs

        table, choices = self._table, self._cached_choices
        paragraphs = [Pieces.of(text.text, self.rules(text)) for text in texts]
        inputs, bans = [], []
        for pieces in paragraphs:
            features, unknown = table.rows(pieces)
            inputs.append(Inputs(features, pieces.contexts))
            bans.append(self._bans(pieces, unknown, wanted))

        def read(numbers: Sequence[int]) -> list[_Reading]:
            outputs = zip(numbers, self._network.read([inputs[n] for n in numbers]), strict=True)
            return [_decode(paragraphs[n], bans[n], *own, choices, wanted) for n, own in outputs]

        readings = read(range(len(texts)))
        again = [n for n, own in enumerate(readings) if own.doubtful.any()]
        if encoded and again:
            near = [(paragraphs[n], _widened(readings[n].doubtful)) for n in again]
            for n, states in zip(
                again, piece_states(self._encoder, self.layers, near), strict=True
            ):
                inputs[n] = inputs[n]._replace(states=states)
            for n, reading in zip(again, read(again), strict=True):
                readings[n] = reading
        return [
            [self._cautious(text, own) for own in sentences] if self._foreign(text) else sentences
            for (text, _), (sentences, _) in zip(texts, readings, strict=True)
        ]

    def _foreign(self, text: str) -> bool:
        """Whether hardly any of the longer words are known, though the lexicon is large."""
        if len(known := self.lexicon.spellings) < _MANY_WORDS:
            return False
        long = [
            word for word in text.split() if len(word) > 3 and word.isalpha() and word.islower()
        ]
        return 5 * sum(word in known for word in long) < len(long) - 3

    def _cautious(self, text: str, tokens: list[Token]) -> list[Token]:
        """In an unknown language, a form may only look like one that is split."""
        return [
            token
            if folded(text[token.start : token.end]) in self.expander.settled
            else token._replace(words=())
            for token in tokens
        ]

    def _bans(self, pieces: Pieces, unknown: NDArray[np.bool_], wanted: str) -> Integers:
        spaced = pieces.contexts % 2 > 0
        if wanted == "words":
            return np.where(spaced, 0b111 ^ 1 << TOKEN, 0b111 ^ 1 << INSIDE)
        banned = pieces.bound_by_rules(unknown) if unknown.any() else pieces.banned
        return banned if self.spans_spaces else np.where(spaced, banned | 1 << INSIDE, banned)

    def _choices(self, form: str) -> "tuple[list[str], Floats, Floats] | None":
        """A token's expansions, their log odds and their vectors."""
        if not (choices := self.expander.choices(folded(form), self.lexicon.spellings)):
            return None
        rows = [
            [self._table.numbers.get(name, 0) for name in choice.features] for choice in choices
        ]
        vectors = self.weights[TABLE][rows].astype(np.float32).sum(1)
        odds = np.array([choice.odds for choice in choices], np.float32)
        return [choice.expansion for choice in choices], odds, vectors

    @cached_property
    def _cached_choices(self) -> _Choices:
        return lru_cache(maxsize=100_000)(self._choices)

    @cached_property
    def _table(self) -> FeatureTable:
        return FeatureTable({name: number for number, name in enumerate(self.features, 1)})

    @cached_property
    def _network(self) -> "Network":
        from parsers.tokeniser.network import Network

        return Network.restored(self.weights)

    @cached_property
    def _encoder(self) -> "PretrainedEncoder":
        if self.encoder is None:
            raise UsageError("this tokeniser reads a pretrained encoder; load it with its model")
        return self.encoder()

    def __getstate__(self) -> dict[str, Any]:
        return {own.name: getattr(self, own.name) for own in fields(self)}


def _decode(
    pieces: Pieces,
    bans: Integers,
    logits: "Floats",
    queries: "Floats",
    choices: _Choices,
    wanted: str,
) -> _Reading:
    allowed = np.where(bans[:, None] >> np.array(LABELS) & 1, -1e4, logits)
    parting = np.logaddexp(allowed[:, TOKEN], allowed[:, SENTENCE]) - allowed[:, INSIDE]
    stopping = allowed[:, SENTENCE] - allowed[:, TOKEN]
    doubtful = abs(parting) < _SURE
    parting[-1] = 1
    lasts = np.flatnonzero(parting > 0)
    edges = [0, len(lasts)]
    if wanted == "sentences":
        doubtful[lasts] |= abs(stopping[lasts]) < _SURE
        edges = _sentence_edges(stopping[lasts])
    text, starts = pieces.text, pieces.starts[np.append(0, lasts[:-1] + 1)]
    spans = list(zip(starts.tolist(), pieces.ends[lasts].tolist(), lasts.tolist(), strict=True))
    sentences: Sentences = []
    for first, stop in pairwise(edges):
        sentences.append(tokens := [])
        for start, end, last in spans[first:stop]:
            if found := choices(text[start:end]):
                expansions, odds, vectors = found
                scores = (odds + vectors @ queries[last]).tolist()
                *_, second, best = sorted([0, *scores])
                doubtful[last] |= best - second < _SURE
                if best > 0:
                    tokens += expanded(text, start, end, expansions[scores.index(best)])
                    continue
            tokens.append(Token(start, end))
    return _Reading(sentences, doubtful)


def _sentence_edges(odds: "Floats") -> list[int]:
    edges = [0]
    for stop in [*(np.flatnonzero(odds[:-1] > 0) + 1).tolist(), len(odds)]:
        while stop - edges[-1] > _LONGEST:
            earliest = edges[-1] + _LONGEST // 2
            edges.append(earliest + int(odds[earliest : edges[-1] + _LONGEST].argmax()) + 1)
        edges.append(stop)
    return edges


def _widened(doubtful: NDArray[np.bool_]) -> NDArray[np.bool_]:
    return np.convolve(doubtful, np.ones(2 * _REACH + 1))[_REACH:-_REACH] > 0
