"""A sentence as a backend sees it: words and tags, and no trace of its file's tree."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from numpy.typing import ArrayLike, NDArray

BLANK = "_"
TAG_COLUMNS = ("lemmas", "upos", "xpos", "feats")


class TaggerArcs(NamedTuple):
    """The `[words, k]` arcs that a tagger predicts as its second task, as in `KBestArcs`."""

    heads: NDArray[Any]
    labels: NDArray[Any]
    probabilities: NDArray[Any]
    deprels: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Sentence:
    """Parallel columns in Unicode NFC, with `_` for a missing value. Word 1 is at index 0.

    `tag_confidence` is the tagger's probability of each UPOS, and None if the tags were given.
    `tagger_arcs` come with it, for the combiner's weights.
    `states` are a pretrained encoder's `[words, bands, size]`, if the model has one. In training,
    `jackknifed` is the same sentence as tagged by a tagger that did not learn from it.
    """

    forms: tuple[str, ...]
    lemmas: tuple[str, ...]
    upos: tuple[str, ...]
    xpos: tuple[str, ...]
    feats: tuple[str, ...]
    tag_confidence: tuple[float, ...] | None = field(default=None, compare=False, repr=False)
    states: ArrayLike | None = field(default=None, compare=False, repr=False)
    jackknifed: "Sentence | None" = field(default=None, compare=False, repr=False)
    tagger_arcs: TaggerArcs | None = field(default=None, compare=False, repr=False)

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
