"""What both backends' networks have: a vocabulary, an encoder, a labeller, and a stored form."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
import torch
from numpy.typing import NDArray
from torch import nn

from parsers.neural.batches import Batch, Corpus
from parsers.neural.encoder import Encoder
from parsers.neural.scorers import Labeller
from parsers.neural.vectors import principal_components, read_vectors
from parsers.neural.vocabulary import Vocabulary
from treebank import ArcweaveError, Example, Sentence, UsageError
from treebank.labels import LabelScheme
from treebank.storage import damaged, read_arrays, read_json, write_arrays, write_json

FORMAT = 1
_DESCRIPTION, _WEIGHTS = "network.json", "weights.safetensors"
# Enough words for efficient matrix products, and few enough to stay in the processor's cache.
_PARSING_WORDS = 700


class Inventory(NamedTuple):
    """What a network reads off its treebank before any training."""

    vocabulary: Vocabulary
    scheme: LabelScheme
    vectors: NDArray[np.float32] | None = None

    @classmethod
    def learn(cls, train: Sequence[Example], vector_file: Path | None) -> Self:
        """Collect words, tags and labels, and the pretrained vectors if there are any."""
        if all(head < 0 for example in train for head in example.tree.heads):
            raise ArcweaveError("no word of the training data has a head: nothing to learn from")
        sentences = [example.sentence for example in train]
        scheme = LabelScheme.learn([example.tree for example in train])
        # Every arc needs some label, even of a kind that the treebank never showed.
        scheme = replace(
            scheme,
            root_labels=scheme.root_labels or {scheme.root: 0},
            word_labels=scheme.word_labels or {"dep": 0},
        )
        if vector_file is None:
            return cls(Vocabulary.learn(sentences), scheme)
        forms = {form for sentence in sentences for form in sentence.forms}
        vectors = read_vectors(vector_file, forms | {form.lower() for form in forms})
        reduced = principal_components(np.stack([*vectors.values()]))
        return cls(Vocabulary.learn(sentences, [*vectors]), scheme, reduced)


class Network(nn.Module):
    """An encoder and a labeller, to which each backend adds its way of finding heads."""

    def __init__(self, inventory: Inventory, layers: int, hidden: int, dropout: float) -> None:
        super().__init__()
        self.vocabulary, self.scheme, vectors = inventory
        self.deprels = self.scheme.deprels
        self.encoder = Encoder(self.vocabulary, layers, hidden, dropout)
        self.labeller = Labeller(self.encoder.size, self.scheme, dropout / 2)
        if vectors is not None:
            self.encoder.embeddings.vectors[1:] = torch.from_numpy(vectors)

    def batches(self, sentences: Sequence[Sentence]) -> Iterator[Batch]:
        """The sentences that have words, in batches for parsing."""
        if any(sentences):
            corpus = Corpus(self.vocabulary, sentences)
            for members in corpus.groups(_PARSING_WORDS):
                yield corpus.batch(members, self.labeller.barred.device)

    def save(self, folder: Path, extras: Mapping[str, Any]) -> None:
        """Write the weights at half precision, and the inventory with a backend's `extras`."""
        inventory = {"vocabulary": self.vocabulary.stored(), "scheme": asdict(self.scheme)}
        write_json(folder / _DESCRIPTION, FORMAT, {**extras, **inventory})
        weights = {name: array.half().numpy() for name, array in self.state_dict().items()}
        write_arrays(folder / _WEIGHTS, weights)

    def restore(self, folder: Path) -> None:
        """Take over the weights that `save` wrote."""
        arrays = read_arrays(folder / _WEIGHTS)
        try:
            self.load_state_dict({name: torch.from_numpy(array) for name, array in arrays.items()})
        except RuntimeError as error:
            raise damaged(folder / _WEIGHTS) from error
        if not all(weights.isfinite().all() for weights in self.parameters()):
            raise damaged(folder / _WEIGHTS)
        self.eval()


@contextmanager
def description(folder: Path) -> Iterator[tuple[Inventory, dict[str, Any]]]:
    """The inventory and extras that `Network.save` wrote. A failure to use them is damage."""
    content = read_json(folder / _DESCRIPTION, FORMAT)
    try:
        inventory = Inventory(Vocabulary(**content["vocabulary"]), LabelScheme(**content["scheme"]))
        with torch.random.fork_rng(devices=[]):
            yield inventory, content
    except (KeyError, TypeError, ValueError, RuntimeError, UsageError) as error:
        raise damaged(folder / _DESCRIPTION) from error
