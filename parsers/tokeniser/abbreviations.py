"""Telling an abbreviation's full stop from a sentence's, after Kiss and Strunk (2006).

As in their Punkt, abbreviations are found type by type, and the next word then decides whether one
ends its sentence. Here the types come from a treebank, a short list, and the shape of the word.
"""

import re
import tomllib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal, Self

from parsers.tokeniser.lexicon import Lexicon
from treebank.sentence import Sentence

Kind = Literal["leading", "general", "numbering"]

# A word with a full stop, and the word or comma that comes next.
STOPPED = re.compile(
    r"(?<![\w.@/'’])(\w++(?:\.-?[^\W\d]\w*+)*+)\."
    r"(?=(?: [(\[\"“‘'«$£€#]*|(?=[\d,;:]))([,;:]|\w\.|\w+))"
)
_LETTER = r"[^\W\d_]"
_STEM = re.compile(rf"{_LETTER}[\w.'ºª-]{{0,9}}(?<!\.)")
_DOTTED = re.compile(rf"{_LETTER}{{1,2}}(?:\.-?{_LETTER})+")
_NO_VOWEL = re.compile("[B-DF-HJ-NP-TV-XZ][b-df-hj-np-tv-xz]{1,4}")
# As in "Fig. S1" and "Vol. II". A lone A or I is more likely to open a sentence.
_LABEL = re.compile(r"[A-Z](?:\.|\d+)|[B-HJ-Z]|[IVX]{2,}")
_SHORT = 4


@dataclass(frozen=True)
class Abbreviations:
    """A treebank's abbreviations, without their full stops. `numbering` are mostly plain words.

    `attached` says that the treebank makes one token of an abbreviation and its full stop.
    """

    general: frozenset[str] = frozenset()
    numbering: frozenset[str] = frozenset()
    attached: bool = False

    @classmethod
    def learn(cls, sentences: Sequence[Sentence]) -> Self:
        """Find the words that have a full stop where the sentence goes on."""
        joined: Counter[str] = Counter()
        apart: Counter[str] = Counter()
        bare: Counter[str] = Counter()
        for sentence in sentences:
            forms = (*sentence.forms, "", "")
            for form, second, third in zip(forms, forms[1:], forms[2:], strict=False):
                if form.endswith(".") and second:
                    joined[form[:-1]] += 1
                elif second == "." and (third[:1].isalnum() or third == ","):
                    apart[form] += 1
                elif second != ".":
                    bare[form] += 1
        stopped = {stem: n for stem, n in (joined + apart).items() if _STEM.fullmatch(stem)}
        general = frozenset(stem for stem, count in stopped.items() if count >= bare[stem])
        attached = sum(joined[stem] - apart[stem] for stem in general) >= 0
        return cls(general, frozenset(stopped) - general, attached)

    def kind(self, stem: str, following: str, lexicon: Lexicon) -> Kind | None:
        """The kind of abbreviation that `stem` is, if any, before a full stop and `following`."""
        if not _STEM.fullmatch(stem):
            return None
        listed, known = _listed().get(stem), stem.lower() in lexicon.tags
        learned = stem in self.general or (not known and stem.lower() in self.general)
        # What abbreviates something in one language may be a word of another.
        if listed in ("leading", "general") and (learned or stem not in lexicon.lowercase):
            return listed
        pronoun = lexicon.tags.get(stem.lower()) == "PRON" and not following.endswith(".")
        initial = len(stem) == 1 and stem.isupper() and stem not in self.numbering and not pronoun
        if learned or initial or _DOTTED.fullmatch(stem):
            return "general"
        if not known and _NO_VOWEL.fullmatch(stem):
            return "general"
        unknown = bool(lexicon.tags) and not known and len(stem) <= _SHORT and stem.istitle()
        if following[0].isdigit() and (listed or unknown or stem in self.numbering):
            return "numbering"
        if listed and stem.istitle() and _LABEL.fullmatch(following):
            return "numbering"
        return "general" if unknown and following[0].islower() else None


@cache
def _listed() -> dict[str, Kind]:
    lists = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    kinds: tuple[Kind, ...] = ("numbering", "general", "leading")
    return {
        form: kind
        for kind in kinds
        for entry in lists[kind].split()
        for form in (entry, entry[0].upper() + entry[1:])
    }
