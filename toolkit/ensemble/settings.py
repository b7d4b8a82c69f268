"""What to train, checked before any work starts."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from parsers.neural.settings import NetworkSettings
from toolkit.ensemble.backends import BUILT_IN, Given, Options, by_name, options_by_member
from toolkit.ensemble.members import Member
from toolkit.ensemble.model import TAGGER, TOKENISER
from toolkit.tagging.udpipe_training import TokeniserSettings
from treebank import ArcweaveError, Training, UsageError
from treebank.settings import with_options

_TAGGER = "tagger."


@dataclass(frozen=True)
class TaggerSettings(TokeniserSettings):
    """The `tagger.*` settings: the tokeniser's, and those of the tagger's network.

    `iterations` are that network's epochs, which by default go by the size of the treebank.
    `folds` taggers more give the treebank predicted tags; with 0 the parsers learn gold ones only.
    """

    iterations: int = -1
    folds: int = 2
    layers: int = NetworkSettings.layers
    hidden: int = NetworkSettings.hidden
    dropout: float = NetworkSettings.dropout
    characters: int = 96
    pretrained: Literal["all", "lower", "upper", "none"] = "all"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.iterations == 0:
            raise UsageError("'iterations' is 1 or more")
        if self.folds == 1 or self.folds > 20:
            raise UsageError("'folds' is 0, or from 2 to 20")

    def network(self) -> NetworkSettings:
        """The settings of the tagger's network, checked."""
        sizes = self.layers, self.hidden, self.dropout, self.characters
        return NetworkSettings(max(0, self.iterations), *sizes, self.pretrained)


@dataclass(frozen=True)
class TrainingSettings:
    """`settings` maps `NAME.KEY` to a value, and `folds` asks for jackknifing.

    `backends` are by default the built-in ones, or none where there is no treebank.
    `encoder` is the name or folder of a pretrained encoder, and brings a tagger with it.
    """

    backends: Sequence[Given] | None = None
    grammar: str | None = None
    settings: Options = field(default_factory=dict)
    training: Training = field(default_factory=Training)
    constraint_file: str | Path | None = None
    folds: int = 0
    tagger: bool = False
    jobs: int = 1
    encoder: str | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.training.seed < 2**31:
            raise UsageError(f"the seed is a whole number from 0 to {2**31 - 1}")
        if self.jobs < 1:
            raise UsageError("`jobs` is 1 or more")
        if self.backends and len(self.members) < len(self.backends):
            raise UsageError("a backend is named twice; write NAME@2 for a second seed")
        for member in self.members.values():
            member.check_options()
        if self.tagger or self.encoder:
            self.tagger_settings.network()
            if taken := {TAGGER, TOKENISER} & set(self.members):
                raise UsageError(f"beside a tagger, no backend can be called '{taken.pop()}'")
        elif self.tagger_options:
            raise UsageError("the tagger's settings need `tagger=True`")
        if self.training.vectors is not None and not self.training.vectors.exists():
            raise ArcweaveError(f"{self.training.vectors}: there is no such file of vectors")

    @property
    def members(self) -> dict[str, Member]:
        """The backends by name, each with its own settings."""
        given = by_name(tuple(BUILT_IN) if self.backends is None else self.backends)
        own = {key: value for key, value in self.settings.items() if not key.startswith(_TAGGER)}
        dealt = options_by_member(own, given)
        return {name: Member(name, dealt[name], given=given[name]) for name in given}

    @property
    def tagger_settings(self) -> TaggerSettings:
        return with_options(TaggerSettings(), self.tagger_options)

    @property
    def tagger_options(self) -> Options:
        own = (key for key in self.settings if key.startswith(_TAGGER))
        return {key.removeprefix(_TAGGER): self.settings[key] for key in own}
