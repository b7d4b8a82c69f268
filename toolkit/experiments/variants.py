"""The variants of an experiment, each as a way to train and a way to parse."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from combiners.settings import CombinerSettings
from toolkit.ensemble.backends import JOINT, Options, options_by_member
from toolkit.ensemble.members import Member
from toolkit.ensemble.settings import TAGGING_PREFIXES


@dataclass(frozen=True)
class TrainingChoices:
    """Variants that agree on these share one training. `words` cuts the training set."""

    grammar: str | None = None
    settings: Options = field(default_factory=dict)
    encoder: str | None = None
    words: int | None = None
    init: str | None = None


@dataclass(frozen=True)
class ParsingChoices:
    """What `combine` would be told. `members` is None for all, and `retag` predicts the tags."""

    members: tuple[str, ...] | None = None
    settings: Options = field(default_factory=dict)
    retag: bool = False
    combiner_settings: CombinerSettings = field(default_factory=CombinerSettings)


@dataclass(frozen=True)
class Variant:
    """`name` is None where a file names no variants. `against` is the one to be compared with."""

    name: str | None
    training: TrainingChoices
    parsing: ParsingChoices
    against: str | None = None

    @property
    def needs_tagger(self) -> bool:
        """A model with an encoder or a first model has a tagger in any case."""
        named = JOINT in (self.parsing.members or ())
        return bool(self.parsing.retag or named or self.training.encoder or self.training.init)


def by_training(variants: Sequence[Variant]) -> list[list[Variant]]:
    """The variants in groups that one training serves."""
    groups: list[list[Variant]] = []
    for variant in variants:
        if group := next((g for g in groups if g[0].training == variant.training), None):
            group.append(variant)
        else:
            groups.append([variant])
    return groups


def split_settings(settings: Options, backends: Sequence[str]) -> tuple[Options, Options]:
    """Those that need a training of their own, and those that a trained backend accepts.

    >>> split_settings({"lingpars.barriers": "off", "lingpars.reruns": "0"}, ["lingpars"])
    ({'lingpars.barriers': 'off'}, {'lingpars.reruns': '0'})
    """

    def after_training(setting: str) -> bool:
        return not setting.startswith(TAGGING_PREFIXES) and all(
            key in getattr(getattr(Member(name).code, "defaults", None), "after_training", ())
            for name, own in options_by_member({setting: ""}, backends).items()
            for key in own
        )

    later = {key: value for key, value in settings.items() if after_training(key)}
    return {key: value for key, value in settings.items() if key not in later}, later
