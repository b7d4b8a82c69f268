"""Finding the sentences that a user names: by `sent_id`, or else by number from 1."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, TypeVar

from treebank.errors import UsageError
from treebank.record import Record

if TYPE_CHECKING:
    from toolkit.inputs.reader import Batch

Place = TypeVar("Place")


def select_records(records: Iterable[Record], wanted: Sequence[str]) -> list[Record]:
    """The sentence that each of `wanted` names."""
    return _select(((record, record) for record in records), wanted)


def find_sentence(batches: Iterable["Batch"], wanted: str) -> tuple["Batch", int]:
    """The batch that holds the sentence, and its place there."""
    places = ((record, (b, at)) for b in batches for at, record in enumerate(b.records))
    return _select(places, [wanted])[0]


def _select(places: Iterable[tuple[Record, Place]], wanted: Sequence[str]) -> list[Place]:
    named: dict[str, Place] = {}
    numbered: dict[str, Place] = {}
    names, number = set(wanted), 0
    for number, (record, place) in enumerate(places, 1):
        if (sent_id := record.comment("sent_id")) is not None and sent_id in names:
            named.setdefault(sent_id, place)
            if len(named) == len(names):
                break
        if str(number) in names:
            numbered[str(number)] = place
    found = numbered | named
    if missing := [name for name in wanted if name not in found]:
        raise UsageError(f"there is no sentence '{missing[0]}' among the input's {number}")
    return [found[name] for name in wanted]
