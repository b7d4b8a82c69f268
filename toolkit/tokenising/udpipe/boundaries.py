"""A logistic regression that reconsiders where UDPipe's network ends sentences.

The network reads a window of characters and knows no words. This model sees its guess beside the
words on both sides, their usual tags, and whether each side has a verb.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import lru_cache

from parsers.tokeniser.lexicon import Lexicon
from parsers.tokeniser.tokens import Token

Weights = Mapping[str, float]

# The weights where none were stored.
AGREEING: Weights = {"guess=True": 3.0, "guess=False": -3.0}
_REPEATS = re.compile(r"(.)\1+")


def candidates(
    text: str, tokens: Sequence[Token], guesses: Collection[int], lexicon: Lexicon
) -> Iterator[tuple[int, list[str]]]:
    """The offsets inside a paragraph at which a sentence might end, each with its features."""
    forms = [*(text[token.start : token.end] for token in tokens), "", ""]
    words = [form.lower() for form in forms]
    tags = [lexicon.tags.get(word, "?") if word else "" for word in words]
    starts = [0, *(at for at, token in enumerate(tokens[:-1], 1) if token.end in guesses)]
    starts.append(len(tokens))
    for at, (_, offset, _) in enumerate(tokens[:-1], 1):
        guess, spaced = offset in guesses, text[offset] == " "
        if not guess and not (spaced and (forms[at][0].isupper() or _closes(forms[at - 1]))):
            continue
        start, stop = starts[bisect_left(starts, at) - 1], starts[bisect_right(starts, at)]
        before, last, first, second = words[at - 2], words[at - 1], words[at], words[at + 1]
        shapes = [_shape(forms[near]) for near in range(at - 2, at + 2)]
        left, right = _span(tags[start:at]), _span(tags[at:stop])
        case = f"{shapes[2]} {first in lexicon.lowercase} {forms[at] in lexicon.starters}"
        mark = shapes[1] if last[-1].isalnum() else last[-2:]
        yield (
            offset,
            [
                f"guess={guess}",
                f"marks={guess} {mark} {spaced} {shapes[2]}",
                f"last={last}",
                f"last,case={last} {shapes[2]}",
                f"first={forms[at]}",
                f"mark,first={mark} {forms[at]}",
                f"before={before} {last}",
                f"second={forms[at]} {second}",
                f"pair={last} {first}",
                f"case={mark} {case}",
                f"tag,case={tags[at - 1]} {case}",
                f"case,shape={case} {shapes[3]}",
                f"shapes={shapes[0]} {shapes[1]} {shapes[2]}",
                f"next shapes={shapes[1]} {shapes[2]} {shapes[3]}",
                f"tags={tags[at - 2]} {tags[at - 1]} {shapes[2]}",
                f"next tags={mark} {tags[at]} {tags[at + 1]}",
                f"left={mark} {left}",
                f"right={mark} {right}",
                f"spans={guess} {left} {right}",
                f"opening={words[start]} {mark} {min(at - start, 4)}",
                f"edges={mark} {start == 0} {stop == len(tokens)} {_shape(forms[stop - 1])}",
                f"brackets={mark} {words[start:at].count('(') > words[start:at].count(')')}",
                f"quotes={mark} {words[start:at].count(chr(34)) % 2}",
            ],
        )


def _closes(form: str) -> bool:
    return not form[-1].isalpha() and form != ","


def _span(tags: list[str]) -> str:
    return f"{len(tags).bit_length()} {'VERB' in tags or 'AUX' in tags}"


@lru_cache(maxsize=1 << 15)
def _shape(form: str) -> str:
    """
    >>> _shape("Oct-2004")
    'Xx-99'
    """
    classes = (
        "X" if c.isupper() else "x" if c.isalpha() else "9" if c.isdigit() else c for c in form
    )
    return _REPEATS.sub(r"\1\1", "".join(classes)).replace("xx", "x")[:8]


def ends_sentence(weights: Weights, features: Sequence[str]) -> bool:
    """The model's verdict on one of the `candidates`."""
    return sum(filter(None, map(weights.get, features))) > 0
