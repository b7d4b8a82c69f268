"""Classes of characters: the invisible, the typeset, and signs that are kin."""

from unicodedata import normalize

import regex

# Letters of the scripts that write no spaces between words.
UNSPACED = r"[[\p{lb=SA}\p{lb=ID}\p{lb=CJ}\p{Han}ー]&&[\p{L}\p{M}\p{Nl}]--[Ａ-ｚ\p{Hangul}]]"
BULLETS = "•‣⁃◦▪▫●○■□◆◇►▸▶➢➤✓✔∙\uf0a7\uf0b7"
# A joiner is part of the spelling in Persian, Indic scripts and emoji, but not in alphabets.
INVISIBLE = (
    r"(?:[\xad\u034f\u061c\u180e\u200b\u200e\u200f\u202a-\u202e\u2060-\u2064\u2066-\u206f\ufeff]"
    r"|(?<![[\p{Lo}\p{M}\p{So}\p{Sk}\p{ExtPict}]--\p{Han}])[\u200c\u200d])"
)
# Ligatures and other shapes of letters that come out of PDFs, less those that expand to spaces.
TYPESET = (
    r"[[Ĳĳ\u2f00-\u2fd5\ufb00-\ufdf9\ufe80-\ufefc\U0001d400-\U0001d7ff]--[\ufc5e-\ufc63\p{P}\p{C}]]"
)
KIN = ['"“”„‟«»‹›「」『』＂', "'’‘‚‛ʼ´`", "-‐‑−", "—–―‒", "*" + BULLETS, "([（【〔", ")]）】〕"]

_IRREGULAR = regex.compile(f"{INVISIBLE}|({TYPESET})", regex.V1)
_TO_KIN = {ord(sign): family[0] for family in KIN for sign in family} | {ord("İ"): "i"}


def plain(form: str) -> str:
    """A form without ligatures or invisible characters.

    >>> plain("ﬁ\\xadnal")
    'final'
    """
    return normalize("NFC", _IRREGULAR.sub(lambda own: normalize("NFKC", own[1] or ""), form))


def folded(form: str) -> str:
    """As many characters in lower case, with the plainest of its kin for each sign.

    >>> folded("«L’été»")
    '"l\\'été"'
    """
    return form.translate(_TO_KIN).lower()
