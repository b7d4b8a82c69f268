"""What happens when a flag is repeated: its values add up, or it is refused."""

import argparse
from typing import Any


class Store(argparse.Action):
    """In place of argparse's own, which keeps only the last value: lists add up, others clash."""

    def __call__(
        self, parser: Any, namespace: argparse.Namespace, value: Any, flag: str | None = None
    ) -> None:
        given = vars(namespace).setdefault("_given", set())
        if self.dest in given:
            earlier = getattr(namespace, self.dest)
            if isinstance(value, list):
                value = earlier + value
            elif value != earlier:
                raise argparse.ArgumentError(self, f"given twice, as {earlier} and {value}")
        given.add(self.dest)
        setattr(namespace, self.dest, value)


class Set(argparse.Action):
    """Gathers `NAME.KEY=VALUE` settings in a dictionary."""

    def __call__(
        self, parser: Any, namespace: argparse.Namespace, text: Any, flag: str | None = None
    ) -> None:
        key, equals, value = text.partition("=")
        if not equals or "." not in key:
            raise argparse.ArgumentError(self, f"expected NAME.KEY=VALUE, not '{text}'")
        settings = getattr(namespace, self.dest)
        if (earlier := settings.get(key, value)) != value:
            raise argparse.ArgumentError(self, f"{key} is set twice, to {earlier} and {value}")
        setattr(namespace, self.dest, {**settings, key: value})
