"""The forms as models should see them: in their usual case, and free of typesetting."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import groupby

from parsers.tokeniser.characters import KIN, plain
from parsers.tokeniser.lexicon import Lexicon
from treebank.sentence import Sentence

_FAMILIES = {sign: family for family in KIN for sign in family} | {"…": ["..."]}
# Fewer words in capitals, among others that are not, are likely to be acronyms.
_SHORTEST_RUN = 3
_plain = lru_cache(maxsize=1 << 14)(plain)


def normalised(sentences: Sequence[Sentence], lexicon: Lexicon | None = None) -> list[Sentence]:
    """The sentences with capitals recased, and without ligatures or invisible characters.

    With a model's `lexicon`, names keep their capitals, and a sign that it lacks gives way to one
    of its kin. A sentence that needs none of this is returned itself.
    """
    known = lexicon or Lexicon()
    result = []
    for sentence in sentences:
        forms = list(sentence.forms)
        if not "".join(forms).isascii():
            forms = [f if f.isascii() else _familiar(_plain(f) or f, known) for f in forms]
        if any(map(str.isupper, forms)):
            _recase(forms, known)
        same = tuple(forms) == sentence.forms
        result.append(sentence if same else replace(sentence, forms=tuple(forms)))
    return result


def _familiar(form: str, lexicon: Lexicon) -> str:
    if form.lower() in lexicon.spellings:
        return form
    kin = _FAMILIES.get(form) or [form.replace("’", "'"), form.replace("'", "’")]
    return next((other for other in kin if other.lower() in lexicon.spellings), form)


def _recase(forms: list[str], lexicon: Lexicon) -> None:
    cased = [at for at, form in enumerate(forms) if form.lower() != form.upper()]
    for at in list(_in_capitals(forms, cased, lexicon)):
        usual = lexicon.recased(forms[at])
        opens = not any(form[0].isalnum() for form in forms[:at])
        forms[at] = usual.capitalize() if opens and usual.islower() else usual


def _in_capitals(forms: Sequence[str], cased: Sequence[int], lexicon: Lexicon) -> Iterator[int]:
    """The words of a sentence, or of a stretch of one, that is set in capitals."""
    for capitals, places in groupby(cased, lambda at: forms[at].isupper()):
        run = list(places)
        if not capitals or max(len(forms[at]) for at in run) < 2:
            continue
        # In a script without case, the only cased words are foreign names.
        whole = len(run) == len(cased) == sum(any(map(str.isalpha, form)) for form in forms)
        ordinary = any(len(forms[at]) > 1 and forms[at].lower() in lexicon.lowercase for at in run)
        wordy = sum(len(forms[at]) > 4 and forms[at].isalpha() for at in run) > 1
        if (whole and (ordinary or len(run) > 1)) or (
            len(run) >= _SHORTEST_RUN and (ordinary or wordy)
        ):
            yield from run
