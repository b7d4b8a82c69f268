"""Measuring text as a terminal shows it."""

import unicodedata


def cells(text: str) -> int:
    """How many cells of a terminal `text` takes.

    >>> cells("猫"), cells("e\u0301")
    (2, 1)
    """
    spacing = (c for c in text if unicodedata.category(c) not in ("Mn", "Me", "Cf"))
    return sum(2 if unicodedata.east_asian_width(c) in ("W", "F") else 1 for c in spacing)
