"""The choices that decide how arcs become trees."""

from dataclasses import dataclass
from typing import Literal, Self, get_args, get_type_hints

from treebank import UsageError

Combiner = Literal["ilp", "mst"]
Weighing = Literal["fitted", "equal", "accuracy", "tag", "label", "dawid-skene"]
Repair = Literal["probabilistic", "label-probability", "naive"]
KINDS = ("unique", "barrier", "projective")


@dataclass(frozen=True)
class CombinerSettings:
    """`constraints` names the kinds to enforce, among `KINDS`.

    None means all that the model has; a single member then gives its own tree, unless
    `constrain_alone` is set.
    `repair` tells the MST combiner which of two words keeps a unique label: the one with the
    likelier arc, head and label together (`probabilistic`), the one with the likelier label
    (`label-probability`, Ambati's PA), or the leftmost (`naive`, his NA).
    `time_limit` is the ILP solver's seconds a sentence.
    """

    combiner: Combiner = "ilp"
    weighing: Weighing = "fitted"
    constraints: tuple[str, ...] | None = None
    repair: Repair = "probabilistic"
    time_limit: float = 10.0
    constrain_alone: bool = False

    @classmethod
    def requested(
        cls,
        combiner: Combiner | None = None,
        weighing: Weighing = "fitted",
        constraints: tuple[str, ...] | None = None,
        repair: Repair | None = None,
        time_limit: float = 10.0,
    ) -> Self:
        """What a user asks for. Whoever names a combiner or a repair wants it to act."""
        named = combiner is not None or repair is not None
        return cls(
            combiner or "ilp", weighing, constraints, repair or "probabilistic", time_limit, named
        )

    def leaves_alone(self, members: int) -> bool:
        """Whether that many members give one member's own tree, under no constraint."""
        return members == 1 and self.constraints is None and not self.constrain_alone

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
