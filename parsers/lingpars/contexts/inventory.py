"""The values that the parts of a template can take, by number and by name."""

from dataclasses import dataclass

from parsers.lingpars.lexicon.numbering import Lexicon
from parsers.lingpars.lexicon.tag_statistics import TagStatistics
from parsers.lingpars.lexicon.tags import AGREEING
from parsers.lingpars.matrix.initial import DISTANCES
from parsers.lingpars.matrix.ngrams import LONGEST, Ngrams

LEVELS = (0.03, 0.15, 0.4, 0.7, 0.93, 1.5, 2.5)
LIKENESSES = ("coarse", "tag", "morphology", "lemma")
CONTENTIONS = ("crossing", "reverse", "twin")
_COUNTED = ("verbs", "stops", "phrases", "like_head", "like_function")
_MEASURES: dict[str, tuple[str, ...]] = {
    "distance": DISTANCES,
    "direction": ("root", "left", "right"),
    "side": ("(none)", "left", "right"),
    "certainty": ("(none)", "low", "fair", "high", "safe"),
    "agreement": tuple(
        ",".join(name + "?=≠"[code // 3**at % 3] for at, name in enumerate(AGREEING))
        for code in range(3 ** len(AGREEING))
    ),
    "likeness": ("unlike", *LIKENESSES),
    "kinship": ("none", "head", "grandparent", "sibling", "dependent", "descendant", "niece"),
    "rim": ("within", "edge", "apart"),
    "support": tuple(map(str, range(LONGEST + 1))),
    **dict.fromkeys(_COUNTED, ("0", "1", "2", "3+")),
    **dict.fromkeys(CONTENTIONS, ("0", *(f"{level}+" for level in LEVELS))),
}


@dataclass(frozen=True)
class Inventory:
    """All that is learned before the first pass, and that gives contexts their values."""

    lexicon: Lexicon
    statistics: TagStatistics
    tag_ngrams: Ngrams
    function_ngrams: Ngrams

    def size(self, part: str) -> int:
        """How many values a part of a template has."""
        if part.endswith("_ngram"):
            return (self.function_ngrams if part == "function_ngram" else self.tag_ngrams).slots
        kind = part.rpartition(".")[2]
        return len(_MEASURES.get(kind) or self.lexicon.names[kind])

    def spell(self, template: str, key: int) -> list[str]:
        """The values packed in a key, in words."""
        values = []
        for part in reversed(template.split()):
            key, value = divmod(key, self.size(part))
            values.append(self._name(part.rpartition(".")[2], value))
        return values[::-1]

    def spell_ngram(self, of: str, row: int) -> list[str]:
        """The names in an n-gram, which is `of` the kind `tag` or `function`."""
        ngrams = self.tag_ngrams if of == "tag" else self.function_ngrams
        return [self.lexicon.names[of][symbol] for symbol in ngrams.symbols(row)]

    def _name(self, kind: str, value: int) -> str:
        if not kind.endswith("_ngram"):
            return (_MEASURES.get(kind) or self.lexicon.names[kind])[value]
        if not value:
            return "(none)"
        row, position = divmod(value - 1, LONGEST)
        names = self.spell_ngram("function" if kind == "function_ngram" else "tag", row)
        names[position] = f"[{names[position]}]"
        return " ".join(names)
