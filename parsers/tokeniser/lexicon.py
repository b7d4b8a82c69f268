"""What a treebank shows of each word that bears on its spelling and on where sentences end."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self
from unicodedata import combining, normalize

from treebank.sentence import Sentence

_COMMON = 12_000
_SUFFIXES = (1, 2, 3, 4)


@dataclass(frozen=True)
class Lexicon:
    """`tags` gives each common word, in lower case, its commonest UPOS.

    `lowercase` are those that seldom have a capital inside a sentence. `starters` are capitalised
    forms that tend to open one: Kiss and Strunk's (2006) frequent sentence starters. `spellings`
    gives every word, in lower case, its usual form inside a sentence.
    """

    tags: Mapping[str, str] = field(default_factory=dict, repr=False)
    lowercase: frozenset[str] = field(default=frozenset(), repr=False)
    starters: frozenset[str] = field(default=frozenset(), repr=False)
    spellings: Mapping[str, str] = field(default_factory=dict, repr=False)

    @classmethod
    def learn(cls, sentences: Sequence[Sentence]) -> Self:
        """Count the words of a treebank. One seen once has no tag, to stand for the unknown."""
        tags: dict[str, Counter[str]] = defaultdict(Counter)
        first: Counter[str] = Counter()
        inside: Counter[str] = Counter()
        for sentence in sentences:
            for form, tag in zip(sentence.forms, sentence.upos, strict=True):
                tags[form.lower()][tag] += 1
            if not "".join(sentence.forms).isupper():
                words = [form for form in sentence.forms if form[:1].isalnum()]
                first.update(words[:1])
                inside.update(words[1:])
        ranked = sorted(tags, key=lambda word: -tags[word].total())[:_COMMON]
        common = {
            word: tags[word].most_common(1)[0][0] for word in ranked if tags[word].total() > 1
        }
        lowercase = frozenset(word for word in common if inside[word] > 3 * inside[word.title()])
        starters = frozenset(
            form
            for form, count in first.items()
            if form[0].isupper()
            and 3 * count > inside[form]
            and (count > 3 or form.lower() in lowercase)
            and common.get(form.lower()) != "PROPN"
        )
        spellings = {w: w.capitalize() if own["PROPN"] else w for w, own in tags.items()}
        for form in sorted(inside, key=lambda form: (inside[form], form.islower())):
            spellings[form.lower()] = form
        return cls(common, lowercase, starters, spellings)

    def extended(self, other: "Lexicon") -> "Lexicon":
        """The same with the words of `other` that are new."""
        return Lexicon(
            {**other.tags, **self.tags},
            self.lowercase | other.lowercase.difference(self.tags),
            self.starters | {form for form in other.starters if form.lower() not in self.tags},
            {**other.spellings, **self.spellings},
        )

    def recased(self, capitals: str) -> str:
        """The likeliest spelling of a word in capitals. An unknown one goes by its ending."""
        word = capitals.replace("İ", "i").lower()
        if known := self.spellings.get(word) or self._by_capitals.get(capitals):
            return known
        share = 0.0
        for length in _SUFFIXES:
            names, words = (self._endings[word[-length:], named] for named in (True, False))
            share = (names + 2 * share) / (names + words + 2)
        return word.capitalize() if share > 0.5 else word

    @cached_property
    def _by_capitals(self) -> dict[str, str]:
        """Capitals lose ß, the dotless ı and, in Greek and often in French, accents."""
        found: dict[str, str] = {}
        for word, form in self.spellings.items():
            if not word.isascii():
                capitals = word.replace("i", "İ").upper(), word.upper()
                bare = "".join(c for c in normalize("NFD", word.upper()) if not combining(c))
                found |= dict.fromkeys([bare, *capitals], form)
        return found

    @cached_property
    def _endings(self) -> Counter[tuple[str, bool]]:
        words = self.spellings.items()
        return Counter((word[-n:], word != form) for word, form in words for n in _SUFFIXES)
