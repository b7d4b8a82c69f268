"""The choices that decide how arcs become trees."""

from dataclasses import dataclass
from typing import Literal, get_args, get_type_hints

from treebank import UsageError

Weighing = Literal["fitted", "equal", "accuracy", "tag", "label", "dawid-skene"]
Repair = Literal["probabilistic", "label-probability", "naive"]
KINDS = ("unique", "barrier", "projective")


@dataclass(frozen=True)
class CombinerSettings:
    """`constraints` names the kinds to enforce, among `KINDS`.

    None means all that the model has, or, with a single member, that member's own tree.
    `repair` tells the MST combiner which of two words keeps a unique label: the one with the
    likelier arc, head and label together (`probabilistic`), the one with the likelier label
    (`label-probability`, Ambati's PA), or the leftmost (`naive`, his NA).
    `time_limit` is the ILP solver's seconds a sentence.
    """

    combiner: Literal["ilp", "mst"] = "ilp"
    weighing: Weighing = "fitted"
    constraints: tuple[str, ...] | None = None
    repair: Repair = "probabilistic"
    time_limit: float = 10.0

    def __post_init__(self) -> None:
        types = get_type_hints(CombinerSettings)
        for name in ("combiner", "weighing", "repair"):
            if getattr(self, name) not in (choices := get_args(types[name])):
                raise UsageError(
                    f"unknown {name} '{getattr(self, name)}'; choose from {', '.join(choices)}"
                )
        for kind in self.constraints or ():
            if kind not in KINDS:
                raise UsageError(
                    f"unknown constraint '{kind}'; choose from {', '.join(KINDS)}, or none alone"
                )
        if not self.time_limit >= 0:
            raise UsageError("the time limit is a number of seconds, 0 or more")
