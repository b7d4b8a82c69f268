"""The ways in which a token might be split into words: from a lexicon, or by an edit rule.

An expansion is written in lower case, with `WORDS` between the words of a multiword token, or
`TOKENS` where the treebank makes several tokens of one run of letters.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from functools import cached_property, lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple, Self

from parsers.tokeniser.characters import folded
from parsers.tokeniser.tokens import Token

WORDS, TOKENS, WHOLE = "\n", "\t", ""
CHOICES = 4
_BETWEEN = re.compile("[\n\t]")
_UNSTRESSED = str.maketrans("áéíóúάέήίόύώ", "aeiouαεηιουω")
_CONTEXT, _LONGEST, _LEAST_CHANCE = 2, 40, 0.03
# A stem of one syllable has its accent for another reason than the clitic after it.
_SYLLABLE = 3
# Log odds that no network overrules.
_SETTLED = 100.0


class Rule(NamedTuple):
    """What takes the place of the letters before and after a token's stem."""

    head: str
    tail: str
    new_head: str
    new_tail: str


class Choice(NamedTuple):
    """An expansion, its log odds against the whole token, and the features that a network sees."""

    expansion: str
    odds: float
    features: tuple[str, str]


@dataclass(frozen=True)
class Expander:
    """`seen` counts the expansions of each form that was ever split, `WHOLE` among them.

    `evidence` has, for a rule in some circumstances, the types that followed it and those that
    could have. `unstressed` says by how many more types a rule drops the stem's accent than keeps
    it. `settled` forms are split as their counts say in any context.
    """

    seen: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    evidence: Mapping[str, Sequence[int]] = field(default_factory=dict)
    unstressed: Mapping[str, int] = field(default_factory=dict)
    settled: Sequence[str] = ()

    @classmethod
    def learn(cls, counts: Counter[tuple[str, str]], earlier: Collection[str] = ()) -> Self:
        """Learn from how often each form had each expansion. `earlier` words are known too."""
        split = {form for form, expansion in counts if expansion}
        seen: dict[str, dict[str, int]] = defaultdict(dict)
        uses: Counter[str] = Counter()
        dropped: Counter[str] = Counter()
        for (form, expansion), count in counts.items():
            if form in split:
                seen[form][expansion] = count
            if rule := _rule(form, expansion):
                uses[_name(rule)] += 1 if (rule.head + rule.tail).isalpha() else 2
                stem = form[len(rule.head) : len(form) - len(rule.tail)]
                if len(stem) > _SYLLABLE and stem != stem.translate(_UNSTRESSED):
                    dropped[_name(rule)] += -1 if stem in expansion else 1
        usual = dropped.total() > 0
        unstressed = {name: dropped[name] + usual for name, count in uses.items() if count > 1}
        rules = cls(unstressed=unstressed)
        evidence: dict[str, list[int]] = defaultdict(lambda: [0, 0])
        sources = words_of(counts)
        known = {*sources, *earlier}
        for form in dict.fromkeys(form for form, _ in counts):
            # A word that is known only from this very form is no evidence for splitting it.
            words = (word for own in seen.get(form, ()) for word in _BETWEEN.split(own))
            own = {word for word in words if sources[word] == 1 and word not in earlier}
            known -= own
            for _, expansion, circumstances in rules._applicable(form, known):
                for key in circumstances:
                    evidence[key][0] += expansion in seen.get(form, ())
                    evidence[key][1] += 1
            known |= own
        return cls(dict(seen), dict(evidence), unstressed)

    def extended(self, other: "Expander", forms: Iterable[str]) -> "Expander":
        """The same after a further treebank, which has the last word on its own `forms`."""
        seen = {**self.seen, **{f: {WHOLE: 1} for f in forms if f in self.seen}, **other.seen}
        return Expander(
            seen,
            {**self.evidence, **other.evidence},
            {**self.unstressed, **other.unstressed},
            sorted(
                {form for form in self.settled if form not in other.seen}
                | {form for form, counts in other.seen.items() if len(counts) == 1}
            ),
        )

    def choices(self, form: str, known: Container[str]) -> list[Choice]:
        """The likeliest expansions of a folded form. A `known` word needs to have been split."""
        found = []
        if counts := self.seen.get(form):
            whole = counts.get(WHOLE, 0)
            for expansion in filter(None, counts):
                odds = math.log((counts[expansion] + 0.2) / (whole + 0.2))
                rule = _rule(form, expansion)
                features = f"r{_name(rule) if rule else expansion}", "kseen"
                found.append(Choice(expansion, odds + _SETTLED * (form in self.settled), features))
        elif form not in known:
            for name, expansion, circumstances in self._applicable(form, known):
                chance = 0.0
                for hits, cases in filter(None, map(self.evidence.get, circumstances)):
                    chance = (hits + chance) / (cases + 1)
                if chance > _LEAST_CHANCE:
                    odds = math.log(chance / (1.01 - chance))
                    found.append(Choice(expansion, odds, (f"r{name}", f"k{circumstances[0][:2]}")))
        return sorted(found, key=lambda choice: -choice.odds)[:CHOICES]

    def _applicable(self, form: str, known: Container[str]) -> Iterator[tuple[str, str, list[str]]]:
        """Each rule that fits, its result, and its circumstances from the widest on."""
        for name, rule in self._matching(form):
            stem = form[len(rule.head) : len(form) - len(rule.tail)]
            before, after = _BETWEEN.split(rule.new_head)[-1], _BETWEEN.split(rule.new_tail)[0]
            plain, dropped = stem.translate(_UNSTRESSED), self.unstressed[name]
            # Only a rule's own forms can show that a hyphen or an apostrophe moves the stress.
            drops = len(stem) > _SYLLABLE and dropped > (not (rule.head + rule.tail).isalpha())
            stems = [plain, stem] if drops else [stem]
            attested = [own for own in stems if before + own + after in known]
            # Letters are put in only where that gives a word of the treebank.
            added = _letters(rule.new_head + rule.new_tail) != _letters(rule.head + rule.tail)
            if len(stem) < 2 + added or (added and not attested):
                continue
            near = stem[::-1] if rule.tail else stem
            kind = f"{bool(attested):d}{drops and stem != plain:d}"
            circumstances = [f"{kind}{name}\0{near[:n]}" for n in range(_CONTEXT + 1)]
            yield name, rule.new_head + (attested or stems)[0] + rule.new_tail, circumstances

    def _matching(self, form: str) -> Iterator[tuple[str, Rule]]:
        for name, rule in self._by_edge.get("<" + form[:1], ()) + self._by_edge.get(form[-1:], ()):
            if form.endswith(rule.tail) and form.startswith(rule.head) and len(form) < _LONGEST:
                yield name, rule

    @cached_property
    def _by_edge(self) -> dict[str, tuple[tuple[str, Rule], ...]]:
        rules: dict[str, tuple[tuple[str, Rule], ...]] = defaultdict(tuple)
        for name in self.unstressed:
            rule = Rule(*name.split("\0"))
            rules[rule.tail[-1:] or "<" + rule.head[0]] += ((name, rule),)
        return dict(rules)


