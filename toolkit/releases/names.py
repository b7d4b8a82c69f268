"""From a treebank's name, such as `en_ewt`, to that of its repository, `UD_English-EWT`."""

import re
from difflib import get_close_matches
from pathlib import Path

from treebank.errors import UsageError

# Each line has a language's code, its name, and its treebanks, as Universal Dependencies has them.
_LANGUAGES = Path(__file__).with_name("languages.txt")
_REPOSITORY = re.compile(r"UD_[A-Za-z][A-Za-z0-9_]*-[A-Za-z0-9]+")


def repository_of(name: str) -> str:
    """Case does not matter. A treebank that is newer than the table goes by its full name.

    >>> repository_of("grc_perseus"), repository_of("ud_english-ewt")
    ('UD_Ancient_Greek-Perseus', 'UD_English-EWT')
    """
    short = {
        f"{code}_{treebank.lower()}": f"UD_{language}-{treebank}"
        for code, language, *treebanks in map(str.split, _LANGUAGES.read_text("ascii").splitlines())
        for treebank in treebanks
    }
    known = short | {repository.lower(): repository for repository in short.values()}
    if found := known.get(name.lower()) or known.get(f"ud_{name.lower()}"):
        return found
    if _REPOSITORY.fullmatch(name):
        return name
    language = name.lower()
    near = [
        own
        for own, repository in short.items()
        if own.startswith(f"{language}_") or repository.lower().startswith(f"ud_{language}-")
    ] or get_close_matches(language, short)
    choice = f"choose from {', '.join(near)}, or " if near else ""
    raise UsageError(f"unknown treebank '{name}'; {choice}give a full name like UD_English-EWT")
