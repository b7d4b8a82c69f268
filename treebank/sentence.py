"""A sentence as a backend sees it: words and tags, and no trace of its file's tree."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Self

BLANK = "_"
TAG_COLUMNS = ("lemmas", "upos", "xpos", "feats")


@dataclass(frozen=True, slots=True)
class Sentence:
    """Parallel columns in Unicode NFC, with `_` for a missing value. Word 1 is at index 0.

    `tag_confidence` is the tagger's probability of each UPOS, and None if the tags were given.
    """

    forms: tuple[str, ...]
    lemmas: tuple[str, ...]
    upos: tuple[str, ...]
    xpos: tuple[str, ...]
    feats: tuple[str, ...]
    tag_confidence: tuple[float, ...] | None = field(default=None, repr=False)

    def __len__(self) -> int:
        return len(self.forms)

    @classmethod
    def untagged(cls, forms: tuple[str, ...]) -> Self:
        """Words and nothing else."""
        blank = (BLANK,) * len(forms)
        return cls(forms, blank, blank, blank, blank)


def has_upos(sentence: Sentence) -> bool:
    """Whether any word has a UPOS."""
    return set(sentence.upos) != {BLANK}


@lru_cache(maxsize=8192)
def features(feats: str) -> Mapping[str, str]:
    """Split a FEATS value. A bare CoNLL-X feature has the empty string as its value.

    >>> features("Case=Nom|Number=Sing")
    {'Case': 'Nom', 'Number': 'Sing'}
    """
    if feats == BLANK:
        return {}
    return {name: value for name, _, value in (part.partition("=") for part in feats.split("|"))}
