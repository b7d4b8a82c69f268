"""The transition parser's settings."""

from dataclasses import dataclass
from typing import Literal

from parsers.neural.settings import NetworkSettings, check_range

Search = Literal["beam", "agenda"]
# Whether each of the paper's variants uses parent-daughter rules and subtree rules.
RULES_USED = {
    "dd": (False, False),
    "cdd": (True, False),
    "sdd": (False, True),
    "s-cd": (True, True),
}
# The settings that need no retraining.
SWITCHES = ("variant", "search", "beam", "labeller")


@dataclass(frozen=True)
class TransitionSettings(NetworkSettings):
    """`reach` is the highest N of LEFT-ARC(N) and RIGHT-ARC(N); 0 is what the treebank needs."""

    after_training = SWITCHES

    encoder: bool = True
    reach: int = 0
    queue_items: int = 4
    stack_items: int = 3
    variant: Literal["dd", "cdd", "sdd", "s-cd"] = "dd"
    search: Search = "beam"
    beam: int = 8
    labeller: Literal["neural", "patterns"] = "neural"

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("queue_items", self.queue_items, 1, 10)
        check_range("stack_items", self.stack_items, 1, 10)
        check_range("beam", self.beam, 1, 64)
