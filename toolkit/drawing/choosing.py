"""Choosing the sentences to draw."""

from collections.abc import Iterable, Sequence

from treebank.errors import UsageError
from treebank.record import Record


def chosen(records: Iterable[Record], wanted: Sequence[str]) -> list[Record]:
    """For each of `wanted`, the first sentence with that `sent_id`, or else with that number."""
    named: dict[str, Record] = {}
    numbered: dict[str, Record] = {}
    number = 0
    for number, record in enumerate(records, 1):
        if (sent_id := record.comment("sent_id")) is not None and sent_id in wanted:
            named.setdefault(sent_id, record)
        if str(number) in wanted:
            numbered[str(number)] = record
    found = numbered | named
    if missing := [name for name in wanted if name not in found]:
        raise UsageError(f"there is no sentence '{missing[0]}' among the input's {number}")
    return [found[name] for name in wanted]
