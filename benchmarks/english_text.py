"""The raw text that the default English model learns from, with one sentence a line.

It comes from `text/en_wikipedia.txt.gz` in the data folder, and from the examples of WordNet 3.0,
which Debian's package wordnet-base installs. `$WORDNET` names another folder for those.
"""

import gzip
import os
import re
from collections.abc import Iterator
from pathlib import Path

from benchmarks.corpora import CACHE, DATA
from treebank.atomic import text_output

WORDNET = Path(os.environ.get("WORDNET", "/usr/share/wordnet"))
# The Wikipedia text was tokenised by other conventions than the treebank's. These undo that.
_REJOIN = [
    (r"'' (.*?) ''", r'"\1"'),
    (r"''", '"'),
    (r"(?<=\w) ([-/]) (?=\w)", r"\1"),
    (r" ('(?:s|re|ve|ll|d|m)|n't)\b", r"\1"),
    (r" ([.,;:!?%)\]])", r"\1"),
    (r"([(\[$£]) ", r"\1"),
]
_CLAUSE = re.compile(
    r"^(?:[A-Z]|(?:he|she|it|we|they|you|there)\b)|\b(?:is|are|was|were|has|have|had|will|can)\b"
)


def wikipedia() -> Iterator[str]:
    with gzip.open(DATA / "text" / "en_wikipedia.txt.gz", "rt", encoding="utf-8") as lines:
        for line in lines:
            for pattern, joined in _REJOIN:
                line = re.sub(pattern, joined, line)
            yield line.strip()


def wordnet() -> Iterator[str]:
    """The examples, written as sentences where they are such. A third of the phrases are kept."""
    for part in ("verb", "adv", "noun", "adj"):
        glosses = (WORDNET / f"data.{part}").read_text("ascii").splitlines()
        examples = (e for gloss in glosses for e in re.findall(r'"([^"]+)"', gloss))
        for number, example in enumerate(examples):
            example = example.strip(" ;,").replace("`", "'")
            if part in ("verb", "adv") or _CLAUSE.search(example):
                yield example[:1].upper() + example[1:] + "." * example[-1:].isalnum()
            elif number % 3 == 0:
                yield example


def raw_files() -> list[Path]:
    """The two files, written first if absent."""
    files = {CACHE / "en_ewt" / f"{source.__name__}.txt": source for source in (wordnet, wikipedia)}
    for path, source in files.items():
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            with text_output(path) as output:
                output.writelines(f"{line}\n" for line in source())
    return list(files)
