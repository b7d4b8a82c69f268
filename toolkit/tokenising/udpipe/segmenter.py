"""Mending UDPipe's sentences: abbreviations and headings by rule, and the rest by a model."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain, pairwise
from typing import Any, Self

from parsers.tokeniser.abbreviations import STOPPED, Abbreviations
from parsers.tokeniser.lexicon import Lexicon
from parsers.tokeniser.tokens import Text, Token
from toolkit.tokenising.udpipe.boundaries import AGREEING, Weights, candidates, ends_sentence
from toolkit.tokenising.udpipe.tokens import UDPipeTokeniser

_NEEDS_MORE = frozenset(["ADP", "AUX", "CCONJ", "DET", "PART", "SCONJ"])
# UDPipe ends a sentence after 400 to 500 tokens whatever they are, which spares the parsers.
_LONGEST = 400


@dataclass(frozen=True)
class Segmenter:
    """One made with no treebank knows only the listed abbreviations, and changes no token."""

    lexicon: Lexicon = field(default_factory=Lexicon)
    abbreviations: Abbreviations = field(default_factory=Abbreviations)
    weights: Weights = field(default_factory=lambda: AGREEING)

    def tokens(self, paragraph: Text, network: UDPipeTokeniser) -> list[Token]:
        """The tokens of a paragraph that is known to be one sentence."""
        return self._first_pass(paragraph.text, network)[0]

    def sentences(self, paragraph: Text, network: UDPipeTokeniser) -> list[list[Token]]:
        """The tokens of each sentence of a paragraph."""
        tokens, guesses, ruled = self._first_pass(paragraph.text, network)
        ends = {
            offset
            for offset, features in candidates(paragraph.text, tokens, guesses, self.lexicon)
            if ruled.get(offset, ends_sentence(self.weights, features))
        }
        ends.update(self._headings(paragraph, ends))
        sentences: list[list[Token]] = [[]]
        for token in tokens:
            sentences[-1].append(token)
            if token.end in ends or (len(sentences[-1]) >= _LONGEST and token.end in guesses):
                sentences.append([])
        return list(filter(None, sentences))

    def _first_pass(
        self, text: str, network: UDPipeTokeniser
    ) -> tuple[list[Token], set[int], dict[int, bool]]:
        """The tokens, where the network ends sentences, and whether each abbreviation ends one."""
        sentences = network.sentences(text)
        tokens = list(chain.from_iterable(sentences))
        guesses = {sentence[-1].end for sentence in sentences}
        ruled = {}
        for found in STOPPED.finditer(text):
            stem, following = found.groups()
            kind = self.abbreviations.kind(stem, following, self.lexicon)
            if kind is None:
                continue
            start, end = found.span()
            if kind != "general" or not following[0].isupper():
                ruled[end] = False
            elif self.lexicon.tags:
                ruled[end] = following in self.lexicon.starters
            else:
                ruled[end] = end in guesses and len(stem) > 1
            ruled.update(dict.fromkeys(range(start + 1, end), False))
            if self.abbreviations.attached and not ruled[end]:
                _join(tokens, start, end)
        return tokens, guesses, ruled

    def _headings(self, paragraph: Text, ends: set[int]) -> Iterator[int]:
        """The ends of lines that stand alone with no full stop, and were not broken for width."""
        lines = list(pairwise([*paragraph.lines, len(paragraph.text)]))
        width = max(stop - start for start, stop in lines)
        opens = True
        for (start, stop), (_, after) in pairwise(lines):
            line, following = paragraph.text[start:stop], paragraph.text[stop:after].split(" ")[0]
            short = line.endswith(" ") and len(line) + len(following) < width
            if opens := opens and short and self._is_heading(line.split(), following):
                yield stop - 1
            opens = opens or stop - 1 in ends

    def _is_heading(self, words: list[str], following: str) -> bool:
        tags = [self.lexicon.tags.get(word.lower()) for word in words]
        # A heading often opens with a word like "Opening" or "Report", which is a noun there.
        has_verb, following = bool({"VERB", "AUX"} & set(tags[1:])), following.rstrip(",")
        return (
            not words[0].islower()
            and words[-1][-1].isalnum()
            and tags[-1] not in _NEEDS_MORE
            and following in self.lexicon.starters
            # After a verb, a word that always has a capital may well carry the sentence on.
            and (following.lower() in self.lexicon.lowercase or not has_verb)
        )

    def stored(self) -> dict[str, Any]:
        """What `restored` needs, in JSON's types."""
        return {
            "tags": self.lexicon.tags,
            "lowercase": sorted(self.lexicon.lowercase),
            "starters": sorted(self.lexicon.starters),
            "abbreviations": sorted(self.abbreviations.general),
            "numbering": sorted(self.abbreviations.numbering),
            "attached": self.abbreviations.attached,
            "weights": self.weights,
        }

    @classmethod
    def restored(cls, stored: Mapping[str, Any]) -> Self:
        """The segmenter that gave `stored`."""
        lowercase, starters, general, numbering = (
            frozenset(stored[key])
            for key in ("lowercase", "starters", "abbreviations", "numbering")
        )
        tags = dict(stored["tags"])
        spellings = {word: word if word in lowercase else word.capitalize() for word in tags}
        return cls(
            Lexicon(tags, lowercase, starters, spellings),
            Abbreviations(general, numbering, bool(stored["attached"])),
            {name: float(weight) for name, weight in dict(stored["weights"]).items()},
        )


def _join(tokens: list[Token], start: int, end: int) -> None:
    """Make one token of those from `start` to `end`, if tokens do begin and end there."""
    first, stop = (bisect_left(tokens, offset, key=lambda t: t.start) for offset in (start, end))
    if first < stop and (tokens[first].start, tokens[stop - 1].end) == (start, end):
        tokens[first:stop] = [Token(start, end)]
