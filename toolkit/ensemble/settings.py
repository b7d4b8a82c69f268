"""What to train, checked before any work starts."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from toolkit.ensemble.backends import BUILT_IN, Given, Options, by_name, options_by_member
from toolkit.ensemble.members import Member
from treebank import ArcweaveError, Training, UsageError
from treebank.settings import with_options

_TAGGER = "tagger."


@dataclass(frozen=True)
class TrainingSettings:
    """`settings` maps `NAME.KEY` to a value, and `folds` asks for jackknifing.

    `backends` are by default the built-in ones, or none where there is no treebank.
    `encoder` is the name or folder of a pretrained encoder.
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
        if self.tagger:
            from toolkit.tagging.udpipe_training import TaggerSettings

            with_options(TaggerSettings(), self.tagger_options)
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
    def tagger_options(self) -> Options:
        own = (key for key in self.settings if key.startswith(_TAGGER))
        return {key.removeprefix(_TAGGER): self.settings[key] for key in own}
