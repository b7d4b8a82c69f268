"""What a treebank shows of each word that bears on where sentences end."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

from treebank.sentence import Sentence


@dataclass(frozen=True)
class Lexicon:
    """`tags` gives each recurring word, in lower case, its commonest UPOS.

    `lowercase` are those that seldom have a capital inside a sentence. `starters` are capitalised
    forms that tend to open one: Kiss and Strunk's (2006) frequent sentence starters.
    """

    tags: Mapping[str, str] = field(default_factory=dict)
    lowercase: frozenset[str] = frozenset()
    starters: frozenset[str] = frozenset()

    @classmethod
    def learn(cls, sentences: Sequence[Sentence]) -> Self:
        """Count the words of a treebank. One seen once is left out, to stand for the unknown."""
        tags: dict[str, Counter[str]] = defaultdict(Counter)
        first: Counter[str] = Counter()
        inside: Counter[str] = Counter()
        for sentence in sentences:
            for form, tag in zip(sentence.forms, sentence.upos, strict=True):
                tags[form.lower()][tag] += 1
            words = [form for form in sentence.forms if form[0].isalnum()]
            first.update(words[:1])
            inside.update(words[1:])
        common = {word: own.most_common(1)[0][0] for word, own in tags.items() if own.total() > 1}
        lowercase = frozenset(word for word in common if inside[word] > 3 * inside[word.title()])
        starters = frozenset(
            form
            for form, count in first.items()
            if form[0].isupper()
            and 3 * count > inside[form]
            and (count > 3 or form.lower() in lowercase)
            and common.get(form.lower()) != "PROPN"
        )
        return cls(common, lowercase, starters)
