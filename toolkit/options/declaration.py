"""How an option is declared: as a key of a `TypedDict`, annotated with an `Option`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeVar, cast, get_args

Group = TypeVar("Group", bound=Mapping[str, object])


@dataclass(frozen=True)
class Option:
    """What an option's name and type do not tell. `flag` is given where the name will not do.

    `kind` says how a command takes the value, if not once and as its type: as a whole number from
    1 up, as names with commas, as one item each time, or as a setting each time.
    """

    help: str
    default: object = None
    metavar: str | None = None
    kind: Literal["count", "names", "items", "settings"] | None = None
    flag: str | None = None


class Declared(NamedTuple):
    name: str
    type: Any
    option: Option


def declared(group: type) -> Iterator[Declared]:
    """The options of a group, with those that it inherits."""
    for name, annotation in group.__annotations__.items():
        yield Declared(name, *get_args(annotation))


def part(group: type[Group], options: Mapping[str, object]) -> Group:
    """Every option of the group, with its value in `options` or else its default."""
    return cast(Group, {name: options.get(name, own.default) for name, _, own in declared(group)})
