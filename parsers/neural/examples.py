"""What a network learns from: a sentence and its tree, and what earlier steps made of them."""

from collections.abc import Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike

from treebank import Example, Sentence, Tree

# A pretrained encoder's `[words, bands, size]` states for each of some sentences.
States = Sequence[ArrayLike]


@dataclass(frozen=True, slots=True)
class TrainingExample:
    """`jackknifed` is the sentence as tagged by a tagger that did not learn from it."""

    sentence: Sentence
    tree: Tree
    states: ArrayLike | None = None
    jackknifed: Sentence | None = None

    def __len__(self) -> int:
        return len(self.sentence)

    @property
    def example(self) -> Example:
        return Example(self.sentence, self.tree)


Examples = Sequence[Example | TrainingExample]


def training_examples(examples: Examples) -> list[TrainingExample]:
    return [own if isinstance(own, TrainingExample) else TrainingExample(*own) for own in examples]


def inputs_of(examples: Sequence[TrainingExample]) -> tuple[list[Sentence], States | None]:
    """The arguments with which a network parses these sentences."""
    states = [own.states for own in examples if own.states is not None]
    return [own.sentence for own in examples], states or None
