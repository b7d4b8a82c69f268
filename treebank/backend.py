"""The protocol that joins a parser to the rest of the toolkit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, Self, runtime_checkable

from treebank.arcs import KBestArcs
from treebank.sentence import Sentence
from treebank.tree import Example


@dataclass(frozen=True)
class Training:
    """What holds for every backend of one training run."""

    seed: int = 1
    device: str = "cpu"
    vectors: Path | None = None


@runtime_checkable
class Backend(Protocol):
    """Anything that proposes arcs. Its class may declare three things:

    `defaults`, a frozen dataclass of its settings. A class that does not learn is built with no
    argument, or with the changed settings if the user changes any.
    `rule_based`, for the studies that set rules against learning. It holds of a `GrammarBackend`
    unless that says otherwise.
    `gold_only`, if in distillation it is to learn from the treebank and not from a teacher's trees.
    """

    def parse(self, sentences: Sequence[Sentence]) -> list[KBestArcs]:
        """Return one `KBestArcs` for each sentence, in order."""


@runtime_checkable
class TrainableBackend(Backend, Protocol):
    """A backend that learns from a treebank. `options` are its `--set NAME.KEY=VALUE` pairs."""

    @classmethod
    def fit(
        cls,
        train: Sequence[Example],
        dev: Sequence[Example],
        training: Training,
        options: Mapping[str, str],
    ) -> Self:
        """Learn from `train`. `dev`, which may be empty, serves for stopping and tuning only."""

    def save(self, folder: Path) -> None:
        """Write into an existing, empty folder."""

    @classmethod
    def load(cls, folder: Path, options: Mapping[str, str]) -> Self:
        """Read what `save` wrote, running no code from it."""


@runtime_checkable
class GrammarBackend(Backend, Protocol):
    """A backend that a grammar is enough to build. If it learns, `grammar` is a setting of it."""

    @classmethod
    def from_grammar(cls, name_or_path: str | Path) -> Self:
        """A parser that needs no training."""
