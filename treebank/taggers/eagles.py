"""The positional EAGLES tags that FreeLing gives to Spanish, Portuguese, Galician and French."""

import re

from treebank.taggers.tables import PENN, Reading

_GENDER = {"M": "Gender=Masc", "F": "Gender=Fem"}
_NUMBER = {"S": "Number=Sing", "P": "Number=Plur"}
_PERSON = {person: f"Person={person}" for person in "123"}
_TYPE = {
    "A": "PronType=Art",
    "D": "PronType=Dem",
    "I": "PronType=Ind",
    "T": "PronType=Int",
    "E": "PronType=Exc",
    "R": "PronType=Rel",
    "N": "NumType=Card",
}
_POSSESSIVE = "Poss=Yes|PronType=Prs"
_MOOD = {
    "I": "Mood=Ind|VerbForm=Fin",
    "S": "Mood=Sub|VerbForm=Fin",
    "M": "Mood=Imp|VerbForm=Fin",
    "N": "VerbForm=Inf",
    "G": "VerbForm=Ger",
    "P": "VerbForm=Part",
}
_TENSE = {
    "P": "Tense=Pres",
    "I": "Tense=Imp",
    "F": "Tense=Fut",
    "S": "Tense=Past",
    "M": "Tense=Pqp",
}
_CASE = {"N": "Case=Nom", "A": "Case=Acc", "D": "Case=Dat"}
_PRONOUN = _TYPE | {"P": "PronType=Prs", "0": "PronType=Prs", "X": _POSSESSIVE}

# A tag's beginning, its UPOS, and what each position after the first one says.
_CATEGORIES: tuple[tuple[str, str, tuple[dict[str, str], ...]], ...] = (
    ("NC", "NOUN", ({}, _GENDER, _NUMBER)),
    ("NP", "PROPN", ({}, _GENDER, _NUMBER)),
    ("A[QO0]", "ADJ", ({"O": "NumType=Ord"}, {}, _GENDER, _NUMBER)),
    ("AP", "ADJ", ({"P": _POSSESSIVE}, {}, _GENDER, _NUMBER)),
    ("D[ADPTEINR]", "DET", (_TYPE | {"P": _POSSESSIVE}, {}, _GENDER, _NUMBER)),
    ("P[PDXITRNE0]", "PRON", (_PRONOUN, _PERSON, _GENDER, _NUMBER, _CASE)),
    ("VM", "VERB", ({}, _MOOD, _TENSE, _PERSON, _NUMBER, _GENDER)),
    ("V[AS]", "AUX", ({}, _MOOD, _TENSE, _PERSON, _NUMBER, _GENDER)),
    ("R[GN]", "ADV", ({"N": "Polarity=Neg"},)),
    ("SP", "ADP", ()),
    ("CC", "CCONJ", ()),
    ("CS", "SCONJ", ()),
    ("I$", "INTJ", ()),
    ("Z.?$", "NUM", ()),
    ("W$", "NOUN", ()),
    ("FT$", "SYM", ()),
    ("F[A-Z0]{1,2}$", "PUNCT", ()),
)
# FreeLing tags these as main verbs, and Universal Dependencies as copulas or auxiliaries.
_COPULAS = ("ser", "estar", "être")
_AUXILIARIES = ("haber", "haver", "ter", "avoir")


def eagles(tag: str, form: str, lemma: str) -> Reading | None:
    """Decode a tag. Of a contraction's tags, such as `SP+DA`, the first counts.

    >>> eagles("VMIP3S0", "come", "comer")
    ('VERB', 'Mood=Ind|VerbForm=Fin|Tense=Pres|Person=3|Number=Sing')
    """
    tag = tag.partition("+")[0].upper()
    for start, upos, positions in _CATEGORIES:
        if re.match(start, tag):
            feats = "|".join(filter(None, map(dict.get, positions, tag[1:])))
            if tag[0] == "V" and tag[2:4] == "IC":
                feats = feats.replace("Mood=Ind", "Mood=Cnd")
            if tag[0] == "V" and lemma in _COPULAS + _AUXILIARIES:
                upos = "AUX" if lemma in _COPULAS else "AUX|VERB"
            if tag[:2] == "DA":
                feats += "|Definite=Def"
            return upos, feats
    return None


def freeling_english(tag: str, form: str, lemma: str) -> Reading | None:
    """Penn tags, with EAGLES tags for names, numbers, dates and punctuation."""
    shared = tag[:1] in ("F", "Z", "W", "I") or tag.startswith("NP")
    return PENN(tag, form, lemma) or (eagles(tag, form, lemma) if shared else None)