def words_of(counts: Counter[tuple[str, str]]) -> Counter[str]:
    """Each word, with the number of different tokens that hold it."""
    return Counter(word for form, own in counts for word in _BETWEEN.split(own or form))


def expanded(text: str, start: int, end: int, expansion: str) -> list[Token]:
    """What becomes of `text[start:end]`. The words keep its letters, or else its capitals."""
    form, words = text[start:end], _BETWEEN.split(expansion)
    if "".join(words) == folded(form):
        spans = list(pairwise(accumulate(map(len, words), initial=start)))
        if TOKENS in expansion:
            return [Token(*span) for span in spans]
        words = [text[first:last] for first, last in spans]
    elif form.isupper() and (len(form) > 1 or text[end : end + 4].isupper()):
        words = [word.upper() for word in words]
    elif form[0].isupper():
        words[0] = words[0].capitalize()
    return [Token(start, end, tuple(words))]


@lru_cache(maxsize=1 << 14)
def _rule(form: str, expansion: str) -> Rule | None:
    """
    >>> _rule("dígalle", "diga\\nlle")
    Rule(head='', tail='lle', new_head='', new_tail='\\nlle')
    """
    if not expansion or len(form) >= _LONGEST:
        return None
    one, other = form.translate(_UNSTRESSED), expansion.translate(_UNSTRESSED)
    at, to, size = SequenceMatcher(None, one, other, autojunk=False).find_longest_match()
    rule = Rule(form[:at], form[at + size :], expansion[:to], expansion[to + size :])
    return rule if size > 1 and (rule.head or rule.tail) else None


def _name(rule: Rule) -> str:
    return "\0".join(rule)


def _letters(text: str) -> str:
    return "".join(filter(str.isalpha, text))
