"""How a word is described: its enriched tag, its lemma and the rest that tables may ask about."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple
from unicodedata import category

from parsers.lingpars.settings import Settings
from treebank import Example, Sentence
from treebank.sentence import BLANK, features

Token = tuple[str, str, str, str, str]

PUNCTUATION = "punctuation"
AGREEING = ("case", "gender", "number", "person")

# CoNLL-X treebanks name their features freely, or give the bare value.
_ENRICHING = {"case", "cas", "mood", "mod", "verbform", "prontype", "subpos"}
_BARE = {
    *("nom", "acc", "dat", "gen", "abl", "loc", "ins", "voc"),
    *("ind", "subj", "imp", "cond", "fin", "inf", "ger", "pcp"),
    *("rel", "interr", "dem", "pers", "poss", "refl"),
}
_SUBORDINATOR_EVIDENCE = 10


class Description(NamedTuple):
    """`cue` is the lemma of a frequent word, which the lexicon replaces by the tag for the rest."""

    coarse: str
    tag: str
    cue: str
    lemma: str
    form: str
    suffix: str
    morphology: str
    shape: str
    case: str
    gender: str
    number: str
    person: str


def tokens(sentence: Sentence) -> Iterator[Token]:
    """Each word's form, lemma, UPOS, XPOS and FEATS."""
    columns = sentence.forms, sentence.lemmas, sentence.upos, sentence.xpos, sentence.feats
    return zip(*columns, strict=True)


def describe(token: Token, settings: Settings, structure_words: Collection[str]) -> Description:
    """Describe a word as in the opening of the paper's section 3.

    >>> whom = describe(("Whom", "_", "PRON", "WP", "Case=Acc|PronType=Rel"), Settings(), {"whom"})
    >>> whom.tag, whom.lemma
    ('PRON:Acc:Rel-S', 'whom/PRON')
    """
    form, _, _, xpos, feats = token
    coarse, lemma = _coarse_and_lemma(token)
    enrichment, inflection = _inflection(feats)
    tag = coarse + enrichment if settings.enriched_tags else coarse
    shape = PUNCTUATION if _is_punctuation(form) else "word"
    if shape == PUNCTUATION and settings.fine_punctuation:
        tag += ":" + form[0]
    elif lemma in structure_words or lemma.rpartition("/")[0] in structure_words:
        tag += "-S"
    lower = form.lower()
    suffix, morphology = f"-{lower[-2:]}/{coarse}", f"{coarse}/{xpos}/{feats}"
    return Description(coarse, tag, lemma, lemma, lower, suffix, morphology, shape, *inflection)


def learn_structure_words(train: Sequence[Example]) -> list[str]:
    """Words that open a subordinate clause: they precede a verb that is almost never the root.

    The verb is whatever class heads most sentences, so no tag set is assumed.
    """
    arcs: Counter[tuple[str, str, bool]] = Counter()
    words: Counter[str] = Counter()
    roots: Counter[str] = Counter()
    for sentence, tree in train:
        described = list(map(_coarse_and_lemma, tokens(sentence)))
        for word, ((coarse, lemma), head) in enumerate(zip(described, tree.heads, strict=True), 1):
            words[lemma] += head >= 0
            roots[coarse] += head == 0
            if head > word and not _is_punctuation(sentence.forms[word - 1]):
                arcs[lemma, described[head - 1][0], tree.heads[head - 1] == 0] += 1
    verb = max(roots, key=roots.__getitem__, default="")
    return sorted(
        lemma
        for lemma, count in words.items()
        if arcs[lemma, verb, False]
        >= max(_SUBORDINATOR_EVIDENCE, 0.6 * count, 30 * arcs[lemma, verb, True])
    )


def _coarse_and_lemma(token: Token) -> tuple[str, str]:
    form, lemma, upos, xpos, _ = token
    coarse = xpos if upos == BLANK else upos
    return coarse, f"{(form if lemma == BLANK else lemma).lower()}/{coarse}"


@lru_cache(maxsize=8192)
def _inflection(feats: str) -> tuple[str, tuple[str, ...]]:
    """What FEATS adds to the tag, and the values in which words may agree."""
    values = {name.lower(): value for name, value in features(feats).items()}
    enrichment = "".join(
        f":{value or name}"
        for name, value in sorted(values.items())
        if name in (_ENRICHING if value else _BARE)
    )
    return enrichment, tuple(values.get(name) or values.get(name[:3], BLANK) for name in AGREEING)


def _is_punctuation(form: str) -> bool:
    if form[:1].isalnum() or form in ("", BLANK):
        return False
    return all(category(letter)[0] == "P" or letter == "`" for letter in form)
