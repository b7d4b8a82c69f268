"""What to train, checked before any work starts."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal

from parsers.neural.settings import TAGGER_NETWORK
from toolkit.ensemble.backends import (
    BUILT_IN,
    JOINT,
    Given,
    Options,
    by_name,
    options_by_member,
    runs_other_code,
)
from toolkit.ensemble.members import Member
from toolkit.ensemble.model import TAGGER, TOKENISER, Model
from toolkit.tokenising import TokeniserSettings
from treebank import ArcweaveError, Training, UsageError
from treebank.settings import with_options

# How the settings begin that are for no backend but the tagger or the tokeniser.
TAGGING_PREFIXES = (f"{TAGGER}.", f"{TOKENISER}.", f"{JOINT}.")
_ALIASES = {
    "tagger.epochs": "tokeniser.epochs",
    "tagger.dimension": "tokeniser.dimension",
    "joint.epochs": "tagger.iterations",
    **{f"joint.{key}": f"tagger.{key}" for key in vars(TAGGER_NETWORK) if key != "epochs"},
}


@dataclass(frozen=True)
class TaggingSettings:
    """The `tagger.*` settings.

    `iterations` are the network's epochs, which by default go by the size of the treebank.
    `folds` taggers more give the treebank predicted tags; with 0 the parsers learn gold ones only.
    """

    iterations: int = -1
    folds: int = 2
    layers: int = TAGGER_NETWORK.layers
    hidden: int = TAGGER_NETWORK.hidden
    dropout: float = TAGGER_NETWORK.dropout
    characters: int = TAGGER_NETWORK.characters
    pretrained: Literal["all", "lower", "upper", "none"] = TAGGER_NETWORK.pretrained

    def __post_init__(self) -> None:
        if self.iterations == 0:
            raise UsageError("'iterations' is 1 or more")
        if self.folds == 1 or self.folds > 20:
            raise UsageError("'folds' is 0, or from 2 to 20")


@dataclass(frozen=True)
class TrainingSettings:
    """`settings` maps `NAME.KEY` to a value, and `folds` asks for jackknifing.

    `backends` are by default the built-in ones, or none where there is no treebank.
    `encoder` is the name or folder of a pretrained encoder, and brings a tagger with it.
    `init` is a first model to go on from. Beside it, `encoder` says where its encoder is now.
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
    init: str | Path | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.training.seed < 2**31:
            raise UsageError(f"the seed is a whole number from 0 to {2**31 - 1}")
        if self.jobs < 1:
            raise UsageError("`jobs` is 1 or more")
        if self.backends and len(by_name(self.backends)) < len(self.backends):
            raise UsageError("a backend is named twice; write NAME@2 for a second seed")
        for member in self.members.values():
            member.check_options()
        if self.wants_tagger:
            with_options(TaggingSettings(), self._options(TAGGER))
            with_options(TAGGER_NETWORK, self.joint.options)
            with_options(TokeniserSettings(), self._options(TOKENISER))
            if taken := {TAGGER, TOKENISER} & set(self.members):
                raise UsageError(f"beside a tagger, no backend can be called '{taken.pop()}'")
        elif any(key.startswith(TAGGING_PREFIXES) for key in self.settings):
            raise UsageError("the tagger's settings need `tagger=True`")
        if self.training.vectors is not None and not self.training.vectors.exists():
            raise ArcweaveError(f"{self.training.vectors}: there is no such file of vectors")

    @cached_property
    def first(self) -> Model | None:
        """The model that `init` names."""
        return None if self.init is None else Model.load(self.init)

    @property
    def wants_tagger(self) -> bool:
        return bool(self.tagger or self.encoder or self.init or JOINT in (self.backends or ()))

    @property
    def members(self) -> dict[str, Member]:
        """The backends by name, each with its own settings, but for `joint`."""
        stored = self.first.backends if self.first else ()
        usual = [*BUILT_IN, *(name for name in stored if not runs_other_code(name))]
        given = by_name(usual if self.backends is None else self.backends, stored)
        given.pop(JOINT, None)
        if seeds := [name for name in given if name.startswith(f"{JOINT}@")]:
            raise UsageError(f"a model has one tagger, so there is no '{seeds[0]}'")
        own = {k: text for k, text in self.settings.items() if not k.startswith(TAGGING_PREFIXES)}
        dealt = options_by_member(own, given)
        return {name: Member(name, dealt[name], given=given[name]) for name in given}

    @property
    def joint(self) -> Member:
        """The tagger's network, with the settings that the user changed."""
        options = {key: text for key, text in self._options(TAGGER).items() if key != "folds"}
        if "iterations" in options:
            options["epochs"] = options.pop("iterations")
        return Member(JOINT, options, init=self.first.folder / TAGGER if self.first else None)

    @property
    def tagging(self) -> TaggingSettings:
        return with_options(TaggingSettings(), self._options(TAGGER))

    @property
    def tokeniser(self) -> TokeniserSettings | None:
        """The tokeniser's settings, if the user changed any."""
        options = self._options(TOKENISER)
        return with_options(TokeniserSettings(), options) if options else None

    def _options(self, part: str) -> dict[str, str]:
        # A setting's own name overrules its alias.
        ordered = sorted(self.settings, key=lambda key: key not in _ALIASES)
        named = {_ALIASES.get(key, key).partition("."): self.settings[key] for key in ordered}
        if unknown := [key for owner, _, key in named if owner == JOINT]:
            raise UsageError(f"unknown setting '{unknown[0]}' of '{JOINT}'")
        return {key: text for (owner, _, key), text in named.items() if owner == part}
