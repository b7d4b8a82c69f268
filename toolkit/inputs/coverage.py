"""Noticing input whose tags or language a model does not know."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from treebank import Sentence
from treebank.record import Record
from treebank.sentence import BLANK
from treebank.withheld import is_withheld

UD_TAGS = (
    *("ADJ", "ADP", "ADV", "AUX", "CCONJ", "CONJ", "DET", "INTJ", "NOUN", "NUM"),
    *("PART", "PRON", "PROPN", "PUNCT", "SCONJ", "SYM", "VERB", "X"),
)
_COMMON_WORDS = 3000
# Against a treebank's own text, the share of common words in another domain and another language.
_OTHER_DOMAIN, _OTHER_LANGUAGE = 0.9, 0.2
# So many common words of an alphabet show all its letters. One more then speaks for a new language.
_ENOUGH_WORDS, _LARGEST_ALPHABET, _ODDS_OF_NEW_LETTER = 500, 100, 15
_WEIGHT_OF_NAME, _ODDS_TO_WARN = 0.3, 100
_FEWEST_TO_JUDGE = 40


@dataclass(frozen=True)
class Coverage:
    """A treebank's tags, its commonest words, and the share of its running text that they make.

    A model of many languages has no such words, but a `least_confidence` that the mean arc has in
    the languages that it can parse.
    """

    tags: Sequence[str] = UD_TAGS
    words: Sequence[str] = ()
    share: float = 0.0
    least_confidence: float = 0.0

    @classmethod
    def learn(cls, sentences: Sequence[Sentence]) -> Self:
        tags = sorted({tag for sentence in sentences for tag in sentence.upos})
        counts = Counter(_words(sentences))
        common = {word: count for word, count in counts.most_common(_COMMON_WORDS) if count > 1}
        # Left out, a word that occurs twice would not be common, so new text has fewer of them.
        covered = sum(count for count in common.values() if count > 2)
        return cls(tags, sorted(common), covered / max(1, counts.total()))

    @property
    def tagged(self) -> bool:
        """Whether the treebank had tags at all."""
        return list(self.tags) != ["_"]

    def warnings(self, sentences: Sequence[Sentence]) -> dict[str, str]:
        """Reasons to distrust a parse of these sentences, by their kind."""
        warnings = {}
        tags = Counter(tag for sentence in sentences for tag in sentence.upos)
        strange = [tag for tag, _ in tags.most_common() if tag not in (*self.tags, BLANK)]
        if self.tagged and 2 * sum(tags[tag] for tag in strange) > tags.total():
            warnings["tags"] = (
                f"most UPOS tags in the input ({', '.join(strange[:3])}) are unknown to the "
                f"parser, which expects {', '.join(self.tags[:3])} and the like"
            )
        if self.foreign(sentences):
            words, common = _words(sentences), set(self.words)
            known = sum(word in common for word in words) / len(words)
            warnings["language"] = (
                f"only {known:.0%} of the input's words are common in the model's treebank, "
                f"against {self.share:.0%} of its own; is this another language? "
                '`model="multilingual"` parses any'
            )
        return warnings

    def foreign(self, sentences: Sequence[Sentence]) -> bool:
        """Whether the words are far likelier to be of another language. Names tell little."""
        common = set(self.words)
        letters = set("".join(common))
        alphabet = len(common) >= _ENOUGH_WORDS and len(letters) <= _LARGEST_ALPHABET
        if not (own := _OTHER_DOMAIN * self.share):
            return False
        if_unknown = math.log((1 - _OTHER_LANGUAGE * self.share) / (1 - own))
        log_odds = 0.0
        for sentence in sentences:
            for form in sentence.forms:
                if (word := form.lower()) in common:
                    log_odds += math.log(_OTHER_LANGUAGE / _OTHER_DOMAIN)
                elif form[:1].isalpha() and form != word:
                    log_odds += _WEIGHT_OF_NAME * if_unknown
                elif form[:1].isalpha():
                    new = alphabet * min(2, sum(sign.isalpha() for sign in set(word) - letters))
                    log_odds += if_unknown + new * math.log(_ODDS_OF_NEW_LETTER)
        return log_odds > math.log(_ODDS_TO_WARN)

    def out_of_depth(self, confidences: Sequence[NDArray[np.float64]]) -> str | None:
        """A warning if the arcs of a batch are less sure than in any language that it can parse."""
        if not self.least_confidence or sum(map(len, confidences)) < _FEWEST_TO_JUDGE:
            return None
        if (mean := np.concatenate(confidences).mean()) >= self.least_confidence:
            return None
        return (
            f"the model is out of its depth in this text: its arcs have a mean confidence of "
            f"{mean:.0%}, and most may be wrong; correct twenty sentences, and go on from them "
            "with `train(init)`"
        )


def withheld_warning(records: Sequence[Record]) -> str | None:
    """A warning if some sentence comes from a treebank that is released without its text."""
    first = next((record for record in records if is_withheld(record.sentence)), None)
    cause = (
        "every FORM is _, as in treebanks whose text is withheld, and without words parsing is "
        "poor; restore the text as the treebank's README says"
    )
    return None if first is None else str(first.error(cause))


def _words(sentences: Sequence[Sentence]) -> list[str]:
    forms = (form for sentence in sentences for form in sentence.forms)
    return [form.lower() for form in forms if form[:1].isalpha()]
