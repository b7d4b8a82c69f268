"""Padded batches of sentences of like length, and the input dropout of training."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from parsers.neural import vocabulary as columns
from parsers.neural.examples import States
from parsers.neural.pairs import pair_features
from parsers.neural.spelling import spell
from parsers.neural.vocabulary import COLUMNS, ROOT, UPOS, Vocabulary
from treebank import NO_HEAD, Sentence, Tree, UsageError

# Columns that go missing together, with the chance of that for a whole sentence and for one word.
_DROPOUT: list[tuple[list[int | slice], float, float]] = [
    ([columns.FORM], 0.0, 0.5),
    ([columns.LEMMA], 0.08, 0.42),
    ([columns.AFFIXES], 0.0, 0.42),
    ([columns.VECTOR], 0.0, 0.3),
    ([columns.UPOS, columns.LANDMARK], 0.01, 0.13),
    ([columns.XPOS], 0.1, 0.33),
    ([columns.FEATS], 0.06, 0.17),
]
_TAGGED: list[int | slice] = [columns.LEMMA, slice(UPOS, COLUMNS)]
# Scoring is quadratic in length, so long sentences fill a batch sooner than their words say.
_LONG = 100


@dataclass(frozen=True)
class Batch:
    """Sentences side by side, each with the root at position 0."""

    corpus: "Corpus"
    members: NDArray[np.int64]  # [sentences], their numbers in the corpus
    lengths: NDArray[np.int64]  # [sentences], without the root
    words: Tensor  # [sentences, positions, COLUMNS]
    pairs: Tensor  # [features, sentences, dependent, head]
    real: Tensor  # [sentences, positions], false for the root and for padding
    heads: Tensor  # [sentences, positions], NO_HEAD where not annotated
    labels: Tensor  # [sentences, positions], -1 where not annotated
    rows: Tensor  # [sentences, positions], the words' numbers in the corpus where `real`
    doubts: Tensor  # [sentences, positions], the tagger's probability that the UPOS is wrong

    def spellings(self) -> tuple[Tensor, Tensor]:
        """The spellings of the distinct forms, and `[sentences, positions]` indices into them."""
        numbers, spelled = self.corpus.spellings
        distinct, index = np.unique(numbers[self.rows.cpu().numpy()], return_inverse=True)
        return self._tensor(spelled[distinct]), self._tensor(index.reshape(self.real.shape))

    def states(self) -> Tensor:
        """`[words, bands, size]` from the pretrained encoder, in the order of `real`."""
        if (states := self.corpus.states) is None:
            raise UsageError("this network reads a pretrained encoder; parse through its model")
        return self._tensor(np.concatenate([np.asarray(states[at]) for at in self.members]))

    def _tensor(self, array: NDArray[np.generic]) -> Tensor:
        return torch.from_numpy(array).to(self.real.device)


class Corpus:
    """Encoded sentences, with or without trees, from which batches are cut."""

    def __init__(
        self,
        vocabulary: Vocabulary,
        sentences: Sequence[Sentence],
        trees: Sequence[Tree] = (),
        deprels: Sequence[str] = (),
        states: States | None = None,
    ) -> None:
        self.vocabulary, self.sentences, self.states = vocabulary, sentences, states
        self.lengths = np.array([len(sentence) for sentence in sentences], np.int64)
        self._starts = np.cumsum(self.lengths) - self.lengths
        self.predicted = np.array([sentence.tag_confidence is not None for sentence in sentences])
        # The last two rows serve as every sentence's root and padding.
        self.words = np.zeros((self.lengths.sum() + 2, COLUMNS), np.int32)
        self.words[:-2], self.words[-2, UPOS] = vocabulary.encode(sentences), ROOT
        self._doubts = np.zeros(len(self.words), np.float32)
        sure = [chance for sentence in sentences for chance in sentence.tag_confidence or ()]
        self._doubts[:-2][self.predicted.repeat(self.lengths)] = np.subtract(1, sure)
        self._gold = np.full((2, len(self.words)), NO_HEAD, np.int64)
        if trees:
            numbers = {deprel: number for number, deprel in enumerate(deprels)}
            self._gold[0, :-2] = [head for tree in trees for head in tree.heads]
            self._gold[1, :-2] = [numbers.get(name, -1) for tree in trees for name in tree.deprels]

    @cached_property
    def spellings(self) -> tuple[NDArray[np.int64], NDArray[np.int16]]:
        """For each word the number of its form, and for each form its characters."""
        distinct = {"": 0}
        forms = (form for sentence in self.sentences for form in sentence.forms)
        numbers = [distinct.setdefault(form, len(distinct)) for form in forms]
        return np.array([*numbers, 0, 0]), spell(list(distinct), self.vocabulary.characters)

    def groups(
        self, words: int, predicted: bool = False, random: np.random.Generator | None = None
    ) -> Iterator[NDArray[np.int64]]:
        """Sentences of like length, about `words` words at a time, padding included.

        They are those with `predicted` tags, or else the others.
        """
        keys = self.lengths * (random.uniform(0.9, 1.1, len(self.lengths)) if random else 1)
        order = np.argsort(keys, kind="stable")
        order = order[(self.lengths[order] > 0) & (self.predicted[order] == predicted)]
        start = longest = 0
        for end, length in enumerate(self.lengths[order].tolist()):
            longest = max(longest, length)
            if end > start and (end - start + 1) * longest * max(1, longest / _LONG) > words:
                yield order[start:end]
                start, longest = end, length
        if len(order):
            yield order[start:]

    def batch(
        self,
        members: NDArray[np.int64],
        device: torch.device,
        random: np.random.Generator | None = None,
        severity: float = 1.0,
        untagged: float = 0.0,
    ) -> Batch:
        """The sentences `members`; given `random`, with some of their columns blanked.

        `severity` scales the chances for single words. `untagged` is the chance that a sentence
        loses all that a tagger would give it.
        """
        lengths = self.lengths[members]
        positions = np.arange(lengths.max() + 1)
        real = (positions > 0) & (positions <= lengths[:, None])
        rows = np.where(real, self._starts[members, None] + positions - 1, -1)
        rows[:, 0] = -2
        words = self.words[rows]
        if random:
            for group, chance, _ in _DROPOUT:
                _blank(words, group, real & (random.random((len(members), 1)) < chance))
        if random and untagged:
            _blank(words, _TAGGED, real & (random.random((len(members), 1)) < untagged))
        pairs = pair_features(words, lengths)
        if random:
            for group, _, chance in _DROPOUT:
                _blank(words, group, real & (random.random(real.shape) < severity * chance))
        arrays = words, pairs, real, *self._gold[:, rows], rows, self._doubts[rows]
        tensors = (torch.from_numpy(array).to(device) for array in arrays)
        return Batch(self, members, lengths, *tensors)


def _blank(words: NDArray[np.int32], group: list[int | slice], chosen: NDArray[np.bool_]) -> None:
    for column in group:
        words[chosen, column] = 0
