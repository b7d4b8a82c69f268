"""A sentence as a backend sees it: words and tags, and no trace of a tree."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

BLANK = "_"


@dataclass(frozen=True, slots=True)
class Sentence:
    """Parallel columns in Unicode NFC, with `_` for a missing value. Word 1 is at index 0."""

    forms: tuple[str, ...]
    lemmas: tuple[str, ...]
    upos: tuple[str, ...]
    xpos: tuple[str, ...]
    feats: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.forms)


@lru_cache(maxsize=8192)
def features(feats: str) -> Mapping[str, str]:
    """Split a FEATS value. A bare CoNLL-X feature has the empty string as its value.

    >>> features("Case=Nom|Number=Sing")
    {'Case': 'Nom', 'Number': 'Sing'}
    """
    if feats == BLANK:
        return {}
    return {name: value for name, _, value in (part.partition("=") for part in feats.split("|"))}
