"""What an encoder is slow to learn about two words: distance, agreement, and what lies between."""

from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from parsers.neural.vocabulary import CONJUNCTION, FEATS, LANDMARK, LEMMA, PUNCTUATION, UPOS, VERB
from treebank.compiled import kernel

# How many values each feature of a pair takes. An arc from the root has the value 0 in all.
PAIR_VALUES = (21, 28, 28, 49, 73)
PAIR_OFFSETS = (0, *accumulate(PAIR_VALUES[:-1]))
_DISTANCE_BAND = np.searchsorted([1, 2, 3, 4, 5, 7, 10, 15, 24], np.arange(26))
_FIRST_FEATURE = FEATS.start


def pair_features(words: NDArray[np.int32], lengths: NDArray[np.int64]) -> NDArray[np.uint8]:
    """`[features, sentences, dependent, head]` from `[sentences, positions, COLUMNS]`.

    The features are: signed distance; agreement in case, number and gender; agreement in person,
    verb form and tense; the punctuation, verbs and conjunctions between the two; and how many words
    between them share the tag of either, with whether the two share a tag or a lemma.
    """
    sentences, size, _ = words.shape
    pairs = np.zeros((len(PAIR_VALUES), sentences, size, size), np.uint8)
    _fill_pairs(pairs, words, lengths)
    return pairs


@kernel
def _fill_pairs(
    pairs: NDArray[np.uint8], words: NDArray[np.int32], lengths: NDArray[np.int64]
) -> None:
    for sentence in range(len(words)):
        rows, found = words[sentence], pairs[:, sentence]
        for word in range(1, lengths[sentence] + 1):
            for side in range(2):
                step = 2 * side - 1
                marks = verbs = conjunctions = alike = 0
                other = word + step
                while 0 < other <= lengths[sentence]:
                    band = _DISTANCE_BAND[min(abs(other - word), 25)]
                    found[0, word, other] = 1 + 2 * band + side
                    for triple in range(2):
                        code = 0
                        for offset in range(3):
                            column = _FIRST_FEATURE + 3 * triple + offset
                            mine, theirs = rows[word, column], rows[other, column]
                            code = 3 * code + (mine > 0 and theirs > 0) * (1 + (mine == theirs))
                        found[1 + triple, word, other] = 1 + code
                    between = (min(marks, 3) * 3 + min(verbs, 2)) * 2 + min(conjunctions, 1)
                    found[3, word, other] = 1 + 2 * between + side
                    same_tag = rows[word, UPOS] == rows[other, UPOS]
                    same_lemma = rows[word, LEMMA] > 0 and rows[word, LEMMA] == rows[other, LEMMA]
                    # Each word counts its own tag, once as the dependent and once as the head.
                    found[4, word, other] += 1 + side + 2 * same_tag + 4 * same_lemma
                    found[4, word, other] += 8 * min(alike, 2)
                    found[4, other, word] += 24 * min(alike, 2)
                    marks += rows[other, LANDMARK] == PUNCTUATION
                    verbs += rows[other, LANDMARK] == VERB
                    conjunctions += rows[other, LANDMARK] == CONJUNCTION
                    alike += same_tag
                    other += step


def summed_weights(
    pairs: NDArray[np.uint8], of_dependent: NDArray[np.float32], of_head: NDArray[np.float32]
) -> NDArray[np.float32]:
    """`scorers.pair_scores` for arrays."""
    scores = np.empty(pairs.shape[1:], np.float32)
    _sum_weights(scores, pairs, of_dependent, of_head)
    return scores


@kernel
def _sum_weights(
    scores: NDArray[np.float32],
    pairs: NDArray[np.uint8],
    of_dependent: NDArray[np.float32],
    of_head: NDArray[np.float32],
) -> None:
    sentences, size, _ = scores.shape
    for sentence in range(sentences):
        for word in range(size):
            for head in range(size):
                total = np.float32(0)
                for feature in range(len(PAIR_OFFSETS)):
                    value = np.uint32(PAIR_OFFSETS[feature] + pairs[feature, sentence, word, head])
                    total += of_dependent[sentence, word, value] + of_head[sentence, head, value]
                scores[sentence, word, head] = total
