"""Static word vectors from a teacher's encoder, which tell a student what rare words are like."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from toolkit.ensemble.encoding import ModelEncoder
from toolkit.parallel.workers import mapped
from treebank import Sentence
from treebank.atomic import whole_file
from treebank.progress import progress

# Each of the student's networks stores the vectors, at 128 bytes a word.
_MOST_WORDS, _BATCH = 20_000, 2_000


def write_static_vectors(
    encoder: ModelEncoder,
    sentences: Iterable[Sentence],
    path: Path,
    jobs: int = 1,
    scheduler: str | None = None,
) -> None:
    """Write the vectors of the sentences' commonest forms, in word2vec's text format."""
    from parsers.neural.vectors import principal_components

    counts = Counter(form for sentence in sentences for form in sentence.forms)
    # The format has no sure way of writing a space or a byte-order mark in a word.
    plain = (form for form, _ in counts.most_common() if form.strip("\ufeff").split() == [form])
    forms = list(plain)[:_MOST_WORDS]
    parts = [forms[at : at + _BATCH] for at in range(0, len(forms), _BATCH)]
    with progress(parts, "making word vectors", "batch") as bar:
        found = mapped(partial(_states_alone, encoder), bar, jobs, scheduler)
        states = np.concatenate(list(found), dtype=np.float32)
    vectors = principal_components((states - states.mean(0)) / (states.std(0) + 1e-6))
    # Halfway to whitening, lest the first few components drown the rest.
    vectors /= np.sqrt(vectors.std(0) + 1e-6)
    with whole_file(path) as output:
        for form, vector in zip(forms, vectors.tolist(), strict=True):
            output.write(" ".join([form, *(f"{value:.3f}" for value in vector)]).encode() + b"\n")


def _states_alone(encoder: ModelEncoder, forms: Sequence[str]) -> NDArray[np.float16]:
    """The lower band for each word alone. In a sentence, it would give the word's role away."""
    return encoder.open().encode([[form] for form in forms])[:, 0]
