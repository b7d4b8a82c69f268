"""Lemmas from a lexicon, and for unknown words from edit rules (Chrupała 2006)."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import cached_property, lru_cache
from typing import NamedTuple, Self

from parsers.tagger.analyses import Analysis, analyses_of
from treebank import Sentence
from treebank.sentence import BLANK

_CASES: dict[str, Callable[[str], str]] = {
    "lower": str.lower,
    "kept": str,
    "capital": str.capitalize,
}
_MOST_RULES, _LONGEST_ENDING = 1500, 20
# What a rule's log probability gains if its result is a lemma of the treebank, with that UPOS.
_ATTESTED = 3.0


class EditRule(NamedTuple):
    """Change the form's letter case, and then replace its beginning and its ending."""

    case: str
    prefix: str
    new_prefix: str
    suffix: str
    new_suffix: str


@lru_cache(maxsize=100_000)
def edit_rule(form: str, lemma: str) -> EditRule:
    """The rule that leaves the longest stretch of the form as it is.

    >>> edit_rule("Gesagt", "sagen")
    EditRule(case='lower', prefix='ge', new_prefix='', suffix='t', new_suffix='en')
    """

    def rule(case: str) -> EditRule:
        word = _CASES[case](form)
        start, new_start, size = SequenceMatcher(None, word, lemma, False).find_longest_match()
        ends = word[start + size :], lemma[new_start + size :]
        return EditRule(case, word[:start], lemma[:new_start], *ends)

    return min(map(rule, _CASES), key=lambda found: len(found.prefix) + len(found.suffix))


@dataclass(frozen=True)
class Lemmatiser:
    """`lexicon` gives the lemma by form, UPOS and features, by form and UPOS, or in lower case.

    It holds a longer key only where the shorter ones would give another lemma.
    """

    lexicon: Mapping[str, str]
    rules: Sequence[EditRule]

    @classmethod
    def learn(cls, sentences: Sequence[Sentence]) -> Self:
        """Read both off a treebank. If most of its lemmas are missing, no lemma is ever guessed."""
        words = Counter(
            word
            for own in sentences
            for word in zip(own.forms, analyses_of(own), own.lemmas, strict=True)
        )
        known = Counter({word: count for word, count in words.items() if word[2] != BLANK})
        lexicon: dict[str, str] = {}
        for level in reversed(range(3)):
            lemmas: defaultdict[str, Counter[str]] = defaultdict(Counter)
            shorter = {}
            for (form, analysis, lemma), count in known.items():
                key, *rest = _keys(form, analysis)[level:]
                lemmas[key][lemma] += count
                shorter[key] = next(filter(None, map(lexicon.get, rest)), None)
            best = {key: counts.most_common(1)[0][0] for key, counts in lemmas.items()}
            lexicon |= {key: lemma for key, lemma in best.items() if lemma != shorter[key]}
        pairs = dict.fromkeys((form, lemma) for form, _, lemma in known)
        rules = Counter(edit_rule(*pair) for pair in pairs).most_common(_MOST_RULES)
        guessing = 2 * known.total() > words.total()
        return cls(lexicon, [rule for rule, count in rules if count > 1 and guessing])

    def extended(self, new: Self) -> Self:
        """This and another together. On a word that both have, the other decides."""
        words = set(map(_word_of, new.lexicon))
        kept = {key: lemma for key, lemma in self.lexicon.items() if _word_of(key) not in words}
        return type(self)(kept | dict(new.lexicon), list(dict.fromkeys([*self.rules, *new.rules])))

    def known(self, form: str, analysis: Analysis) -> str | None:
        """The lemma, if the treebank has this word with this UPOS."""
        (longest, longer, shortest), find = _keys(form, analysis), self.lexicon.get
        return find(longest) or find(longer) or find(shortest) or None

    def guess(self, form: str, upos: str, scores: Sequence[float]) -> str:
        """The result of the best rule that fits, given each rule's score."""
        candidates = (
            (scores[number] + _ATTESTED * ((lemma, upos) in self._attested), lemma)
            for number, lemma in self._fitting(form)
        )
        return max(candidates, default=(0, form if self.rules else BLANK))[1]

    def _fitting(self, form: str) -> Iterator[tuple[int, str]]:
        """Each rule that leaves some stem of the form, with the lemma that it gives."""
        for case, rules in self._by_ends.items():
            word = _CASES[case](form)
            for stop in range(max(1, len(word) - _LONGEST_ENDING), len(word) + 1):
                for prefix, own in rules.get(word[stop:], {}).items():
                    if len(prefix) < stop and word.startswith(prefix):
                        stem = word[len(prefix) : stop]
                        yield from ((at, start + stem + end) for at, start, end in own)

    @cached_property
    def _by_ends(self) -> dict[str, dict[str, dict[str, list[tuple[int, str, str]]]]]:
        """By case, suffix and prefix: each rule's number, new prefix and new suffix."""
        index: dict[str, dict[str, dict[str, list[tuple[int, str, str]]]]] = {}
        for number, (case, prefix, new_prefix, suffix, new_suffix) in enumerate(self.rules):
            alike = index.setdefault(case, {}).setdefault(suffix, {}).setdefault(prefix, [])
            alike.append((number, new_prefix, new_suffix))
        return index

    @cached_property
    def _attested(self) -> set[tuple[str, str]]:
        return {(lemma, key.partition("\t")[0]) for key, lemma in self.lexicon.items()}


def _word_of(key: str) -> tuple[str, ...]:
    return tuple(key.lower().split("\t")[:2])


def _keys(form: str, analysis: Analysis) -> tuple[str, str, str]:
    """From the longest to the shortest."""
    upos, _, feats = analysis
    return f"{upos}\t{form}\t{feats}", f"{upos}\t{form}\t", f"{upos}\t{form.lower()}"
