"""Substitutes for unknown tags and lemmas, as in text that was tagged by other conventions."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

from parsers.lingpars.lexicon.tags import Token
from treebank.sentence import BLANK

_SEPARATOR = re.compile(r"[:/|,]|-(?=S$)")
_LEMMA_EVIDENCE, _MOST_LEMMAS = 3, 2000


class NearestTags:
    """Finds the known tag of the same class that shares most parts, and adds fewest.

    >>> nearest = NearestTags(["VERB:Inf", "VERB:Ind:Fin", "NOUN:Acc"])
    >>> nearest.find("VERB:Ind"), nearest.find("VERB"), nearest.find("ADJ:Acc")
    ('VERB:Ind:Fin', 'VERB:Inf', 'ADJ:Acc')
    """

    def __init__(self, known: Iterable[str]) -> None:
        """Ties go to the first of `known`."""
        self._classes: defaultdict[str, dict[str, set[str]]] = defaultdict(dict)
        self._found: dict[str, str] = {}
        for tag in known:
            coarse, *parts = _SEPARATOR.split(tag)
            self._classes[coarse][tag] = set(parts)

    def find(self, tag: str) -> str:
        """The nearest known tag, or `tag` itself if its class is unknown."""
        if tag not in self._found:
            coarse, *parts = _SEPARATOR.split(tag)
            own, others = set(parts), self._classes.get(coarse, {})
            if not others:
                return tag
            self._found[tag] = max(others, key=lambda t: (len(others[t] & own), -len(others[t])))
        return self._found[tag]


def learn_lemmas(seen: Mapping[Token, int]) -> dict[str, str]:
    """The lemmas of the commonest inflected words, by `lemma_key`."""
    counts: Counter[tuple[str, str]] = Counter()
    for token, count in seen.items():
        counts[lemma_key(token), token[1].lower()] += count
    lemmas: dict[str, str] = {}
    for (key, lemma), count in counts.most_common():
        if count >= _LEMMA_EVIDENCE:
            lemmas.setdefault(key, lemma)
    inflected = [(k, v) for k, v in lemmas.items() if v not in (BLANK, k.rpartition("/")[0])]
    return dict(inflected[:_MOST_LEMMAS])


def lemma_key(token: Token) -> str:
    """A word's lower-cased form and its UPOS."""
    return f"{token[0].lower()}/{token[2]}"
