"""Cutting sentences into windows that fit an encoder, and batching the windows by length."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain, groupby
from math import ceil
from typing import NamedTuple

# An address or a hash can have hundreds of sub-words, which say no more than its two ends.
MOST_SUBWORDS = 32


class Window(NamedTuple):
    """Sub-words to encode together. Those that are not context belong to consecutive words.

    The first of those words is number `word` of all, and begins at `ids[start]`.
    """

    ids: list[int]
    word: int
    start: int
    lengths: list[int]


def windows(words: Sequence[list[int]], first: int, width: int) -> Iterator[Window]:
    """Cover a sentence, whose words are numbered from `first`, with `width` sub-words at a time.

    >>> [window.ids for window in windows([[n] for n in range(10)], 0, 8)]
    [[0, 1, 2, 3, 4, 5, 6, 7], [2, 3, 4, 5, 6, 7, 8, 9]]
    """
    margin = width // 8
    words = [_shorten(word, min(MOST_SUBWORDS, width - 2 * margin)) for word in words]
    ids, lengths = list(chain.from_iterable(words)), [len(word) for word in words]
    starts = [0, *accumulate(lengths)]
    word = 0
    while word < len(words):
        left = max(0, min(starts[word] - margin, len(ids) - width))
        right = left + width
        limit = right if right >= len(ids) else right - margin
        end = bisect_right(starts, limit) - 1
        yield Window(ids[left:right], first + word, starts[word] - left, lengths[word:end])
        word = end


def text_windows(ids: list[int], first: int, width: int) -> Iterator[Window]:
    """Cover running text with the fewest windows, all equally long. Each sub-word is a word.

    >>> [(window.ids[0], window.word) for window in text_windows(list(range(40)), 0, 32)]
    [(0, 0), (18, 20)]
    """
    margin = width // 16
    count = max(1, ceil((len(ids) - 2 * margin) / (width - 2 * margin)))
    length = ceil((len(ids) + 2 * margin * (count - 1)) / count)
    done = 0
    while done < len(ids):
        left = max(0, min(done - margin, len(ids) - length))
        right = left + length
        end = right if right == len(ids) else right - margin
        yield Window(ids[left:right], first + done, done - left, [1] * (end - done))
        done = end


def by_length(all_windows: Iterable[Window], tokens: int) -> Iterator[list[Window]]:
    """Batches of equally long windows, the longest first, of about `tokens` sub-words at most.

    Padding would cost time, and would make a window's rounding depend on its companions.
    """
    longest_first = sorted(all_windows, key=lambda window: -len(window.ids))
    for length, alike in groupby(longest_first, lambda window: len(window.ids)):
        group = list(alike)
        count = min(len(group), ceil(len(group) * length / tokens))
        yield from (group[start::count] for start in range(count))


def _shorten(word: list[int], most: int) -> list[int]:
    return word if len(word) <= most else word[: most // 2] + word[most // 2 - most :]
