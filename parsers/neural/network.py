"""What every network has: a vocabulary, an encoder, a labeller, and a stored form."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
import torch
from numpy.typing import NDArray
from torch import nn

from parsers.neural.batches import Batch, Corpus
from parsers.neural.encoder import Encoder, Inputs
from parsers.neural.examples import States, TrainingExample
from parsers.neural.linear import Linear
from parsers.neural.randomness import initialising
from parsers.neural.scorers import Labeller
from parsers.neural.settings import NetworkSettings
from parsers.neural.vectors import principal_components, read_vectors
from parsers.neural.vocabulary import Vocabulary
from treebank import ArcweaveError, Sentence, UsageError
from treebank.labels import LabelScheme
from treebank.storage import damaged, read_arrays, read_json, write_arrays, write_json

FORMAT = 3
_DESCRIPTION, _WEIGHTS, _ADAPTED = "network.json", "weights.safetensors", "adapted.safetensors"
# The large tables, which the copy for predicted tags shares with its original.
SHARED = ("encoder.embeddings.lexical", "encoder.embeddings.vectors")
# Enough words for efficient matrix products, and few enough to stay in the processor's cache.
_PARSING_WORDS = 700


class Inventory(NamedTuple):
    """What a network reads off its treebank before any training."""

    vocabulary: Vocabulary
    scheme: LabelScheme
    inputs: Inputs
    vectors: NDArray[np.float32] | None = None

    @classmethod
    def learn(
        cls, train: Sequence[TrainingExample], settings: NetworkSettings, vector_file: Path | None
    ) -> Self:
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
        inputs = _inputs(train, settings)
        vectors, reduced = {}, None
        if vector_file is not None:
            forms = {form for sentence in sentences for form in sentence.forms}
            vectors = read_vectors(vector_file, forms | {form.lower() for form in forms})
            reduced = principal_components(np.stack([*vectors.values()]))
        vocabulary = Vocabulary.learn(sentences, [*vectors], bool(inputs.bands))
        return cls(vocabulary, scheme, inputs, reduced)


def _inputs(train: Sequence[TrainingExample], settings: NetworkSettings) -> Inputs:
    adapted = settings.predicted_tags and any(example.jackknifed for example in train)
    inputs = Inputs(settings.characters, adapted, predicted_tags=settings.predicted_tags)
    if train[0].states is None or settings.pretrained == "none":
        return inputs
    _, bands, size = np.asarray(train[0].states).shape
    read = {"all": range(bands), "lower": [0], "upper": [bands - 1]}[settings.pretrained]
    return inputs._replace(bands=tuple(read), state_size=size)


class Network(nn.Module):
    """An encoder and a labeller, to which each backend adds its way of finding heads."""

    adapted: Self | None = None

    def __init__(self, inventory: Inventory, layers: int, hidden: int, dropout: float) -> None:
        super().__init__()
        self.vocabulary, self.scheme, self.inputs, vectors = inventory
        self.deprels = self.scheme.deprels
        self.encoder = Encoder(self.vocabulary, self.inputs, layers, hidden, dropout)
        self.labeller = Labeller(self.encoder.size, self.scheme, dropout / 2)
        if vectors is not None:
            self.encoder.embeddings.vectors[1:] = torch.from_numpy(vectors)

    @property
    def device(self) -> torch.device:
        return self.labeller.barred.device

    def train(self, mode: bool = True) -> Self:
        """Also what `eval` calls."""
        for layer in self.modules():
            if isinstance(layer, Linear):
                layer.halved = self.encoder.halved and not mode
        return super().train(mode)

    def row_names(self) -> dict[str, Sequence[Any]]:
        """What each row stands for, in the weights whose rows another network may order anew."""
        return dict.fromkeys(("labeller.output.weight", "labeller.output.bias"), self.deprels)

    def adapt(self) -> Self:
        """Make the copy for predicted tags. From now on the lexical embeddings stay as they are."""
        embeddings = self.encoder.embeddings
        shared = self.vocabulary, embeddings.lexical.requires_grad_(False), embeddings.vectors
        copy = deepcopy(self, {id(part): part for part in shared})
        # Past PyTorch, which would take the copy for one of the layers.
        vars(self)["adapted"] = copy
        return copy

    def suited_to(self, batch: Batch) -> Self:
        """The network for the batch's kind of tags."""
        return self.adapted if self.adapted and batch.corpus.predicted[batch.members[0]] else self

    def batches(
        self, sentences: Sequence[Sentence], states: States | None = None
    ) -> Iterator[Batch]:
        """The sentences that have words, in batches for parsing, each with one kind of tags."""
        if not self.inputs.predicted_tags:
            sentences = [Sentence.untagged(s.forms) if s.tag_confidence else s for s in sentences]
        if any(sentences):
            corpus = Corpus(self.vocabulary, sentences, states=states)
            for predicted in (False, True):
                for members in corpus.groups(_PARSING_WORDS, predicted):
                    yield corpus.batch(members, self.device)

    def save(self, folder: Path, extras: Mapping[str, Any]) -> None:
        """Write the weights at half precision, and the inventory with a backend's `extras`."""
        inventory = {
            "vocabulary": self.vocabulary.stored(),
            "scheme": asdict(self.scheme),
            "inputs": self.inputs._asdict(),
        }
        write_json(folder / _DESCRIPTION, FORMAT, {**extras, **inventory})
        self._write(folder / _WEIGHTS, ())
        if self.adapted:
            self.adapted._write(folder / _ADAPTED, SHARED)

    def restore(self, folder: Path) -> None:
        """Take over the weights that `save` wrote."""
        self._read(folder / _WEIGHTS, ())
        if self.inputs.adapted:
            self.adapt()._read(folder / _ADAPTED, SHARED)

    def _write(self, path: Path, omitted: Sequence[str]) -> None:
        weights = self.state_dict().items()
        write_arrays(path, {name: w.half().numpy() for name, w in weights if name not in omitted})

    def _read(self, path: Path, omitted: Sequence[str]) -> None:
        weights = {name: torch.from_numpy(array) for name, array in read_arrays(path).items()}
        try:
            self.load_state_dict(weights | {name: self.state_dict()[name] for name in omitted})
        except RuntimeError as error:
            raise damaged(path) from error
        if not all(own.isfinite().all() for own in self.parameters()):
            raise damaged(path)
        self.eval()


@contextmanager
def description(folder: Path) -> Iterator[tuple[Inventory, dict[str, Any]]]:
    """The inventory and extras that `Network.save` wrote. A failure to use them is damage."""
    content = read_json(folder / _DESCRIPTION, FORMAT)
    try:
        vocabulary, scheme = Vocabulary(**content["vocabulary"]), LabelScheme(**content["scheme"])
        # Format 1 has no `inputs`, and its trees are to stay what they were.
        inputs = Inputs(**content.get("inputs", {"float32": True}))
        with initialising():
            yield Inventory(vocabulary, scheme, inputs), content
    except (KeyError, TypeError, ValueError, RuntimeError, UsageError) as error:
        raise damaged(folder / _DESCRIPTION) from error
