"""A logistic regression that reconsiders where UDPipe's network ends sentences.

The network reads a window of characters and knows no words. This model sees its guess beside the
words on both sides, their usual tags, and whether each side has a verb.
"""

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from toolkit.tagging.lexicon import Lexicon
from toolkit.tagging.paragraphs import Token

Weights = Mapping[str, float]

# The centre of the prior, and so what a model fitted on next to nothing does: it agrees.
AGREEING: Weights = {"guess=True": 3.0, "guess=False": -3.0}
_PRIOR = 2.0
_FEWEST_USES = 3
_DIGITS = 2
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


def fit_weights(examples: Sequence[Sequence[str]], ends: Sequence[bool]) -> Weights:
    """Maximise the likelihood of `ends` under a Gaussian prior."""
    from scipy import optimize, sparse, special

    uses = Counter(chain.from_iterable(examples))
    names = sorted({name for name, count in uses.items() if count >= _FEWEST_USES} | set(AGREEING))
    column = {name: at for at, name in enumerate(names)}
    rows = [[column[name] for name in features if name in column] for features in examples]
    columns = np.fromiter(chain.from_iterable(rows), np.int64)
    starts = np.cumsum([0, *map(len, rows)])
    design = sparse.csr_array((np.ones(len(columns)), columns, starts), (len(rows), len(names)))
    centre, target = np.array([AGREEING.get(name, 0.0) for name in names]), np.array(ends, float)

    def loss(weights: NDArray[np.float64]) -> tuple[float, NDArray[np.float64]]:
        logits, shift = design @ weights, weights - centre
        value = np.logaddexp(0, logits).sum() - logits @ target + _PRIOR * shift @ shift / 2
        return float(value), design.T @ (special.expit(logits) - target) + _PRIOR * shift

    found = optimize.minimize(loss, centre, jac=True, method="L-BFGS-B", tol=1e-7).x
    return {n: w for n, w in zip(names, found.round(_DIGITS).tolist(), strict=True) if w}
