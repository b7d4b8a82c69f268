"""Noticing input whose tags or language a model does not know."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from treebank import Sentence
from treebank.record import Record
from treebank.withheld import is_withheld

UD_TAGS = (
    *("ADJ", "ADP", "ADV", "AUX", "CCONJ", "CONJ", "DET", "INTJ", "NOUN", "NUM"),
    *("PART", "PRON", "PROPN", "PUNCT", "SCONJ", "SYM", "VERB", "X"),
)
_COMMON_WORDS = 3000
_FEWEST_WORDS = 5


@dataclass(frozen=True)
class Coverage:
    """A treebank's tags, its commonest words, and the share of its running text that they make."""

    tags: Sequence[str] = UD_TAGS
    words: Sequence[str] = ()
    share: float = 0.0

    @classmethod
    def learn(cls, sentences: Sequence[Sentence]) -> Self:
        tags = sorted({tag for sentence in sentences for tag in sentence.upos})
        counts = Counter(_words(sentences))
        common = {word: count for word, count in counts.most_common(_COMMON_WORDS) if count > 1}
        return cls(tags, sorted(common), sum(common.values()) / max(1, counts.total()))

    @property
    def tagged(self) -> bool:
        """Whether the treebank had tags at all."""
        return list(self.tags) != ["_"]

    def warnings(self, sentences: Sequence[Sentence]) -> list[str]:
        """Reasons to distrust a parse of these sentences."""
        warnings = []
        tags = Counter(tag for sentence in sentences for tag in sentence.upos)
        strange = [tag for tag, _ in tags.most_common() if tag not in self.tags]
        if self.tagged and 2 * sum(tags[tag] for tag in strange) > tags.total():
            warnings.append(
                f"most UPOS tags in the input ({', '.join(strange[:3])}) are unknown to the "
                f"parser, which expects {', '.join(self.tags[:3])} and the like"
            )
        words, common = _words(sentences), set(self.words)
        known = sum(word in common for word in words)
        if len(words) >= _FEWEST_WORDS and 2.5 * known < self.share * len(words):
            warnings.append(
                f"only {known / len(words):.0%} of the input's words are common in the model's "
                f"treebank, against {self.share:.0%} of its own; is this another language?"
            )
        return warnings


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
