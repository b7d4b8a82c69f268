"""TreeTagger's and FreeLing's English tags, respelled as the Penn tags that models learn from."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import cycle

_TREETAGGER = {
    "NP": "NNP", "NPS": "NNPS", "PP": "PRP", "PP$": "PRP$", "IN/that": "IN", "SENT": ".",
    "(": "-LRB-", ")": "-RRB-",
}  # fmt: skip
_PATTERNS = {
    r"V[VHD]([DGNPZ]?)": r"VB\1",
    # FreeLing has EAGLES tags for names, numbers, dates, interjections and punctuation.
    r"NP[0-9A-Z]{5}|W": "NNP",
    r"Z.?": "CD",
    r"I": "UH",
    r"Fp|F[ai]t": ".",
    r"Fc|Fx|Fs|Fh": ",",
    r"Fd|Fg": ":",
    r"F[pcl]a": "-LRB-",
    r"F[pcl]t": "-RRB-",
    r"Fra": "``",
    r"Frc": "''",
    r"Fe": '"',
    r"Ft": "NN",
    r"F[a-z]{1,2}": "NFP",
}


def penn_tags(tags: Sequence[str], upos: Sequence[str]) -> list[str]:
    """The tags of a sentence as the English treebanks of Universal Dependencies have them.

    >>> penn_tags(["NP", "VVZ", "TO", "PP", "SENT"], ["PROPN", "VERB", "ADP", "PRON", "PUNCT"])
    ['NNP', 'VBZ', 'IN', 'PRP', '.']
    """
    quotes = cycle(("``", "''"))
    return [
        next(quotes) if tag == '"' else "IN" if (tag, category) == ("TO", "ADP") else tag
        for tag, category in zip(map(_respelled, tags), upos, strict=True)
    ]


@lru_cache(maxsize=256)
def _respelled(tag: str) -> str:
    for pattern, penn in _PATTERNS.items():
        if found := re.fullmatch(pattern, tag):
            return found.expand(penn)
    return _TREETAGGER.get(tag, tag)
