"""Scores of tags, features and lemmas, as the CoNLL 2018 shared task defines them."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from eval.scores import Retrieval
from treebank import Sentence
from treebank.sentence import BLANK

UNIVERSAL_FEATURES = frozenset({
    "Abbr", "Animacy", "Aspect", "Case", "Definite", "Degree", "Evident", "Foreign", "Gender",
    "Mood", "NumType", "Number", "Person", "Polarity", "Polite", "Poss", "PronType", "Reflex",
    "Tense", "VerbForm", "Voice",
})  # fmt: skip


def tag_scores(
    gold: Sequence[Sentence], system: Sequence[Sentence], pairs: Iterable[tuple[int, int]]
) -> dict[str, Retrieval]:
    """Score `upos`, `xpos`, `feats` and `lemmas`. `pairs` number aligned words through, from 0.

    Only the universal features count, in any order, and any lemma is right where gold has none.
    """
    ours, theirs = _words(gold), _words(system)
    right = dict.fromkeys(("upos", "xpos", "feats", "lemmas"), 0)
    for word, other in pairs:
        (upos, xpos, feats, lemma), given = ours[word], theirs[other]
        right["upos"] += upos == given[0]
        right["xpos"] += xpos == given[1]
        right["feats"] += feats == given[2]
        right["lemmas"] += lemma in (given[3], BLANK)
    return {name: Retrieval.of(count, len(ours), len(theirs)) for name, count in right.items()}


def _words(sentences: Sequence[Sentence]) -> list[tuple[str, str, str, str]]:
    return [
        word
        for s in sentences
        for word in zip(s.upos, s.xpos, map(_universal, s.feats), s.lemmas, strict=True)
    ]


@lru_cache(maxsize=8192)
def _universal(feats: str) -> str:
    kept = (part for part in feats.split("|") if part.partition("=")[0] in UNIVERSAL_FEATURES)
    return "|".join(sorted(kept))
